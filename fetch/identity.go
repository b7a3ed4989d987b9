package fetch

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/bluesky-social/indigo/atproto/identity"
	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/config"
)

const maxDIDDocument = 256 << 10

// nobody is an account that does not exist. A healthy server has a ready answer about it, so asking tells an outage
// from a fault that concerns one subject. It is another each time, so that no cache can answer for the server.
func nobody() syntax.DID { return syntax.DID("did:plc:" + strings.ToLower(rand.Text()[:24])) }

// CheckDirectory returns an error if the directory that holds a DID is failing as a whole.
func (c *Client) CheckDirectory(ctx context.Context, did syntax.DID) error {
	if _, configured := c.DirectoryOf(did); configured { // any other holds that one DID alone
		did = nobody()
	}
	_, err := c.Resolve(ctx, did)
	return unlessGone(err)
}

// DirectoryOf names the host that Resolve asks about a DID, and says whether it is the configured directory.
func (c *Client) DirectoryOf(did syntax.DID) (host string, configured bool) {
	if did.Method() == "plc" {
		return c.PLCURL, true
	}
	return did.Identifier(), false
}

// Resolve fetches a DID's document. It caches nothing, so a labeler's key is always current.
func (c *Client) Resolve(ctx context.Context, did syntax.DID) (*identity.Identity, error) {
	req := request{url: c.PLCURL + "/" + did.String(), trusted: true, bucket: directoryBucket}
	if did.Method() != "plc" {
		host, err := url.PathUnescape(did.Identifier())
		if did.Method() != "web" || err != nil || strings.Contains(did.Identifier(), ":") ||
			strings.ContainsAny(host, "/?#@\\") {
			return nil, &GoneError{"unsupported_did"}
		}
		req = request{url: "https://" + host + "/.well-known/did.json"}
	}
	var doc identity.DIDDocument
	err := c.sendJSON(ctx, req, maxDIDDocument, &doc)
	// The directory explains its own refusals. A bare 404 may be a proxy's, or a wrong PLC_URL's.
	refusal := status(err)
	believable := !req.trusted || strings.Contains(refusal.Message, "not registered") || c.directorySeen.Load()
	switch {
	case refusal.Status == http.StatusGone,
		refusal.Status == http.StatusNotFound && strings.Contains(refusal.Message, "not available"):
		return nil, &GoneError{"deleted"}
	case refusal.Status == http.StatusNotFound && believable:
		return nil, &GoneError{"not_found"}
	case err != nil:
		return nil, err
	case doc.DID != did:
		return nil, fmt.Errorf("the document served for %s is not about it", did)
	}
	if req.trusted {
		c.directorySeen.Store(true)
	}
	ident := identity.ParseIdentity(&doc)
	return &ident, nil
}

// ResolveLabeler finds a labeler's DID and stream.
func (c *Client) ResolveLabeler(ctx context.Context, name syntax.AtIdentifier) (syntax.DID, string, error) {
	did, err := name.AsDID()
	if err != nil {
		did, err = c.ResolveHandle(ctx, syntax.Handle(name))
	}
	if errors.Is(err, ErrNoSuchHandle) {
		return "", "", config.Errorf("no account is called %s: check the spelling, or use its DID", name)
	} else if err != nil {
		return "", "", err
	}
	ident, err := c.Resolve(ctx, did)
	if IsGone(err) {
		return "", "", config.Errorf("%s does not exist: check the spelling", did)
	} else if err != nil {
		return "", "", fmt.Errorf("directory: %w", err)
	}
	stream, err := config.ParseLabelStream(ident.GetServiceEndpoint("atproto_labeler"))
	if err != nil {
		return "", "", config.Errorf("%s is an account, but not a labeler: name the labeler's own account", name)
	}
	return did, stream, nil
}

// ErrNoSuchHandle is the AppView's word that a handle leads nowhere.
var ErrNoSuchHandle = errors.New("no account has that handle")

// ResolveHandle asks the AppView whose a handle is now.
func (c *Client) ResolveHandle(ctx context.Context, handle syntax.Handle) (syntax.DID, error) {
	did, err := c.resolveHandle(ctx, c.AppViewURL, handle.String())
	if status(err).Status == http.StatusBadRequest {
		return "", ErrNoSuchHandle
	} else if err != nil {
		return "", fmt.Errorf("AppView: %w", err)
	}
	return did, nil
}

func (c *Client) resolveHandle(ctx context.Context, service, handle string) (syntax.DID, error) {
	var answer struct{ DID string }
	address := xrpc(service, "com.atproto.identity.resolveHandle", url.Values{"handle": {handle}})
	if err := c.sendJSON(ctx, request{url: address, trusted: true}, maxDIDDocument, &answer); err != nil {
		return "", err
	}
	return syntax.ParseDID(answer.DID)
}
