package fetch

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
)

const maxBlobBytes = 300 << 20 // the lexicon allows a video 300,000,000 bytes

// Repo is an account on the server that its DID document names. That server is untrusted, and gets no credentials.
type Repo struct {
	DID    syntax.DID
	Host   string
	URL    string        // of the server
	Handle syntax.Handle // as the account claims; may be empty
	client *Client
}

// Repo finds an account's server.
func (c *Client) Repo(ctx context.Context, did syntax.DID) (*Repo, error) {
	ident, err := c.Resolve(ctx, did)
	if err != nil {
		return nil, err
	}
	endpoint, err := url.Parse(ident.PDSEndpoint())
	if err != nil || endpoint.Host == "" {
		return nil, &GoneError{"no_pds"}
	}
	handle, _ := ident.DeclaredHandle() // an account need not have one
	return c.repoAt(did, endpoint, handle), nil
}

// RememberedRepo is the account where an earlier run found it, or nil if none did.
func (c *Client) RememberedRepo(account model.Account) *Repo {
	endpoint, err := url.Parse(account.PDS)
	if err != nil || endpoint.Host == "" {
		return nil
	}
	return c.repoAt(account.DID, endpoint, syntax.Handle(account.Handle))
}

func (c *Client) repoAt(did syntax.DID, endpoint *url.URL, handle syntax.Handle) *Repo {
	return &Repo{DID: did, Host: strings.ToLower(endpoint.Host), client: c, URL: baseURL(endpoint), Handle: handle}
}

func baseURL(endpoint *url.URL) string {
	return endpoint.Scheme + "://" + endpoint.Host + strings.TrimRight(endpoint.EscapedPath(), "/")
}

// Status returns nil for an active account, and a GoneError for one that is not.
func (r *Repo) Status(ctx context.Context) error {
	var answer struct {
		Active *bool
		Status string
	}
	address := xrpc(r.URL, "com.atproto.sync.getRepoStatus", url.Values{"did": {r.DID.String()}})
	err := asGone(r.client.sendJSON(ctx, request{url: address}, maxDIDDocument, &answer))
	switch refusal := status(err); {
	case refusal.Status == http.StatusNotImplemented, refusal.Status == http.StatusNotFound && refusal.Name != "":
		return nil // a server without this method: its records will tell
	case err != nil:
		return err
	case answer.Active == nil:
		return fmt.Errorf("%s answered getRepoStatus without a status", r.Host)
	case *answer.Active, answer.Status == "throttled", answer.Status == "desynchronized":
		return nil
	case slices.Contains([]string{"deleted", "deactivated", "takendown", "suspended"}, answer.Status):
		return &GoneError{answer.Status}
	}
	return &GoneError{"inactive"}
}

// CheckHost returns an error if the account's server as a whole is failing.
func (r *Repo) CheckHost(ctx context.Context) error {
	control := *r
	control.DID = nobody()
	err := unlessGone(control.Status(ctx))
	if status(err).Status != http.StatusInternalServerError {
		return err
	}
	// So some makers' servers answer about any account that they lack. They are up if another question that
	// needs their database does not fail them too.
	other := r.client.sendJSON(ctx, request{url: xrpc(r.URL, "com.atproto.sync.listRepos", url.Values{"limit": {"1"}})},
		maxJSON, &struct{}{})
	if code := status(other).Status; other == nil || code/100 == 4 || code == http.StatusNotImplemented {
		return nil
	}
	return err
}

// asGone turns the refusals that mean absence into a GoneError. The reference server sends them all as 400.
func asGone(err error) error {
	refusal := status(err)
	reason := map[string]string{
		"RecordNotFound": "deleted", "BlobNotFound": "deleted", "RepoNotFound": "deleted",
		"RepoDeactivated": "deactivated", "RepoTakendown": "takendown", "RepoSuspended": "suspended",
	}[refusal.Name]
	if refusal.Status/100 != 4 || reason == "" {
		return err
	}
	return &GoneError{reason}
}

