package fakenet

import (
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/tidwall/gjson"
)

// Password is every account's password.
const Password = "fake-app-password"

// LogInEnv is the settings that make this account the one that writes.
func (a *Account) LogInEnv() []string {
	return []string{"BSKY_HANDLE=" + a.Handle, "BSKY_PASSWORD=" + Password}
}

// ExpireTokens ends all tokens of a kind: "access" or "refresh".
func (n *Network) ExpireTokens(kind string) {
	n.locked(func() {
		for token := range n.tokens {
			if strings.HasPrefix(token, kind) {
				delete(n.tokens, token)
			}
		}
	})
}

func input(r *http.Request) gjson.Result {
	body, _ := io.ReadAll(r.Body)
	return gjson.ParseBytes(body)
}

func (n *Network) createSession(w http.ResponseWriter, r *http.Request) {
	login := input(r)
	for _, a := range n.accounts {
		if a.Handle == login.Get("identifier").Str && login.Get("password").Str == Password {
			n.issueTokens(w, r, a)
			return
		}
	}
	refuse(w, http.StatusUnauthorized, "AuthenticationRequired", "Invalid identifier or password")
}

func (n *Network) issueTokens(w http.ResponseWriter, _ *http.Request, a *Account) {
	n.serial++
	access, refresh := fmt.Sprint("access-token-", n.serial), fmt.Sprint("refresh-token-", n.serial)
	n.tokens[access], n.tokens[refresh] = a, a
	reply(w, `{"did":`, quote(a.DID), `,"accessJwt":`, quote(access), `,"refreshJwt":`, quote(refresh), `,"didDoc":`,
		a.document(), `}`)
}

// authorized needs a token of that kind. The reference PDS refuses an expired one with 400.
func (n *Network) authorized(kind string, handler func(http.ResponseWriter, *http.Request, *Account)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		token := strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")
		switch a := n.tokens[token]; {
		case !strings.HasPrefix(token, kind):
			refuse(w, http.StatusBadRequest, "InvalidToken", "Token could not be verified")
		case a == nil:
			refuse(w, http.StatusBadRequest, "ExpiredToken", "Token has expired")
		default:
			handler(w, r, a)
		}
	}
}

func replyEmpty(w http.ResponseWriter, _ *http.Request, _ *Account) { reply(w, "{}") }
