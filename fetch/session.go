package fetch

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/atomicfile"
	"skywatch/internal/config"
)

// LoginError means that there is no session to be had in this run.
type LoginError struct{ Err error }

func (e *LoginError) Error() string { return "cannot log in: " + e.Err.Error() }

// Session is the operator's account. Some servers allow ten logins a day, so its tokens live in a file between runs:
// outside the database, where a rollback would lose a rotated token. It is not safe for concurrent use.
type Session struct {
	client   *Client
	path     string
	saved    savedSession
	loggedIn bool // in this run
}

type savedSession struct {
	Account    string     `json:"account"` // the PDS and the handle that all this is for
	DID        syntax.DID `json:"did,omitempty"`
	AccessJWT  string     `json:"accessJwt,omitempty"`
	RefreshJWT string     `json:"refreshJwt,omitempty"`
	// Tries counts logins in a row that gave no session. Tried is a short digest of their password, so that a new one
	// is tried at once.
	Tries   int       `json:"tries,omitempty"`
	Tried   string    `json:"tried,omitempty"`
	RetryAt time.Time `json:"retryAt,omitzero"`
}

// Session returns the saved session, logging in only if there is none.
func (c *Client) Session(ctx context.Context) (*Session, error) {
	db := c.settings.DBPath
	s := &Session{client: c, path: strings.TrimSuffix(db, filepath.Ext(db)) + ".session.json"}
	account := c.settings.PDS + " " + c.settings.Handle
	if data, err := os.ReadFile(s.path); err != nil || json.Unmarshal(data, &s.saved) != nil || s.saved.Account != account {
		s.saved = savedSession{Account: account}
	}
	if s.saved.AccessJWT != "" {
		return s, nil
	}
	return s, s.logIn(ctx)
}

// DID is the account that is logged in.
func (s *Session) DID() syntax.DID { return s.saved.DID }

func (s *Session) save() error {
	data, err := json.Marshal(s.saved)
	if err == nil {
		err = atomicfile.Write(s.path, data, 0o600)
	}
	if err != nil {
		return &LoginError{fmt.Errorf("save the session: %w", err)}
	}
	return nil
}

func (s *Session) logIn(ctx context.Context) error {
	settings := s.client.settings
	password := fmt.Sprintf("%.3x", sha256.Sum256([]byte(s.saved.Account+string(settings.Password))))
	if s.saved.Tried != password {
		s.saved.Tries, s.saved.RetryAt = 0, time.Time{}
	} else if time.Now().Before(s.saved.RetryAt) {
		return &LoginError{fmt.Errorf("the last try with this BSKY_PASSWORD failed, and logins are scarce: correct it, wait until %s, or delete %s",
			s.saved.RetryAt.Format(time.RFC3339), s.path)}
	}
	// The try is saved first, because it counts even if we die or its answer is lost. The first such try may be repeated
	// at once.
	retryAt := time.Now().UTC().Add(min(time.Hour<<min(s.saved.Tries, 5), 24*time.Hour))
	if s.saved.Tries > 0 {
		s.saved.RetryAt = retryAt
	}
	s.saved.Tries, s.saved.Tried, s.saved.AccessJWT, s.saved.RefreshJWT, s.loggedIn = s.saved.Tries+1, password, "", "", true
	if err := s.save(); err != nil {
		return err
	}
	body, _ := json.Marshal(map[string]string{"identifier": settings.Handle, "password": string(settings.Password)})
	err := s.obtain(ctx, request{url: xrpc(settings.PDS, "com.atproto.server.createSession", nil), body: body, header: http.Header{"Content-Type": {"application/json"}}})
	if code := status(err).Status; code == http.StatusUnauthorized || code == http.StatusBadRequest || code == http.StatusForbidden {
		s.saved.RetryAt = retryAt
		err = errors.Join(fmt.Errorf("check BSKY_HANDLE and BSKY_PASSWORD, which should be an app password: %w", err), s.save())
	} else if dial, ok := errors.AsType[*net.OpError](err); ok && dial.Op == "dial" || IsPaused(err) { // it reached nobody
		s.saved.Tries, s.saved.RetryAt = s.saved.Tries-1, time.Time{}
		err = errors.Join(err, s.save())
	}
	if err != nil {
		return &LoginError{err}
	}
	return nil
}

// obtain gets new tokens and saves them. It outlives a signal: tokens that were issued must not be lost.
func (s *Session) obtain(ctx context.Context, req request) error {
	req.trusted, req.bucket = true, "login"
	tokens := savedSession{}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), min(2*s.client.settings.Patience(), 8*time.Second))
	defer cancel()
	if err := s.client.sendJSON(ctx, req, maxDIDDocument, &tokens); err != nil {
		return s.redact(err)
	}
	if tokens.DID == "" || tokens.AccessJWT == "" {
		return errors.New("the PDS answered without a session")
	}
	s.saved = savedSession{Account: s.saved.Account, DID: tokens.DID, AccessJWT: tokens.AccessJWT, RefreshJWT: tokens.RefreshJWT}
	return s.save()
}

func isStale(err error) bool {
	return status(err).Name == "ExpiredToken" || status(err).Name == "InvalidToken"
}

// renew refreshes the session. It logs in again only if the server has refused the refresh token for good.
func (s *Session) renew(ctx context.Context) error {
	header := http.Header{"Authorization": {"Bearer " + s.saved.RefreshJWT}}
	err := s.obtain(ctx, request{url: xrpc(s.client.settings.PDS, "com.atproto.server.refreshSession", nil), body: []byte{}, header: header})
	switch {
	case err == nil:
		return nil
	case !s.loggedIn && (isStale(err) || status(err).Status == http.StatusUnauthorized && !strings.HasPrefix(status(err).Name, "Account")):
		return s.logIn(ctx)
	}
	return &LoginError{fmt.Errorf("refresh the session: %w", err)}
}

// call makes an authenticated request to the configured PDS, the only host that ever sees a token. With a nil input it
// is a query.
func (s *Session) call(ctx context.Context, method string, req request, input, output any) (err error) {
	req.url, req.trusted = xrpc(s.client.settings.PDS, method, nil), true
	if req.header == nil {
		req.header = http.Header{}
	}
	if input != nil {
		req.header.Set("Content-Type", "application/json")
		if req.body, err = json.Marshal(input); err != nil {
			return err
		}
	}
	for renewed := false; ; renewed = true {
		req.header.Set("Authorization", "Bearer "+s.saved.AccessJWT)
		if err = s.redact(s.client.sendJSON(ctx, req, maxJSON, output)); !isStale(err) {
			return err
		} else if renewed {
			return &LoginError{err}
		}
		if err := s.renew(ctx); err != nil {
			return err
		}
	}
}

// redact takes our secrets out of a server's words, in case it repeats them.
func (s *Session) redact(err error) error {
	if refusal, ok := errors.AsType[*StatusError](err); ok {
		for _, secret := range []string{string(s.client.settings.Password), s.saved.AccessJWT, s.saved.RefreshJWT} {
			if secret != "" {
				refusal.Message = strings.ReplaceAll(refusal.Message, secret, config.Secret("").String())
			}
		}
	}
	return err
}