// Content fetches a subject of this account. Call it only after Status: the server passes requests about an inactive
// account on to the AppView.
func (r *Repo) Content(ctx context.Context, subject model.Subject) (model.Content, error) {
	collection, rkey := model.ProfileCollection, "self"
	if subject.Kind != model.KindProfile {
		uri := syntax.ATURI(subject.URI)
		collection, rkey = uri.Collection().String(), uri.RecordKey().String()
	}
	var answer struct {
		CID   string
		Value json.RawMessage
	}
	params := url.Values{"repo": {r.DID.String()}, "collection": {collection}, "rkey": {rkey}}
	err := r.client.sendJSON(ctx, request{url: xrpc(r.URL, "com.atproto.repo.getRecord", params)}, 2*maxRecordBytes,
		&answer)
	if subject.Kind == model.KindProfile && status(err).Name == "RecordNotFound" {
		answer.Value = []byte("{}") // an account that never filled in its profile
	} else if err != nil {
		return model.Content{}, asGone(err)
	}
	content, err := ParseRecord(subject, answer.CID, answer.Value, model.FromPDS)
	for i := range content.Profiles {
		content.Profiles[i].Handle = cmp.Or(r.Handle, syntax.HandleInvalid).String()
	}
	return content, err
}

// ErrCIDMismatch means that a server sent other bytes than those that the CID names.
var ErrCIDMismatch = errors.New("the bytes do not match the CID")

// Blob is a download. Reading ends in io.EOF only if the bytes are those that the CID names.
type Blob struct {
	Length   int64 // as announced, or -1
	Size     int64 // read so far
	Err      error // why reading failed, if it has
	body     io.ReadCloser
	digest   hash.Hash
	want     string
	mismatch error
}

// noSuchBlob is how servers say so that have no name for the error.
var noSuchBlob = regexp.MustCompile(`(?i)blob not found|no blob found|could not find blob`)

// Blob opens the original of one of this account's blobs.
func (r *Repo) Blob(ctx context.Context, download model.Download) (*Blob, error) {
	params := url.Values{"did": {r.DID.String()}, "cid": {download.BlobCID}}
	req := request{url: xrpc(r.URL, "com.atproto.sync.getBlob", params)}
	if !download.IsImage {
		req.allow = time.Hour
	}
	resp, err := r.client.send(ctx, req)
	refusal := status(err)
	switch {
	case refusal.Status == http.StatusBadRequest && noSuchBlob.MatchString(refusal.Message):
		return nil, &GoneError{"deleted"}
	case refusal.Status == http.StatusNotFound:
		// So answers a server without the blob, and so does a proxy with no server behind it.
		return nil, cmp.Or(r.Status(ctx), error(&GoneError{"deleted"}))
	case err != nil:
		return nil, asGone(err)
	case resp.ContentLength > maxBlobBytes:
		_ = resp.Body.Close()
		return nil, errBlobTooLarge
	}
	blob := &Blob{
		Length: resp.ContentLength, body: resp.Body, digest: sha256.New(), want: download.SHA256, mismatch: ErrCIDMismatch,
	}
	if strings.HasPrefix(resp.Header.Get("Content-Type"), "text/html") {
		blob.mismatch = fmt.Errorf("%s answered with HTML: %w", r.Host, ErrCIDMismatch)
	}
	return blob, nil
}

var errBlobTooLarge = fmt.Errorf("blob is %w: over %d bytes", ErrTooLarge, maxBlobBytes)

func (b *Blob) Read(p []byte) (int, error) {
	if b.Err != nil {
		return 0, b.Err
	}
	n, err := b.body.Read(p)
	b.digest.Write(p[:n])
	b.Size += int64(n)
	switch {
	case b.Size > maxBlobBytes:
		b.Err = errBlobTooLarge
	case !errors.Is(err, io.EOF):
		b.Err = err
	case hex.EncodeToString(b.digest.Sum(nil)) != b.want:
		b.Err = b.mismatch
	default:
		return n, io.EOF
	}
	return n, b.Err
}

// Close ends the download.
func (b *Blob) Close() error { return b.body.Close() }
