package main

import (
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
)

func newActingWorld(t *testing.T) (world, *fakenet.Jetstream) {
	w := newWorld(t)
	jet := w.AddJetstream()
	w.Env = slices.Concat(w.Env, w.Account("bot").LogInEnv(), []string{"APPLY_ACTIONS=true", "JETSTREAM_URL=" + jet.URL, "LABELER_DID=" + w.Labeler.DID})
	return w, jet
}

func TestUndoWorksAfterTheRuleIsGoneAndOutsideTheCaps(t *testing.T) {
	w, jet := newActingWorld(t)
	const rule = `[{"name":"typo","label":"spam","comment":"c","check":"cat","toLabel":true,"reportAcct":true}]`
	w.Write("rules/posts.json", rule)
	a := w.Account("a")
	jet.Commit(a.Post("a cat"))
	agreed := jet.Commit(a.Post("cat pills for sale"))
	jet.Commit(a.Post("one cat too many for today"))
	w.run(0, "scan", "--since", "1m", "--max-daily-labels", "2")
	w.Labeler.Issue(fakenet.Label{URI: agreed.URI, CID: agreed.CID, Val: "spam"})
	kit.Check(t, os.Remove(filepath.Join(w.Dir, "rules/posts.json")))

	kit.Contains(t, w.run(exitUsage, "actions", "undo", "--rule", "tpyo", "--yes").Stderr, "typo (4)")
	kit.Contains(t, w.run(exitUsage, "actions", "undo", "1", "99", "--yes").Stderr, "no action 99")
	asked := w.run(exitUsage, "actions", "undo", "--rule", "typo")
	kit.Contains(t, asked.Stdout+asked.Stderr, "2 labels to withdraw", "1 waiting action", "cannot be unsent", "report  "+a.DID, "--yes")
	w.Want("SELECT count(undone_at) FROM actions", "0")
	w.run(0, "actions", "undo", "--rule", "typo", "--yes")
	kit.Contains(t, w.run(0, "actions", "undo", "--rule", "typo", "--yes").Stdout, "0 labels to withdraw")
	w.run(0, "sync", "--max-daily-labels", "0")

	w.Write("rules/posts.json", rule)
	w.Write("tracked-labels.json", `[{"label":"spam","threshold":2,"accountLabel":"repeat","accountComment":"c"}]`)
	w.run(0, "scan", "--since", "1m")
	w.run(0, "sync")
	w.Want("SELECT uri FROM active_labels", agreed.URI)
	kit.Equal(t, "events", len(w.Labeler.Events()), 2+1+1)
}

func TestUndoReversesATakedown(t *testing.T) {
	w, _ := newActingWorld(t)
	w.labelOnePost()
	w.Write("known.jpg", string(fakenet.JPEG(1)))
	hash := gjson.Get(w.run(0, "hash", "--json", "known.jpg").Stdout, "ahash").Raw
	w.Write("rules/blobs.json", `[{"phashes":[`+hash+`],"label":"known","comment":"c","takedownPost":true}]`)
	w.run(0, "sync")
	kit.Equal(t, "reversal", gjson.Get(w.run(0, "actions", "undo", "1", "--yes", "--json").Stdout, "reversals.0.kind").Str, "reverse_takedown")
	for range 2 {
		w.run(0, "sync")
	}
	w.Want("SELECT val FROM active_labels", "spam")
	w.Want("SELECT kind, state FROM actions ORDER BY id", "takedown|sent", "reverse_takedown|sent")
}

