//go:build e2e

package e2e

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
)

// moderator is a person who uses the operator's account beside skywatch, and is not rate-limited.
type moderator struct {
	*testnet
	did, token string
}

func (n *testnet) moderator() *moderator {
	m := &moderator{testnet: n, did: n.setting("DID")}
	login := fmt.Sprintf(`{"identifier":%q,"password":%q}`, n.setting("BSKY_HANDLE"), n.setting("BSKY_PASSWORD"))
	m.token = m.call("com.atproto.server.createSession", login).Get("accessJwt").Str
	return m
}

// try calls a method of the PDS, or a whole URL. It makes a query if body is empty,
// and returns the status and the answer.
func (m *moderator) try(method, body string) (int, gjson.Result) {
	m.t.Helper()
	verb, address := http.MethodPost, m.setting("PDS")+"/xrpc/"+method
	if strings.HasPrefix(method, "http") {
		address = method
	}
	if body == "" {
		verb = http.MethodGet
	}
	req, err := http.NewRequestWithContext(m.t.Context(), verb, address, strings.NewReader(body))
	kit.Check(m.t, err)
	req.Header = http.Header{"Content-Type": {"application/json"}, "X-Ratelimit-Bypass": {"testnet-bypass"}}
	if m.token != "" && address != method {
		req.Header.Set("Authorization", "Bearer "+m.token)
	}
	if strings.HasPrefix(method, "tools.ozone") {
		req.Header.Set("Atproto-Proxy", m.setting("LABELER_DID")+"#atproto_labeler")
	}
	resp, err := http.DefaultClient.Do(req)
	kit.Check(m.t, err)
	defer resp.Body.Close()
	answer, err := io.ReadAll(resp.Body)
	kit.Check(m.t, err)
	return resp.StatusCode, gjson.ParseBytes(answer)
}

func (m *moderator) call(method, body string) gjson.Result {
	m.t.Helper()
	status, answer := m.try(method, body)
	if status != http.StatusOK {
		m.t.Fatalf("%s: %d %s", method, status, answer)
	}
	return answer
}

func (m *moderator) put(collection, rkey, fields string) string {
	return m.call("com.atproto.repo.putRecord", fmt.Sprintf(
		`{"repo":%q,"collection":%q,"rkey":%q,"validate":false,"record":{"$type":%[2]q,"createdAt":"2026-01-01T00:00:00Z",%[4]s}}`,
		m.did, collection, rkey, fields)).Get("uri").Str
}

func (m *moderator) list(rkey string) string {
	return m.put("app.bsky.graph.list", rkey, `"name":"list","purpose":"app.bsky.graph.defs#modlist"`)
}

func (m *moderator) wantMembers(t *testing.T, list string, want ...string) {
	t.Helper()
	kit.Equal(t, "members", m.members(list), slices.Sorted(slices.Values(want)))
}

func (m *moderator) members(list string) (dids []string) {
	for cursor := ""; ; {
		page := m.call("com.atproto.repo.listRecords?limit=100&collection=app.bsky.graph.listitem&repo="+m.did+cursor, "")
		for _, record := range page.Get("records").Array() {
			if record.Get("value.list").Str == list {
				dids = append(dids, record.Get("value.subject").Str)
			}
		}
		if cursor = "&cursor=" + url.QueryEscape(page.Get("cursor").Str); !page.Get("cursor").Exists() {
			return slices.Sorted(slices.Values(dids))
		}
	}
}

// wantEvents compares the kinds of event that skywatch has sent on a subject.
func (m *moderator) wantEvents(t *testing.T, subject string, want ...string) {
	t.Helper()
	var got []string
	for _, event := range m.call("tools.ozone.moderation.queryEvents?limit=100&subject="+url.QueryEscape(subject), "").Get("events").Array() {
		if event.Get("modTool.name").Str == "skywatch" {
			got = append(got, strings.TrimPrefix(event.Get("event.$type").Str, "tools.ozone.moderation.defs#modEvent"))
		}
	}
	kit.Equal(t, "events on "+subject, slices.Sorted(slices.Values(got)), want)
}

func (n *testnet) account() string { return gjson.Get(n.do("account"), "did").Str }

func asRecord(made string) fakenet.Record {
	return fakenet.Record{URI: gjson.Get(made, "uri").Str, CID: gjson.Get(made, "cid").Str, JSON: gjson.Get(made, "record|@ugly").Raw}
}

// profile replaces an account's profile with these JSON fields.
func (n *testnet) profile(did, fields string) fakenet.Record {
	return asRecord(n.do("profile", fmt.Sprintf(`{"did":%q,%s}`, did, fields)))
}

func (n *testnet) label(uri, val, more string) {
	n.do("label", fmt.Sprintf(`{"uri":%q,"val":%q%s}`, uri, val, more))
}

// labeledPost makes a post with these image files, and labels it.
func (n *testnet) labeledPost(did, val, images string) string {
	post := gjson.Parse(n.do("post", fmt.Sprintf(`{"did":%q,"text":"post","images":[%s]}`, did, images)))
	n.label(post.Get("uri").Str, val, `,"cid":`+post.Get("cid").Raw)
	return post.Get("uri").Str
}

func (u user) write(name, content string) { kit.WriteFile(u.T, filepath.Join(u.Dir, name), content) }

// killAfterEach runs a command until it ends by itself, killing it whenever the PDS has carried out a write that it had
// not seen before, and before skywatch hears so. It returns the number of kills.
func (n *testnet) killAfterEach(u user, args ...string) (kills int) {
	target, err := url.Parse(n.setting("PDS"))
	kit.Check(u.T, err)
	var running atomic.Pointer[kit.Process]
	proxy := &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.SetURL(target)
		r.Out.Header.Del("Accept-Encoding")
	}}
	proxy.ModifyResponse = func(resp *http.Response) error {
		if strings.HasSuffix(resp.Request.URL.Path, "Session") { // its DID document would lead past the proxy
			body, err := io.ReadAll(resp.Body)
			resp.Body = io.NopCloser(bytes.NewReader(bytes.Replace(body, []byte(`"didDoc"`), []byte(`"hidden"`), 1)))
			return err
		}
		if path := resp.Request.URL.Path; resp.StatusCode == http.StatusOK && (strings.HasSuffix(path, "emitEvent") || strings.HasSuffix(path, "applyWrites")) {
			_ = running.Load().Process.Kill()
			time.Sleep(50 * time.Millisecond)
		}
		return nil
	}
	server := httptest.NewServer(proxy)
	defer server.Close()
	for ; kills < 50; kills++ {
		running.Store(u.With("PDS=" + server.URL).Start(args...))
		if result := running.Load().Result(); result.Code == 0 {
			break
		} else if result.Code > 0 {
			u.T.Fatalf("exit code %d: %s", result.Code, result.Stderr)
		}
	}
	return kills
}
