//go:build e2e

package e2e

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
)

func TestDecisionsAgainstOzone(t *testing.T) {
	n := up(t)
	n.env = append(n.env, "APPLY_ACTIONS=true")
	m := n.moderator()
	scanner := func(t *testing.T) (user, *fakenet.Jetstream) {
		u, jet := n.user(t), newJetstream(t)
		u.Binary = u.With("JETSTREAM_URL=" + jet.URL)
		u.write("rules/profiles.json", `[{"label":"shop","comment":"c","check":"sale","toLabel":true,"unlabel":true}]`)
		u.Run(0, "sync")
		u.Run(0, "scan")
		return u, jet
	}
	knownPicture := func(u user, effects string) (path string) {
		u.write("known.jpg", string(fakenet.JPEG(1)))
		hash := gjson.Get(u.Run(0, "hash", "--json", "known.jpg").Stdout, "ahash").Raw
		u.write("rules/blobs.json", `[{"name":"known","phashes":[`+hash+`],"label":"known","comment":"c",`+effects+`}]`)
		return fmt.Sprintf("%q", filepath.Join(u.Dir, "known.jpg"))
	}

	t.Run("a scan does not go against an appeal granted since the last sync", func(t *testing.T) {
		u, jet := scanner(t)
		appealed, timed := n.account(), n.account()
		n.label(appealed, "shop", "")
		n.label(appealed, "shop", `,"neg":true`)
		n.label(timed, "shop", `,"hours":24`)
		for _, did := range []string{appealed, timed} {
			jet.Commit(n.profile(did, `"description":"for sale"`))
		}
		u.Run(0, "scan")
		u.db.Want("SELECT detail FROM actions ORDER BY ALL", "a moderator has already given this label", "a moderator has overruled it")
		m.wantEvents(t, appealed)
		m.wantEvents(t, timed)
	})

	t.Run("a cleaned profile loses our label after the database was rebuilt", func(t *testing.T) {
		u, jet := scanner(t)
		a := n.account()
		for _, description := range []string{"for sale", "closed", "for sale again"} {
			jet.Commit(n.profile(a, fmt.Sprintf(`"description":%q`, description)))
			u.Run(0, "scan")
		}
		kit.Check(t, os.Remove(u.db.Path))
		u.Run(0, "sync")
		u.Run(0, "scan")
		jet.Commit(n.profile(a, `"description":"closed for good"`))
		kit.Equal(t, "kills", n.killAfterEach(u, "scan"), 1)
		u.Run(0, "sync")
		m.wantEvents(t, a, "Label", "Label", "Label", "Label")
		u.db.Want("SELECT count(*) FROM active_labels WHERE uri = '"+a+"'", "0")
	})

	t.Run("a NUL does not let a spammer opt out", func(t *testing.T) {
		u, jet := scanner(t)
		u.write("rules/posts.json", `[{"label":"spam","comment":"c","check":"free.kettles","reportPost":true}]`)
		post := asRecord(n.do("post", fmt.Sprintf(`{"did":%q,"text":"post"}`, n.account())))
		post.JSON = `{"text":"free\u0000kettles"}`
		jet.Commit(post)
		u.Run(0, "scan")
		m.wantEvents(t, post.URI, "Report")
	})

	t.Run("a threshold acts again, once, after a negation", func(t *testing.T) {
		u, a := n.user(t), n.account()
		u.write("tracked-labels.json", `[{"label":"again","threshold":2,"accountLabel":"repeat","accountComment":"c","reportAcct":true}]`)
		for range 2 {
			n.labeledPost(a, "again", "")
			n.labeledPost(a, "again", "")
			kit.Equal(t, "kills", n.killAfterEach(u, "sync"), 2)
			n.label(a, "repeat", `,"neg":true`)
			u.Run(0, "sync")
		}
		m.wantEvents(t, a, "Label", "Label", "Report", "Report")
	})

	t.Run("an account is not taken down for an avatar that it has replaced", func(t *testing.T) {
		u, a := n.user(t), n.account()
		n.profile(a, `"avatar":`+knownPicture(u, `"takedownAcct":true`))
		n.label(a, "other", "")
		n.do("settle")
		u.Run(0, "sync", "--apply-actions=false")
		n.profile(a, `"description":"no picture"`)
		u.Run(0, "sync")
		u.db.Want("SELECT kind, state FROM actions", "takedown|dropped")
		m.wantEvents(t, a)
	})

	t.Run("a takedown hides the picture, and undo brings it back", func(t *testing.T) {
		u, a := n.user(t), n.account()
		picture := knownPicture(u, `"labelPost":true,"takedownPost":true`)
		post, agreed := n.labeledPost(a, "other", picture), n.labeledPost(n.account(), "other", picture)
		wantServed := func(want bool) {
			t.Helper()
			for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(200 * time.Millisecond) {
				status, _ := m.try(n.setting("PDS")+"/xrpc/com.atproto.sync.getBlob?did="+a+"&cid="+fakenet.BlobCID(fakenet.JPEG(1)), "")
				if (status == http.StatusOK) == want {
					return
				} else if time.Now().After(deadline) {
					t.Fatalf("the PDS answers %d for the picture", status)
				}
			}
		}
		u.Run(0, "sync")
		wantServed(false)
		n.label(agreed, "known", fmt.Sprintf(`,"cid":%q`, u.db.Rows("SELECT cid FROM posts WHERE uri = '" + agreed + "'")[0]))
		u.Run(0, "actions", "undo", "--rule", "known", "--yes")
		kit.Equal(t, "kills", n.killAfterEach(u, "sync"), 3)
		u.Run(0, "sync")
		wantServed(true)
		m.wantEvents(t, post, "Label", "Label", "ReverseTakedown", "Takedown")
		u.db.Want("SELECT uri FROM active_labels WHERE val IN ('known', '!takedown')", agreed)
	})
}
