package moderate_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/store"
	"skywatch/sync"
	"skywatch/wire"

	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

// during does something when the first request of that name comes, and lets the request through.
func during(method string, do func()) fakenet.Fault {
	return fakenet.When(method, fakenet.Times(1, func(http.ResponseWriter, *http.Request) bool {
		do()
		return false
	}))
}

func TestARuleThatIsSwitchedOffDuringARunSendsNothingMore(t *testing.T) {
	for _, moment := range []string{"getPosts", "queryEvents"} {
		t.Run(moment, func(t *testing.T) {
			w, _ := story.NewActingWorld(t)
			w.Write("tracked-labels.json", story.ThreeStrikes)
			w.Strike("a", 1, 2, 3)
			switchOff := during(moment, func() { w.Write("tracked-labels.json", "[]") })
			w.AppView.SetFault(switchOff)
			w.PDS.SetFault(switchOff)
			w.SyncWith(sync.Options{UntilCaughtUp: true}, model.RunOK)
			w.WantEvents()
			w.Want("SELECT state FROM actions WHERE state <> 'dropped'")
		})
	}
}

func TestAnEditDuringDeliveryHoldsUpOnlyWhatItForbids(t *testing.T) {
	w, _ := story.NewActingWorld(t)
	w.Write("tracked-labels.json", story.ThreeStrikes)
	w.Write("rules/allow.json", "[]")
	w.Strike("friend", 1, 2, 3)
	w.Strike("spammer", 1, 2, 3)
	w.PDS.SetFault(during("queryEvents", func() { w.Write("rules/allow.json", `["`+fakenet.DID("friend")+`"]`) }))
	w.Drain()
	w.WantEvents(story.Punished("spammer")...)
}

func TestRulesThatBreakDuringARunSendNothingAndLoseNothing(t *testing.T) {
	w := newListWorld(t)
	w.Labeler.Label(fakenet.DID("a"), "spam")
	w.PDS.SetFault(during("createSession", func() { w.Write("lists.json", `[{"label":`) }))
	kit.Contains(t, w.Degraded(), "no action is planned or sent", "lists.json")
	w.wantMembers(w.list)
	w.Want("SELECT state FROM actions", "planned")
}

func TestAnotherLabelerIsCapturedButDoesNotBecomeOurs(t *testing.T) {
	w := newListWorld(t)
	w.Labeler.Label(fakenet.DID("a"), "spam")
	w.Drain()
	other := w.AddLabeler("other")
	other.Label(fakenet.DID("stranger"), "spam")
	elsewhere := "WSS_URL=" + other.StreamURL()
	for range 2 {
		kit.Contains(t, story.Remarks(w.Drain(elsewhere)), w.Labeler.DID, "set LABELER_DID")
	}
	w.Want("SELECT count(*) FROM labels", "2")
	w.Drain()
	w.wantMembers(w.list, "a")

	w.Drain(elsewhere, "LABELER_DID="+other.DID)
	w.wantMembers(w.list, "a", "stranger")
}

func TestAWithdrawalCountsWhicheverSideOfAChangeOfKeyItIsRead(t *testing.T) {
	w := newListWorld(t)
	for _, name := range []string{"early", "late", "postdated"} {
		w.Labeler.Label(fakenet.DID(name), "spam")
	}
	w.Drain()
	announce := w.Labeler.ChangeKey()
	w.Labeler.Negate(fakenet.DID("early"), "spam")
	kit.Equal(t, "invalid before the directory knows", w.Drain().InvalidSignatures, 1)
	announce()
	w.Drain()
	w.wantMembers(w.list, "late", "postdated")

	w.Labeler.Negate(fakenet.DID("late"), "spam")
	w.Labeler.Issue(fakenet.Label{URI: fakenet.DID("postdated"), Val: "spam", Neg: true, Cts: time.Now().Add(time.Minute)})
	w.Labeler.ChangeKey()()
	w.Drain()
	w.wantMembers(w.list, "postdated")
}

