//go:build e2e

package e2e

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"github.com/tidwall/gjson"

	"skywatch/fetch"
	"skywatch/internal/config"
	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/wire"

	kit "skywatch/testkit"
)

// cast is the same few things on either network.
type cast struct{ post, deleted, deactivated, takenDown, far string }

// answers puts the questions that the unit tests rely on, and keeps what skywatch reads of each answer.
func answers(n *testnet, c cast) map[string]string {
	m, got := n.moderator(), map[string]string{}
	ask := func(name, method, body string, fields ...string) {
		status, answer := m.try(method, body)
		got[name] = fmt.Sprint(status, " ", answer.Get("["+strings.Join(append(fields, "error"), ",")+"]").Raw)
	}
	author := func(uri string) string { return syntax.ATURI(uri).Authority().String() }
	for name, did := range map[string]string{
		"active": author(c.post), "deactivated": author(c.deactivated), "taken down": author(c.takenDown), "unknown": fakenet.DID("nobody"),
	} {
		ask("status of "+name, "com.atproto.sync.getRepoStatus?did="+did, "", "active", "status")
		ask("missing blob of "+name, "com.atproto.sync.getBlob?did="+did+"&cid="+fakenet.BlobCID(nil), "")
		ask("profile of "+name, n.setting("APPVIEW_URL")+"/xrpc/app.bsky.actor.getProfiles?actors="+did, "", "profiles.#")
	}
	ask("deleted record", "com.atproto.repo.getRecord?collection=app.bsky.feed.post&repo="+author(c.deleted)+"&rkey="+syntax.ATURI(c.deleted).RecordKey().String(), "")
	for name, uris := range map[string][]string{
		"gone and unindexed": {c.post, c.deleted, c.deactivated, c.takenDown, c.far}, "one malformed": {c.post, "at://"},
		"too many": strings.Fields(strings.Repeat(c.post+" ", 26)),
	} {
		ask("posts: "+name, n.setting("APPVIEW_URL")+"/xrpc/app.bsky.feed.getPosts?"+url.Values{"uris": uris}.Encode(), "", "posts.#")
	}
	_, unknown := m.try(n.setting("PLC_URL")+"/"+fakenet.DID("nobody"), "")
	got["unknown DID"] = unknown.Get("message").Str

	item := func(operation string) string {
		return fmt.Sprintf(`{"repo":%q,"writes":[{"$type":"com.atproto.repo.applyWrites#%s","collection":"app.bsky.graph.listitem","rkey":"3l4xjy5dxyz2a"%s}]}`,
			m.did, operation, map[string]string{"create": `,"value":{"$type":"app.bsky.graph.listitem","createdAt":"2026-01-01T00:00:00Z","list":"` + c.post + `","subject":"` + m.did + `"}`}[operation])
	}
	const items = "com.atproto.repo.listRecords?collection=app.bsky.graph.listitem&repo="
	ask("create", "com.atproto.repo.applyWrites", item("create"))
	ask("create again", "com.atproto.repo.applyWrites", item("create"))
	ask("items below a later rkey", items+m.did+"&cursor=3l4xjy5dxyz2b", "", "records.#", "cursor")
	ask("items below its own rkey", items+m.did+"&cursor=3l4xjy5dxyz2a", "", "records.#", "cursor")
	ask("delete", "com.atproto.repo.applyWrites", item("delete"))
	ask("delete again", "com.atproto.repo.applyWrites", item("delete"))
	ask("delete again, alone", "com.atproto.repo.deleteRecord", `{"repo":"`+m.did+`","collection":"app.bsky.graph.listitem","rkey":"3l4xjy5dxyz2a"}`)

	for name, event := range map[string]string{
		"label": `Label","createLabelVals":["x"],"negateLabelVals":[]`, "half a label": `Label","createLabelVals":["x"]`, "takedown": `Takedown"`,
	} {
		body := fmt.Sprintf(`{"event":{"$type":"tools.ozone.moderation.defs#modEvent%s},"subject":{"$type":"com.atproto.admin.defs#repoRef","did":%q},"createdBy":%q,"externalId":"id"}`,
			event, author(c.far), m.did)
		ask(name, "tools.ozone.moderation.emitEvent", body)
		ask(name+" again", "tools.ozone.moderation.emitEvent", body)
	}
	ask("Ozone's health", "tools.ozone.server.getConfig", "")
	m.token = "nonsense"
	ask("bad token", "com.atproto.server.getSession", "")
	m.token = ""
	ask("bad password", "com.atproto.server.createSession", `{"identifier":"`+n.setting("BSKY_HANDLE")+`","password":"wrong"}`)

	settings, err := config.Load(config.Sources{Environ: n.env})
	kit.Check(n.t, err)
	first := func(cursor int64) fetch.Frame {
		socket, err := fetch.NewClient(wire.Network(settings)).Labels(n.t.Context(), settings.StreamURLs[0], true, cursor)
		kit.Check(n.t, err)
		defer socket.Close()
		return <-socket.Messages
	}
	got["stream"] = fmt.Sprint(first(0).Seq, first(1).Seq, first(1e9).Err.FutureCursor())
	return got
}

func TestFakeNetworkAnswersAsTheRealServersDo(t *testing.T) {
	servers := up(t)
	truth := gjson.Parse(servers.do("corpus"))
	want := answers(servers, cast{
		truth.Get("posts.0.uri").Str, truth.Get("gone.0.uri").Str, truth.Get("gone.1.uri").Str, truth.Get("gone.2.uri").Str,
		truth.Get(`posts.#(name=="not in the AppView").uri`).Str,
	})

	network := fakenet.New()
	defer network.Close()
	bot, a, off, banned := network.Account("bot"), network.Account("a"), network.Account("off"), network.Account("banned")
	c := cast{a.Post("post").URI, a.Put(model.PostCollection, "deleted", "{}").URI, off.Post("").URI, banned.Post("").URI, network.AccountOn(network.AddPDS(), "far").Post("").URI}
	a.Delete(fakenet.Record{URI: c.deleted})
	off.SetStatus("deactivated")
	banned.SetStatus("takendown")
	network.Labeler.Label(c.post, "one")
	network.Labeler.Label(c.post, "two")
	fake := &testnet{t, append(append(network.Env(), bot.LogInEnv()...), "DID="+bot.DID, "LABELER_DID="+network.Labeler.DID)}
	kit.Equal(t, "the fake's answers", answers(fake, c), want)
}
