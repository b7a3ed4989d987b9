package fetch

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/atomicfile"
	"skywatch/internal/config"
	"skywatch/internal/text"
)

// LoginError means that there is no session to be had in this run.
type LoginError struct{ Err error }

// IsLoginError reports whether err carries a LoginError.
func IsLoginError(err error) bool {
	_, noLogin := errors.AsType[*LoginError](err)
	return noLogin
}

func (e *LoginError) Error() string { return "cannot log in: " + e.Err.Error() }

// Session is the operator's account. Some servers allow ten logins a day, so its tokens live in a file between runs:
// outside the database, where a rollback would lose a rotated token. It is not safe for concurrent use.
type Session struct {
	client   *Client
	path     string
	saved    savedSession
	loggedIn bool // in this run
	isFresh  bool // its tokens are from this run
	retryNow bool
}

type savedSession struct {
	Account    string     `json:"account"` // the PDS and the handle that all this is for
	DID        syntax.DID `json:"did,omitempty"`
	AccessJWT  string     `json:"accessJwt,omitempty"`
	RefreshJWT string     `json:"refreshJwt,omitempty"`
	Host       string     `json:"host,omitempty"` // the account's own PDS, as the login named it
	// Tries counts logins in a row that gave no session. Tried is a short digest of their password, so that a new one
	// is tried at once.
	Tries   int       `json:"tries,omitempty"`
	Tried   string    `json:"tried,omitempty"`
	RetryAt time.Time `json:"retryAt,omitzero"`
	// Unanswered means that the last try was not refused: it was killed, or its answer was lost or an error.
	Unanswered bool `json:"unanswered,omitempty"`
}

// Session returns the saved session, logging in only if there is none. retryNow cuts short the wait after a login that
// was not refused.
func (c *Client) Session(ctx context.Context, retryNow bool) (*Session, error) {
	s := c.savedSession()
	s.retryNow = retryNow
	if s.saved.AccessJWT != "" {
		return s, nil
	}
	return s, s.logIn(ctx)
}

func (c *Client) savedSession() *Session {
	s := &Session{client: c, path: c.SessionFile}
	account := c.PDS + " " + c.Handle
	data, err := os.ReadFile(s.path)
	if err != nil || json.Unmarshal(data, &s.saved) != nil || s.saved.Account != account {
		s.saved = savedSession{Account: account}
	}
	return s
}

// host is where the session's calls go.
func (s *Session) host() string { return cmp.Or(s.saved.Host, s.client.PDS) }

// send makes a request with a token. A host that the login named is held to the same guard as any from a DID document.
// If that refuses it, the configured PDS, which passes requests on, serves instead.
func (s *Session) send(method string, req request, do func(request) error) error {
	configured := s.client.PDS
	req.url, req.trusted = xrpc(s.host(), method, nil), s.host() == configured
	if err := do(req); req.trusted || !errors.Is(err, ErrForbiddenHost) {
		return err
	}
	s.saved.Host = ""
	return s.send(method, req, do)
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

func isStale(err error) bool {
	return status(err).Name == "ExpiredToken" || status(err).Name == "InvalidToken"
}

// mayBeStale also knows the words of other makers' servers, which use the same for other refusals.
func mayBeStale(err error) bool {
	refusal := status(err)
	isVague := refusal.Status == http.StatusUnauthorized || refusal.Name == "InvalidRequest"
	return isStale(err) || isVague && !strings.HasPrefix(refusal.Name, "Account")
}

// renew refreshes the session. It logs in again only if the server has refused the refresh token for good.
func (s *Session) renew(ctx context.Context) error {
	header := http.Header{"Authorization": {"Bearer " + s.saved.RefreshJWT}}
	err := s.send("com.atproto.server.refreshSession", request{body: []byte{}, header: header}, func(req request) error {
		return s.obtain(ctx, req)
	})
	switch {
	case err == nil:
		return nil
	case !s.loggedIn && mayBeStale(err):
		return s.logIn(ctx)
	}
	return &LoginError{fmt.Errorf("refresh the session: %w", err)}
}

// call makes an authenticated request to the account's PDS. With a nil input it is a query.
func (s *Session) call(ctx context.Context, method string, req request, input, output any) (err error) {
	if req.header == nil {
		req.header = http.Header{}
	}
	if input != nil {
		req.header.Set("Content-Type", "application/json")
		if req.body, err = json.Marshal(input); err != nil {
			return err
		}
	}
	try := func() error {
		req.header.Set("Authorization", "Bearer "+s.saved.AccessJWT)
		return s.redact(s.send(method, req, func(req request) error { return s.client.sendJSON(ctx, req, maxJSON, output) }))
	}
	err = try()
	if isStale(err) || mayBeStale(err) && !s.isFresh {
		if err := s.renew(ctx); err != nil {
			return s.explain(err)
		}
		err = try()
	}
	isForPDS := req.header.Get("Atproto-Proxy") == ""
	if isStale(err) || isForPDS && status(err).Status == http.StatusUnauthorized {
		return s.explain(&LoginError{err})
	}
	return err
}

// explain names the likely cause when a server refuses the tokens that another has issued.
func (s *Session) explain(err error) error {
	if s.host() == s.client.PDS {
		return err
	}
	return fmt.Errorf("%w; if the account has moved, set PDS=%s", err, text.Excerpt(s.host()))
}

// CheckHome returns an error unless writes go to the server where the directory says that the account lives. The old
// server of an account that has moved may still take them, and nobody would see them.
func (s *Session) CheckHome(ctx context.Context, home *Repo) error {
	isAtHome := func() bool {
		here, _ := config.ParseService(s.host())
		there, err := config.ParseService(home.URL)
		return err == nil && here == there
	}
	if !isAtHome() && !s.isFresh { // an entryway moves accounts among its own servers, and then names the new one
		_ = s.renew(ctx)
	}
	if isAtHome() || s.isKnownAsHome(ctx) {
		return nil
	}
	return fmt.Errorf("the directory says that %s lives at %s, but the login leads to %s: set PDS=%[2]s",
		home.DID, text.Excerpt(home.URL), text.Excerpt(s.host()))
}

// isKnownAsHome asks the server whether the directory names it. PDS may be a proxy, or another name of that server.
func (s *Session) isKnownAsHome(ctx context.Context) bool {
	var account struct{ ValidDID bool }
	err := s.call(ctx, "com.atproto.server.checkAccountStatus", request{}, nil, &account)
	return err == nil && account.ValidDID
}

// redact takes our secrets out of a server's words, in case it repeats them.
func (s *Session) redact(err error) error {
	if refusal, ok := errors.AsType[*StatusError](err); ok {
		for _, secret := range []string{string(s.client.Password), s.saved.AccessJWT, s.saved.RefreshJWT} {
			if secret != "" {
				refusal.Message = strings.ReplaceAll(refusal.Message, secret, config.Secret("").String())
			}
		}
	}
	return err
}
