package moderate_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/sync"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

type listWorld struct {
	story.World
	bot  *fakenet.Account
	list string
}

func newListWorld(t *testing.T) listWorld {
	w, bot := story.NewActingWorld(t)
	w.Write("lists.json", `[{"label":"spam","rkey":"main"}]`)
	return listWorld{w, bot, bot.List("main")}
}

func (w listWorld) wantMembers(list string, names ...string) {
	w.T.Helper()
	var want []string
	for _, name := range names {
		want = append(want, fakenet.DID(name))
	}
	slices.Sort(want)
	kit.Equal(w.T, "members of "+list, w.bot.Members(list), want)
}

func TestListFollowsLabels(t *testing.T) {
	w := newListWorld(t)
	second := w.bot.List("second")
	w.Write("lists.json", `[{"label":"spam","rkey":"main"},{"label":"scam","rkey":"main"},{"label":"spam","rkey":"second"}]`)
	w.Write("rules/allow.json", `["`+fakenet.DID("friend")+`"]`)
	a := fakenet.DID("a")
	w.Labeler.Label(a, "spam")
	w.Labeler.Label(a, "scam")
	w.Labeler.Label(fakenet.DID("friend"), "spam")
	w.Labeler.Issue(fakenet.Label{URI: fakenet.DID("forged"), Val: "spam", Forged: true})
	w.Labeler.Label(w.Account("poster").Post("post").URI, "spam")
	w.Labeler.Label(w.Account("record").SetProfile("", "", nil).URI, "spam")

	kit.Equal(t, "planned", w.Drain("APPLY_ACTIONS=false").Planned, 2)
	kit.Equal(t, "logins in a dry run", len(w.PDS.Requests("createSession")), 0)
	kit.Equal(t, "sent", w.Drain().Sent, 2)
	w.wantMembers(second, "a")

	w.Labeler.Negate(a, "spam")
	w.Drain()
	w.wantMembers(w.list, "a")
	w.wantMembers(second)

	w.Labeler.Issue(fakenet.Label{URI: a, Val: "spam", Exp: time.Now().Add(time.Hour)})
	w.Drain()
	w.wantMembers(second, "a")
	requests := len(w.PDS.Requests(""))
	w.Drain()
	kit.Equal(t, "requests of a quiet run to the PDS", len(w.PDS.Requests("")), requests)

	w.Exec("UPDATE labels SET exp = utc_now() WHERE exp IS NOT NULL") // the hour passes
	w.Drain()
	w.wantMembers(second)
	kit.Equal(t, "logins", len(w.PDS.Requests("createSession")), 1)
}

func TestListIsAdoptedAsItIs(t *testing.T) {
	w := newListWorld(t)
	for _, rkey := range []string{"", "", "main-" + fakenet.DID("twice")} {
		w.bot.AddItem(w.list, fakenet.DID("twice"), rkey)
	}
	w.bot.AddItem(w.list, fakenet.DID("by hand"), "")
	other := w.bot.List("other")
	for range 450 {
		w.bot.AddItem(other, fakenet.DID("twice"), "")
	}
	w.Labeler.Label(fakenet.DID("twice"), "spam")
	kit.Equal(t, "planned", w.Drain().Planned, 0)

	pages := len(w.PDS.Requests("listRecords"))
	w.bot.AddItem(w.list, fakenet.DID("just now"), syntax.NewTIDNow(0).String())
	w.Labeler.Label(fakenet.DID("just now"), "spam")
	w.Labeler.Negate(fakenet.DID("twice"), "spam")
	w.Drain()
	w.wantMembers(w.list, "by hand", "just now")
	kit.Equal(t, "items of the other list", len(w.bot.Members(other)), 450)
	kit.Equal(t, "pages read again", len(w.PDS.Requests("listRecords"))-pages, 1)
}

func TestPruneRefusesToEmptyMostOfAList(t *testing.T) {
	w := newListWorld(t)
	w.Write("lists.json", `[{"label":"spam","rkey":"main","prune":true}]`)
	for _, name := range []string{"labeled", "one", "two"} {
		w.bot.AddItem(w.list, fakenet.DID(name), "")
	}
	w.Labeler.Label(fakenet.DID("labeled"), "spam")
	kit.Contains(t, story.Remarks(w.Drain()), "2 of the 3", "--force-prune")
	w.Labeler.Label(fakenet.DID("one"), "unrelated")
	w.Drain()
	w.wantMembers(w.list, "labeled", "one", "two")
	w.SyncWith(sync.Options{ForcePrune: true, NoHydrate: true}, model.RunOK)
	w.wantMembers(w.list, "labeled")

	w.bot.AddItem(w.list, fakenet.DID("three"), "")
	w.SyncWith(sync.Options{RereadLists: true, NoHydrate: true}, model.RunOK)
	w.wantMembers(w.list, "labeled")
}

