package sync_test

import (
	"net/http"
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/internal/run"
	kit "skywatch/internal/testkit"
	"skywatch/internal/testkit/story"
	"skywatch/sync"
)

func TestCatchUpEndsThoughSomeWorkKeepsFailing(t *testing.T) {
	w := story.NewWorld(t, "MAX_LABELS=4")
	a, broken := w.Account("a"), w.AddPDS()
	w.LabeledPost(w.AccountOn(broken, "far"), "stubborn")
	broken.SetFault(fakenet.When("getRecord", fakenet.Status(http.StatusInternalServerError)))
	for range 9 {
		w.LabeledPost(a, "post")
	}
	run := w.SyncWith(sync.Options{UntilCaughtUp: true, RetryNow: true, Cursor: new(int64(0))}, model.RunOK)
	kit.Equal(t, "counts", run.Counts, model.Counts{Labels: 10, Posts: 9})
	kit.Equal(t, "backlog", run.Backlog, model.Backlog{Queued: 1})
	w.Want("SELECT labels FROM runs ORDER BY started_at", "4", "4", "2")
	w.Want("SELECT max(attempts) FROM subjects", "1")

	w.LabeledPost(a, "unreachable")
	w.AppView.SetFault(fakenet.HangUp)
	w.SyncWith(sync.Options{UntilCaughtUp: true}, model.RunDegraded)
}

func TestMeterEstimatesTheUnreadLabels(t *testing.T) {
	w := story.NewWorld(t)
	for range 5000 {
		w.Labeler.IssueFrame(func(seq int64) []byte { return fakenet.LabelsFrame(seq) })
	}
	meter := &run.Meter{}
	w.SyncWith(sync.Options{Meter: meter}, model.RunOK)
	if miss := meter.Unread.Load(); miss < -600 || miss > 600 {
		t.Errorf("the estimate was off by %d of 5000", miss)
	}
}