func TestCancellingAllSparesWhatTakesSomethingBack(t *testing.T) {
	w := newListWorld(t)
	w.Labeler.Label(fakenet.DID("cleared"), "spam")
	w.Drain()
	w.Labeler.Negate(fakenet.DID("cleared"), "spam")
	w.Labeler.Label(fakenet.DID("new"), "spam")
	w.Drain("APPLY_ACTIONS=false")
	kit.Check(t, wire.DB(w.Settings()).Edit(t.Context(), func(tx *store.Tx) error {
		_, err := tx.CancelActions(store.Chosen{All: true})
		return err
	}))
	w.Drain()
	w.wantMembers(w.list)
}

func TestListsAreWrittenOnlyWhereTheirOwnerLives(t *testing.T) {
	w := newListWorld(t)
	w.Labeler.Label(fakenet.DID("a"), "spam")
	w.Drain()
	home := w.AddPDS()
	w.bot.Move(home)
	w.PDS.SetFault(fakenet.When("refreshSession", func(rw http.ResponseWriter, _ *http.Request) bool { // it knows of no move
		fmt.Fprintf(rw, `{"did":%q,"accessJwt":"access-token-0","refreshJwt":"refresh-token-0"}`, w.bot.DID)
		return true
	}))
	w.Labeler.Label(fakenet.DID("b"), "spam")
	kit.Contains(t, w.Degraded(), "set PDS="+home.URL)
	kit.Equal(t, "logins at the new server", len(home.Requests("createSession")), 0)
	w.wantMembers(w.list, "a")
	w.Drain("PDS=" + home.URL)
	w.wantMembers(w.list, "a", "b")
}

func TestAnExpiredTokenInOtherWordsIsRefreshed(t *testing.T) {
	w := newListWorld(t)
	w.Labeler.Label(fakenet.DID("a"), "spam")
	w.Drain()
	w.Labeler.Label(fakenet.DID("b"), "spam")
	w.PDS.SetFault(fakenet.When("applyWrites", fakenet.Times(1, fakenet.Status(http.StatusUnauthorized))))
	w.Drain()
	kit.Equal(t, "refreshes", len(w.PDS.Requests("refreshSession")), 1)
	w.wantMembers(w.list, "a", "b")
}

func TestAnAccountOutsideTheTeamIsToldOfItsRole(t *testing.T) {
	w, _ := story.NewActingWorld(t)
	w.Write("tracked-labels.json", story.ThreeStrikes)
	w.Strike("a", 1, 2, 3)
	w.PDS.SetFault(fakenet.When("tools.ozone", fakenet.Status(http.StatusUnauthorized)))
	run := w.SyncWith(sync.Options{UntilCaughtUp: true, NoHydrate: true, OutageLimit: time.Second}, model.RunDegraded)
	kit.Contains(t, story.Remarks(run), "team", "role")
	kit.Equal(t, "why it stopped", run.Stopped, model.CaughtUp)
	w.Want("SELECT DISTINCT state, attempts FROM actions", "planned|0")
}

func TestAMistypedGuardHoldsEveryDownloadUntilItIsCorrected(t *testing.T) {
	w := story.NewWorld(t, "HYDRATE_BLOBS=true")
	w.Labeler.Label(w.Account("a").Post("covered", fakenet.JPEG(1)).URI, "harmful")
	w.LabeledPost(w.Account("b"), "ordinary", fakenet.JPEG(2))
	for _, slip := range []string{"NEVER_FETCH_LABELS=Harmful", "NEVER_FETCH_LABELS=harmfull", "NEVER_FETCH_LABEL=harmful"} {
		kit.Contains(t, story.Remarks(w.Sync(slip)), "no picture is downloaded", "did you mean")
	}
	kit.Equal(t, "downloads", len(w.PDS.Requests("getBlob")), 0)
	w.Sync("NEVER_FETCH_LABELS=harmful,not-in-use-yet")
	kit.Equal(t, "downloads once it is corrected", len(w.PDS.Requests("getBlob")), 1)
}