func TestListWritesSurviveLostRepliesAndOtherHands(t *testing.T) {
	w := newListWorld(t)
	byHand := w.bot.AddItem(w.list, fakenet.DID("a"), "")
	w.Labeler.Label(fakenet.DID("a"), "spam")
	w.Drain()
	w.bot.Delete(byHand) // so that the batch which deletes it fails
	w.Labeler.Negate(fakenet.DID("a"), "spam")
	w.Labeler.Label(fakenet.DID("b"), "spam")
	w.Drain()
	w.wantMembers(w.list, "b")

	// The PDS takes the batch and dies. Before the next run, one of the two labels is withdrawn.
	w.PDS.SetFault(fakenet.When("applyWrites", func(rw http.ResponseWriter, r *http.Request) bool {
		w.PDS.SetFault(fakenet.HangUp)
		return w.PDS.LoseReply(rw, r)
	}))
	w.Labeler.Label(fakenet.DID("c"), "spam")
	w.Labeler.Label(fakenet.DID("d"), "spam")
	w.SyncWith(sync.Options{NoHydrate: true}, model.RunDegraded)
	w.Want("SELECT state, attempts FROM actions WHERE id > 2", "sending|0", "sending|0")
	w.PDS.SetFault(nil)
	w.Labeler.Negate(fakenet.DID("d"), "spam")
	w.Drain()
	w.wantMembers(w.list, "b", "c")
	w.Want("SELECT count(*) FROM actions WHERE state IN ('planned', 'sending')", "0")
}

func TestListBacklogKeepsWithinThePointsAndRemovesFirst(t *testing.T) {
	w := newListWorld(t)
	w.Env = append(w.Env, "VERIFY_SIGNATURES=false")
	story.Fill(w.Labeler, "spam", 1700)
	kit.Contains(t, story.Remarks(w.Drain()), "points")
	kit.Equal(t, "members", len(w.bot.Members(w.list)), 1600)
	kit.Equal(t, "batches", len(w.PDS.Requests("applyWrites")), 8)
	kit.Equal(t, "sent in the same hour", w.Drain().Sent, 0)

	w.Exec("DELETE FROM write_points; INSERT INTO write_points VALUES (utc_now(), 4796)")
	w.Labeler.Negate(w.bot.Members(w.list)[0], "spam")
	w.Drain()
	w.Want("SELECT kind FROM actions WHERE first_sent_at > (SELECT max(started_at) FROM runs) ORDER BY kind", "list_add", "list_remove")

	w.Exec("DELETE FROM write_points")
	w.PDS.SetFault(fakenet.When("applyWrites", fakenet.Status(http.StatusTooManyRequests, "Retry-After", "1800")))
	for range 2 {
		kit.Contains(t, story.Remarks(w.Drain()), "wait")
	}
	kit.Equal(t, "batches", len(w.PDS.Requests("applyWrites")), 10)
	w.Want("SELECT DISTINCT state FROM actions ORDER BY ALL", "planned", "sent")
}

func TestListMistakesAreNamed(t *testing.T) {
	w := newListWorld(t)
	w.Labeler.Label(fakenet.DID("a"), "spam")
	stranger := w.Account("stranger")
	degraded := func(env ...string) string {
		return story.Remarks(w.SyncWith(sync.Options{NoHydrate: true}, model.RunDegraded, env...))
	}
	kit.Contains(t, degraded("DID="+stranger.DID), fmt.Sprintf("at://%s/app.bsky.graph.list/main does not exist", stranger.DID))
	stranger.List("main")
	kit.Contains(t, degraded("DID="+stranger.DID), "logs in as "+w.bot.DID)
	kit.Equal(t, "writes", len(w.PDS.Requests("applyWrites")), 0)
	w.Drain()
	w.wantMembers(w.list, "a")
}

