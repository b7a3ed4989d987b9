package sync_test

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
	w.SyncWith(sync.Options{UntilCaughtUp: true, OutageLimit: time.Second}, model.RunDegraded)
}

func TestCatchUpReadsEveryLabelOnOneConnectionBeforeAnyContent(t *testing.T) {
	w := story.NewWorld(t, "MAX_LABELS=10")
	a := w.Account("a")
	var newest fakenet.Record
	for range 45 {
		newest = w.LabeledPost(a, "post")
	}
	kit.Equal(t, "posts", w.SyncWith(sync.Options{UntilCaughtUp: true}, model.RunOK).Posts, 45)
	w.Want("SELECT labels, posts FROM runs ORDER BY started_at", "10|0", "10|0", "10|0", "10|0", "5|45")
	replays := 0
	for _, request := range w.Labeler.Requests("") {
		if request.URL.Query().Get("cursor") == "0" {
			replays++
		}
	}
	kit.Equal(t, "connections from the start", replays, 1)
	for _, request := range w.AppView.Requests("getPosts") {
		if batch := request.URL.Query()["uris"]; len(batch) == 25 {
			kit.Equal(t, "head of the full batch", batch[0], newest.URI)
		}
	}
}

func TestCatchUpWaitsOutAnOutage(t *testing.T) {
	for name, server := range map[string]func(story.World) *fakenet.Server{
		"AppView":   func(w story.World) *fakenet.Server { return w.AppView },
		"directory": func(w story.World) *fakenet.Server { return w.PLC },
		"labeler":   func(w story.World) *fakenet.Server { return w.Labeler.Server },
	} {
		t.Run(name, func(t *testing.T) {
			w := story.NewWorld(t, "MAX_DURATION=12s")
			w.LabeledPost(w.Account("a"), "post", fakenet.JPEG(1))
			server(w).SetFault(fakenet.For(8*time.Second, fakenet.Status(http.StatusBadGateway)))
			kit.Equal(t, "images", w.SyncWith(sync.Options{UntilCaughtUp: true}, model.RunOK).Images, 1)
			w.Want("SELECT bool_or(outcome = 'degraded') FROM runs", "true")
			w.Want("SELECT signature FROM labels", "valid")
		})
	}
}

func TestCatchUpWaitsForOzoneToTakeItsActions(t *testing.T) {
	w, _ := story.NewActingWorld(t)
	w.Write("tracked-labels.json", story.ThreeStrikes)
	w.Strike("a", 0, 0, 0)
	w.PDS.SetFault(fakenet.When("ozone", fakenet.For(time.Second, fakenet.Status(http.StatusBadGateway))))
	w.SyncWith(sync.Options{UntilCaughtUp: true, NoHydrate: true}, model.RunOK)
	w.WantEvents(story.Punished("a")...)
}
