package fetch

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"time"

	"github.com/bluesky-social/indigo/atproto/identity"
	"github.com/bluesky-social/indigo/atproto/syntax"
)

// logIn sends the password to the configured PDS, the only host that ever sees it.
func (s *Session) logIn(ctx context.Context) error {
	password := fmt.Sprintf("%.3x", sha256.Sum256([]byte(s.saved.Account+string(s.client.Password))))
	if s.saved.Tried != password {
		s.saved.Tries = 0
	} else if err := s.mustWait(); err != nil {
		return &LoginError{err}
	}
	// The try is saved first, because it counts even if we die or its answer is lost.
	earlier, now := s.saved.Tries, time.Now().UTC()
	s.loggedIn = true
	s.saved = savedSession{Account: s.saved.Account, Tries: earlier + 1, Tried: password, Unanswered: true}
	if earlier > 0 {
		s.saved.RetryAt = now.Add(min(time.Minute<<min(earlier-1, 5), 30*time.Minute))
	}
	if err := s.save(); err != nil {
		return err
	}
	body, _ := json.Marshal(map[string]string{"identifier": s.client.Handle, "password": string(s.client.Password)})
	err := s.obtain(ctx, request{
		url: xrpc(s.client.PDS, "com.atproto.server.createSession", nil), trusted: true, body: body,
		header: http.Header{"Content-Type": {"application/json"}},
	})
	code := status(err).Status
	if code == http.StatusUnauthorized || code == http.StatusBadRequest || code == http.StatusForbidden {
		s.saved.RetryAt, s.saved.Unanswered = now.Add(min(time.Hour<<min(earlier, 5), 24*time.Hour)), false
		err = errors.Join(fmt.Errorf("check BSKY_HANDLE and BSKY_PASSWORD, which should be an app password: %w", err),
			s.save())
	} else if dial, ok := errors.AsType[*net.OpError](err); ok && dial.Op == "dial" || IsPaused(err) { // it reached nobody
		s.saved.Tries, s.saved.RetryAt = earlier, time.Time{}
		err = errors.Join(err, s.save())
	}
	if err != nil {
		return &LoginError{err}
	}
	return nil
}

// mustWait says why it is too soon for another try, if it is.
func (s *Session) mustWait() error {
	until := s.saved.RetryAt.Format(time.RFC3339)
	switch {
	case !time.Now().Before(s.saved.RetryAt), s.saved.Unanswered && s.retryNow:
		return nil
	case s.saved.Unanswered:
		return fmt.Errorf("the last login got no clear answer, and servers allow few logins a day: wait until %s, "+
			"or run `skywatch sync --retry-now`", until)
	}
	return fmt.Errorf("the last try with this BSKY_PASSWORD failed, and servers allow few logins a day: correct it, "+
		"wait until %s, or delete %s", until, s.path)
}

// obtain gets new tokens and saves them. It outlives a signal: tokens that were issued must not be lost.
func (s *Session) obtain(ctx context.Context, req request) error {
	req.bucket = "login"
	var answer struct {
		DID                   syntax.DID
		AccessJWT, RefreshJWT string
		DIDDoc                json.RawMessage
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), min(2*s.client.Patience, 8*time.Second))
	defer cancel()
	if err := s.client.sendJSON(ctx, req, maxDIDDocument, &answer); err != nil {
		return s.redact(err)
	}
	if answer.DID == "" || answer.AccessJWT == "" {
		return errors.New("the PDS answered without a session")
	}
	s.isFresh = true
	s.saved = savedSession{
		Account: s.saved.Account, DID: answer.DID, AccessJWT: answer.AccessJWT, RefreshJWT: answer.RefreshJWT,
		Host: cmp.Or(hostIn(answer.DIDDoc, answer.DID), s.saved.Host),
	}
	return s.save()
}

// hostIn returns the PDS that a DID document names, or "" if it is not a document about that account.
func hostIn(document []byte, did syntax.DID) string {
	var doc identity.DIDDocument
	if json.Unmarshal(document, &doc) != nil || doc.DID != did {
		return ""
	}
	ident := identity.ParseIdentity(&doc)
	endpoint, err := url.Parse(ident.PDSEndpoint())
	if err != nil || endpoint.Host == "" {
		return ""
	}
	return baseURL(endpoint)
}
