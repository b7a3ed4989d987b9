package sync

import (
	"net/http"
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/internal/testkit"
)

func TestCatchUpEndsThoughSomeWorkKeepsFailing(t *testing.T) {
	w := newWorld(t, "MAX_LABELS=4")
	a, broken := w.Account("a"), w.AddPDS()
	w.labeledPost(w.AccountOn(broken, "far"), "stubborn")
	broken.SetFault(fakenet.When("getRecord", fakenet.Status(http.StatusInternalServerError)))
	for range 9 {
		w.labeledPost(a, "post")
	}
	run := w.syncWith(Options{UntilCaughtUp: true, RetryNow: true, Cursor: new(int64(0))}, model.RunOK)
	kit.Equal(t, "counts", run.Counts, model.Counts{Labels: 10, Posts: 9})
	kit.Equal(t, "backlog", run.Backlog, model.Backlog{Queued: 1})
	w.Want("SELECT labels FROM runs ORDER BY started_at", "4", "4", "2")
	w.Want("SELECT max(attempts) FROM subjects", "1")

	w.labeledPost(a, "unreachable")
	w.AppView.SetFault(fakenet.HangUp)
	w.syncWith(Options{UntilCaughtUp: true}, model.RunDegraded)
}

func TestMeterEstimatesTheUnreadLabels(t *testing.T) {
	w := newWorld(t)
	for range 5000 {
		w.Labeler.IssueFrame(func(seq int64) []byte { return fakenet.LabelsFrame(seq) })
	}
	meter := &Meter{}
	w.syncWith(Options{Meter: meter}, model.RunOK)
	if miss := meter.Unread.Load(); miss < -600 || miss > 600 {
		t.Errorf("the estimate was off by %d of 5000", miss)
	}
}