func TestLabelerThatIsNoLongerFollowedAddsNobody(t *testing.T) {
	w := newListWorld(t)
	other := w.AddLabeler("other")
	other.Label(fakenet.DID("member"), "spam")
	w.Drain("LABELER=other.test")
	other.Label(fakenet.DID("planned"), "spam")
	w.Drain("LABELER=other.test", "APPLY_ACTIONS=false")
	w.Drain()
	w.wantMembers(w.list, "member")
}

func TestAnExemptAccountStillLeavesTheList(t *testing.T) {
	w := newListWorld(t)
	w.Labeler.Label(fakenet.DID("a"), "spam")
	w.Drain()
	w.Labeler.Negate(fakenet.DID("a"), "spam")
	w.Write("rules/allow.json", `["`+fakenet.DID("a")+`"]`)
	w.Drain()
	w.wantMembers(w.list)
}

// withSecondLabeler captures another labeler beside our own.
func (w *listWorld) withSecondLabeler() *fakenet.Labeler {
	w.Env = append(w.Env, "LABELER=other.test", "LABELER_DID="+w.Labeler.DID)
	return w.AddLabeler("other")
}

func TestASecondLabelerListsNobodyWhomOursHasCleared(t *testing.T) {
	w := newListWorld(t)
	other := w.withSecondLabeler()
	w.Labeler.Negate(fakenet.DID("cleared"), "spam")
	w.Labeler.Label(fakenet.DID("ours"), "spam")
	other.Label(fakenet.DID("cleared"), "spam")
	other.Label(fakenet.DID("theirs"), "spam")
	kit.Contains(t, story.Remarks(w.Drain()), "several labelers", `"labeler"`)
	w.wantMembers(w.list, "ours", "theirs")

	ours, theirs := w.bot.List("ours"), w.bot.List("theirs")
	w.Write("lists.json", `[{"label":"spam","rkey":"ours","labeler":"`+w.Labeler.DID+`"},{"label":"spam","rkey":"theirs","labeler":"@Other.test"}]`)
	kit.Equal(t, "remarks", story.Remarks(w.Drain()), "")
	w.wantMembers(ours, "ours")
	w.wantMembers(theirs, "theirs")

	w.Write("lists.json", `[{"label":"spam","rkey":"main","labeler":"`+w.Labeler.DID+`"}]`)
	other.Negate(fakenet.DID("theirs"), "spam")
	w.Drain()
	w.wantMembers(w.list, "ours")
}

func TestALabelerThatIsDownHoldsUpOnlyWhatReadsIt(t *testing.T) {
	w := newListWorld(t)
	other, ours := w.withSecondLabeler(), w.bot.List("ours")
	w.Write("lists.json", `[{"label":"spam","rkey":"main","prune":true},{"label":"spam","rkey":"ours","labeler":"`+w.Labeler.DID+`"}]`)
	w.Write("tracked-labels.json", story.ThreeStrikes)
	w.Labeler.Label(fakenet.DID("appealed"), "spam")
	w.Labeler.Label(fakenet.DID("member"), "spam")
	w.Drain()
	other.Label(fakenet.DID("planned"), "spam")
	w.Drain("APPLY_ACTIONS=false")

	other.SetFault(fakenet.HangUp)
	w.bot.AddItem(w.list, fakenet.DID("by hand"), "")
	w.Labeler.Negate(fakenet.DID("appealed"), "spam")
	w.Labeler.Label(fakenet.DID("new"), "spam")
	w.Strike("a", 0, 0, 0)
	run := w.SyncWith(sync.Options{NoHydrate: true, RereadLists: true}, model.RunDegraded)
	kit.Contains(t, story.Remarks(run), "entry 1: additions and pruning wait", "other.test")
	w.wantMembers(w.list, "member", "by hand")
	w.wantMembers(ours, "member", "new")
	w.WantEvents(story.Punished("a")...)

	other.SetFault(nil)
	w.Drain()
	w.wantMembers(w.list, "member", "new", "planned")
	w.Want("SELECT DISTINCT state FROM actions", "sent")
}

func TestSwitchingAnEntryOffDoesNotPruneItsMembers(t *testing.T) {
	w := newListWorld(t)
	for name, val := range map[string]string{"a": "spam", "b": "spam", "c": "scam"} {
		w.Labeler.Label(fakenet.DID(name), val)
	}
	for _, enabled := range []string{"true", "false"} {
		w.Write("lists.json", `[{"label":"spam","rkey":"main","prune":true},{"label":"scam","rkey":"main","enabled":`+enabled+`}]`)
		w.Drain()
		w.wantMembers(w.list, "a", "b", "c")
	}
}
