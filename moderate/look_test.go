package moderate_test

import (
	"net/http"
	"testing"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

// beforeLogin lets something happen after a run has planned, and before it sends.
func beforeLogin(w story.World, happen func()) {
	w.PDS.SetFault(fakenet.When("createSession", func(http.ResponseWriter, *http.Request) bool { happen(); return false }))
}

func TestAnAppealGrantedAfterThePlanStopsItAndANewRoundActs(t *testing.T) {
	w := newOffenderWorld(t, "a")
	beforeLogin(w, func() { w.Labeler.Negate(fakenet.DID("a"), "repeat") })
	w.Drain()
	w.Drain()
	w.WantEvents()
	w.Want("SELECT DISTINCT state, detail FROM actions", "cancelled|a moderator has overruled it")
	w.Strike("a", 0, 0, 0)
	w.Drain()
	w.WantEvents(story.Punished("a")...)
}

func TestAStrikeWithdrawnAfterThePlanIsCountedAgain(t *testing.T) {
	w := newOffenderWorld(t)
	post := w.Strike("a", 0, 0, 0)
	beforeLogin(w, func() { w.Labeler.Negate(post, "spam") })
	kit.Contains(t, story.Remarks(w.Drain()), "the next sync will count again")
	w.Drain()
	w.WantEvents()
	w.Want("SELECT DISTINCT state FROM actions", "dropped")
}

func TestAnActionWaitsWhileOzoneCannotBeAsked(t *testing.T) {
	w := newOffenderWorld(t, "a")
	w.PDS.SetFault(fakenet.When("queryEvents", fakenet.Status(http.StatusInternalServerError)))
	kit.Contains(t, w.Degraded(), "cannot be asked")
	w.WantEvents()
	w.Want("SELECT DISTINCT state, attempts, first_sent_at FROM actions", "planned|0|NULL")
	w.PDS.SetFault(nil)
	w.Drain()
	w.WantEvents(story.Punished("a")...)
}

func TestALabelerThatIsNoOzoneStillGetsItsActions(t *testing.T) {
	w := newOffenderWorld(t, "a")
	w.PDS.SetFault(fakenet.When("queryEvents", fakenet.Status(http.StatusNotImplemented)))
	kit.Contains(t, story.Remarks(w.Drain()), "only the stored labels")
	w.WantEvents(story.Punished("a")...)
}

func TestAnAvatarMustStillBeShown(t *testing.T) {
	w, _ := story.NewActingWorld(t)
	a := w.Account("a")
	a.SetProfile("A", "", fakenet.JPEG(1))
	w.Labeler.Label(a.DID, "spam")
	w.Sync()
	a.SetProfile("A", "", fakenet.JPEG(2))
	w.Write("rules/blobs.json", `[{"phashes":["`+w.HashesOf(1).Ahash+`"],"label":"known","comment":"Known","takedownAcct":true}]`)

	w.PDS.SetFault(fakenet.When("getRecord", fakenet.Status(http.StatusInternalServerError)))
	kit.Contains(t, story.Remarks(w.Sync()), "waits", "still has that avatar")
	w.PDS.SetFault(nil)
	w.Sync()
	w.Sync()
	w.Want("SELECT state, detail FROM actions", "dropped|the account no longer shows it")
	w.WantEvents()

	a.SetProfile("A", "", fakenet.JPEG(1))
	w.Labeler.Label(a.DID, "rude")
	w.Sync()
	w.WantEvents("takedown " + a.DID)
}
