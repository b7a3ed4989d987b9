package drain_test

import (
	"net/http"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/sync"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func TestBadSignaturesAreStoredAndCountForNothing(t *testing.T) {
	w := story.NewWorld(t)
	did := fakenet.DID("a")
	w.Labeler.Label(did, "real")
	w.Labeler.Issue(fakenet.Label{URI: did, Val: "real", Neg: true, Forged: true})
	w.Labeler.Issue(fakenet.Label{URI: did, Val: "forged", Forged: true})
	w.Labeler.Issue(fakenet.Label{URI: did, Val: "bare", Unsigned: true})
	kit.Contains(t, story.Remarks(w.Drain()), "2 labels have an invalid signature")
	w.Want("SELECT signature FROM labels ORDER BY id", "valid", "invalid", "invalid", "unsigned")
	w.Want("SELECT val FROM active_labels ORDER BY val", "bare", "real")
}

func TestForgedCopyDoesNotShadowTheRealLabel(t *testing.T) {
	w := story.NewWorld(t)
	label := fakenet.Label{URI: fakenet.DID("a"), Val: "spam", Cts: time.Now(), Forged: true}
	w.Labeler.Issue(label)
	w.Drain()
	label.Forged = false
	w.Labeler.Issue(label)
	w.Drain()
	w.Want("SELECT signature, seq FROM labels", "valid|2")
}

func TestUncheckedLabelsAreCheckedLater(t *testing.T) {
	w := story.NewWorld(t)
	story.Fill(w.Labeler, "spam", 2)
	w.Labeler.Issue(fakenet.Label{URI: fakenet.DID("a"), Val: "forged", Forged: true})
	now := time.Now()
	w.Labeler.Issue(fakenet.Label{URI: fakenet.DID("a"), Val: "copied", Cts: now, Forged: true})
	w.Labeler.Issue(fakenet.Label{URI: fakenet.DID("a"), Val: "copied", Cts: now})
	w.PLC.SetFault(fakenet.Status(http.StatusServiceUnavailable))
	w.SyncWith(sync.Options{NoHydrate: true}, model.RunDegraded)
	w.Want("SELECT DISTINCT signature FROM labels", "unchecked")
	w.PLC.SetFault(nil)
	w.Drain()
	w.Want("SELECT signature FROM labels ORDER BY id", "valid", "valid", "invalid", "valid")
}

func TestActiveLabelsFoldByTimeNotByArrivalOrCID(t *testing.T) {
	w := story.NewWorld(t)
	did, now := fakenet.DID("a"), time.Now()
	for _, label := range []fakenet.Label{
		{Val: "negated under another cid", CID: "one"},
		{Val: "negated under another cid", CID: "two", Neg: true},
		{Val: "expired", Exp: now.Add(-time.Minute)},
		{Val: "expiring", Exp: now.Add(time.Minute)},
		{Val: "older negation", CID: "one", Cts: now},
		{Val: "older negation", CID: "two", Cts: now.Add(-time.Hour), Neg: true},
		{Val: "tie", CID: "one", Cts: now, Neg: true},
		{Val: "tie", CID: "two", Cts: now},
	} {
		label.URI = did
		w.Labeler.Issue(label)
	}
	w.Drain()
	w.Want("SELECT val FROM active_labels ORDER BY val", "expiring", "older negation", "tie")
}

func TestOnlyTheDirectorysOwn404MakesALabelInvalid(t *testing.T) {
	w := story.NewWorld(t)
	story.Fill(w.Labeler, "spam", 1)
	w.PLC.SetFault(fakenet.Status(http.StatusNotFound))
	w.SyncWith(sync.Options{NoHydrate: true}, model.RunDegraded)
	w.Want("SELECT signature FROM labels", "unchecked")
}
