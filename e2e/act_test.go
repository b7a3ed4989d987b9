//go:build e2e

package e2e

import (
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/testkit"
)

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