func TestADryRunPrintsThePlanAndChangesNothing(t *testing.T) {
	w, jet := newActingWorld(t)
	w.Env = append(w.Env, "HYDRATE_BLOBS=true", "METRICS_FILE=metrics")
	w.Write("tracked-labels.json", `[{"label":"spam","threshold":1,"accountLabel":"repeat","accountComment":"c"}]`)
	w.Write("rules/posts.json", `[{"label":"kettle","comment":"c","check":"kettle","reportPost":true}]`)
	w.labelOnePost()
	kit.Contains(t, w.run(0, "sync", "--dry-run", "--until-caught-up").Stdout, "planned  label", "repeat", "nothing was saved or sent")
	for name := range kit.Files(t, w.Dir) {
		if !strings.HasSuffix(name, ".json") && !strings.HasSuffix(name, ".lock") || strings.Contains(name, "status") {
			t.Errorf("a dry run left %s", name)
		}
	}

	w.run(0, "sync", "--apply-actions=false")
	post, before := jet.Commit(w.Account("b").Post("kettle")), kit.Files(t, w.Dir)
	result := gjson.Parse(w.binary("DRY_RUN=true").Run(0, "scan", "--since", "1m", "--json").Stdout)
	kit.Equal(t, "result", result.Get("[dry_run,matched,actions.#.uri]").Raw, `[true,1,["`+post.URI+`"]]`)
	kit.Equal(t, "files are unchanged", maps.Equal(kit.Files(t, w.Dir), before), true)
	kit.Equal(t, "logins", len(w.PDS.Requests("createSession")), 0)
	kit.Contains(t, w.run(exitUsage, "forget", post.URI, "--dry-run").Stderr, "nothing was done")
}

func TestNothingIsSentAgainAfterAnUpgrade(t *testing.T) {
	w, _ := newActingWorld(t)
	old := kit.Unpack(t, released+"schema-3.duckdb.gz", w.Path)
	w.Write("tracked-labels.json", `[{"label":"spam","threshold":2,"accountLabel":"repeat","accountComment":"Again","reportAcct":true}]`)
	w.Write("rules/posts.json", `[{"label":"spam","comment":"Kettles","check":"kettle","toLabel":true}]`)
	// The release gave the label, a moderator negated it, and the release passed over the burst that followed.
	a := fakenet.DID("a")
	old.Exec(`INSERT INTO labels BY NAME
		SELECT if(i = 0, did, 'at://' || did || '/app.bsky.feed.post/' || i) AS uri, did, if(i = 0, 'repeat', 'spam') AS val, i = 0 AS neg,
			'` + w.Labeler.DID + `' AS src, 'valid' AS signature, planned_at + to_seconds(10 + i) AS cts, cts AS received_at
		FROM range(4) r(i), (SELECT '` + a + `' AS did), (SELECT planned_at FROM planners WHERE name = 'events');
		UPDATE planners SET planned_at = planned_at + INTERVAL 1 MINUTE`)
	w.run(0, "sync")
	w.run(0, "scan")
	kit.Equal(t, "events", len(w.Labeler.Events()), 0)
	w.Labeler.Label(w.Account("a").Post("one more").URI, "spam")
	w.run(0, "sync")
	kit.Equal(t, "events after a new offence", len(w.Labeler.Events()), 2)
}

func TestUndoTakesOnlyTheNamedOfTwoLikeRulesAlsoWithoutAnOzone(t *testing.T) {
	w, _ := newActingWorld(t)
	const alike = `"label":"spam","threshold":1,"accountLabel":"repeat","accountComment":"c"`
	w.Write("tracked-labels.json", `[{"name":"labels",`+alike+`},{"name":"reports",`+alike+`,"toLabel":false,"reportAcct":true}]`)
	w.PDS.SetFault(fakenet.When("queryEvents", fakenet.Status(http.StatusNotImplemented)))
	w.labelOnePost()
	w.run(0, "sync")
	kit.Contains(t, w.run(0, "actions", "undo", "--rule", "reports", "--yes").Stdout, "0 labels to withdraw")
	w.run(0, "actions", "undo", "--rule", "labels", "--yes")
	w.run(0, "sync")
	kit.Equal(t, "last event", w.Labeler.Events()[2].Kind, "unlabel")
}
