//go:build e2e

package e2e

import (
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
	"skywatch/internal/model"
	kit "skywatch/internal/testkit"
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

// try makes a query if body is empty, and returns the status and the answer.
func (m *moderator) try(method, body string) (int, gjson.Result) {
	m.t.Helper()
	verb := http.MethodPost
	if body == "" {
		verb = http.MethodGet
	}
	req, err := http.NewRequestWithContext(m.t.Context(), verb, m.setting("PDS")+"/xrpc/"+method, strings.NewReader(body))
	kit.Check(m.t, err)
	req.Header = http.Header{"Content-Type": {"application/json"}, "X-Ratelimit-Bypass": {"testnet-bypass"}}
	if m.token != "" {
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
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.ModifyResponse = func(resp *http.Response) error {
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

func TestActions(t *testing.T) {
	n := up(t, "--rate-limits")
	n.env = append(n.env, "APPLY_ACTIONS=true")
	m := n.moderator()

	t.Run("a list follows add, negate, expire and re-add, with one login in 50 runs", func(t *testing.T) {
		u, list := n.user(t), m.list("one")
		u.write("lists.json", `[{"label":"listed","rkey":"one"}]`)
		a, twice, byHand := n.account(), n.account(), n.account()
		for rkey, did := range map[string]string{"3l4xjy5dxyz2a": twice, "one-" + twice: twice, "3l4xjy5dxyz2b": byHand} {
			m.put("app.bsky.graph.listitem", rkey, fmt.Sprintf(`"list":%q,"subject":%q`, list, did))
		}
		n.label(twice, "listed", "")
		n.do("reset-requests")
		for range 22 {
			n.label(a, "listed", "")
			u.Run(0, "sync")
			m.wantMembers(t, list, a, twice, twice, byHand)
			n.label(a, "listed", `,"neg":true`)
			u.Run(0, "sync")
			m.wantMembers(t, list, twice, twice, byHand)
		}
		n.label(twice, "listed", `,"neg":true`)
		expiry := time.Now().Add(10 * time.Second)
		n.do("sign", fmt.Sprintf(`{"uri":%q,"val":"listed","exp":%q}`, a, expiry.UTC().Format(time.RFC3339Nano)))
		u.Run(0, "sync")
		m.wantMembers(t, list, a, byHand)
		time.Sleep(time.Until(expiry))
		kit.Equal(t, "new labels", kit.Decode[model.Run](t, u.Run(0, "sync", "--json").Stdout).Labels, 0)
		m.wantMembers(t, list, byHand)
		n.label(a, "listed", "")
		for range 4 {
			u.Run(0, "sync")
		}
		m.wantMembers(t, list, a, byHand)
		kit.Equal(t, "logins", n.requests()["pds com.atproto.server.createSession 200"], 1)
	})

	t.Run("thresholds, images and lists act once through SIGKILL", func(t *testing.T) {
		u, list := n.user(t), m.list("two")
		u.write("original.jpg", string(fakenet.JPEG(1)))
		u.write("copy.jpg", string(fakenet.EncodeJPEG(fakenet.Picture(1, 800, 600), 50)))
		hash := gjson.Get(u.Run(0, "hash", "--json", "original.jpg").Stdout, "ahash").Raw
		u.write("rules/blobs.json", `[{"phashes":[`+hash+`],"label":"known","comment":"Known","labelPost":true,"reportPost":true,"takedownPost":true}]`)
		u.write("lists.json", `[{"label":"repeat","rkey":"two"}]`)
		u.write("tracked-labels.json", `[{"label":"strike","threshold":2,"accountLabel":"repeat","accountComment":"Again","reportAcct":true,"commentAcct":true}]`)
		below, at, above := n.account(), n.account(), n.account()
		for _, did := range []string{below, at, at, above, above, above} {
			n.labeledPost(did, "strike", "")
		}
		post := n.labeledPost(below, "other", fmt.Sprintf("%q", filepath.Join(u.Dir, "copy.jpg")))
		if kills := n.killAfterEach(u, "sync"); kills < 10 {
			t.Errorf("only %d kills", kills)
		}
		u.Run(0, "sync")
		m.wantEvents(t, below)
		m.wantEvents(t, at, "Comment", "Label", "Report")
		m.wantEvents(t, above, "Comment", "Label", "Report")
		m.wantEvents(t, post, "Label", "Report", "Takedown")
		m.wantMembers(t, list, at, above)
		u.db.Want("SELECT DISTINCT state FROM actions", "sent")
	})

	t.Run("a backlog beyond an hour's points pauses", func(t *testing.T) {
		u, list := n.user(t), m.list("three")
		u.write("lists.json", `[{"label":"filler","rkey":"three"}]`)
		n.do("labels", `{"count":2000}`)
		n.do("reset-requests")
		for range 2 {
			kit.Contains(t, u.Run(0, "sync", "--no-hydrate").Stderr, "points")
		}
		kit.Equal(t, "members", len(m.members(list)), 1600)
		kit.Equal(t, "429s", n.requests()["pds com.atproto.repo.applyWrites 429"], 0)

		// Without its own count, the PDS's refusal is a pause too.
		u.db.Exec("DELETE FROM write_points")
		kit.Contains(t, u.Run(0, "sync", "--no-hydrate").Stderr, "429")
		u.db.Want("SELECT state, count(*) FROM actions GROUP BY ALL ORDER BY ALL", "planned|400", "sent|1600")
	})
}
