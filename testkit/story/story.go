// Package story makes whole runs inside a test, so that the tests of each stage can be told as stories.
package story

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"skywatch/hashing"
	"skywatch/internal/config"
	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/sync"
	"skywatch/wire"

	kit "skywatch/testkit"
)

// World is a fake network and a folder, on which runs are made.
type World struct{ *kit.World }

// NewWorld starts a world, for a test that runs beside the others.
func NewWorld(t *testing.T, env ...string) World {
	t.Parallel()
	return World{kit.NewWorld(t, env...)}
}

// Sync makes a run that must end well.
func (w World) Sync(env ...string) model.Run {
	w.T.Helper()
	return w.SyncWith(sync.Options{}, model.RunOK, env...)
}

// SyncWith makes a run that must end with this outcome.
func (w World) SyncWith(options sync.Options, outcome model.Outcome, env ...string) model.Run {
	w.T.Helper()
	settings := w.Settings(env...)
	w.Prime(settings)
	run, err := sync.Sync(w.T.Context(), wire.Sync(settings), options, slog.New(slog.DiscardHandler))
	kit.Check(w.T, err)
	if run.Outcome != outcome {
		w.T.Fatalf("outcome is %s, want %s: %+v", run.Outcome, outcome, run)
	}
	return run
}

// Drain makes a run that takes labels only.
func (w World) Drain(env ...string) model.Run {
	w.T.Helper()
	return w.SyncWith(sync.Options{NoHydrate: true}, model.RunOK, env...)
}

// Retry makes a run in which all queued work is due.
func (w World) Retry() model.Run {
	w.T.Helper()
	return w.SyncWith(sync.Options{RetryNow: true}, model.RunOK)
}

// Fill issues labels on accounts that do not exist.
func Fill(labeler *fakenet.Labeler, val string, count int) {
	for i := range count {
		labeler.Label(fakenet.DID(fmt.Sprint(val, i)), val)
	}
}

// LabeledPost makes a post, and labels it spam.
func (w World) LabeledPost(author *fakenet.Account, text string, images ...[]byte) fakenet.Record {
	post := author.Post(text, images...)
	w.Labeler.Issue(fakenet.Label{URI: post.URI, CID: post.CID, Val: "spam"})
	return post
}

// Remarks is a run's warnings and errors.
func Remarks(run model.Run) string { return strings.Join(append(run.Warnings, run.Errors...), "\n") }

// NewActingWorld has an account that writes, and applies actions.
func NewActingWorld(t *testing.T) (World, *fakenet.Account) {
	w := NewWorld(t, "APPLY_ACTIONS=true")
	bot := w.Account("bot")
	w.Env = slices.Concat(w.Env, bot.LogInEnv())
	return w, bot
}

// WantEvents compares Ozone's events, each as "kind subject val", in any order.
func (w World) WantEvents(want ...string) {
	w.T.Helper()
	var got []string
	for _, event := range w.Labeler.Events() {
		got = append(got, strings.TrimSpace(event.Kind+" "+event.Subject+" "+event.Val))
	}
	kit.Equal(w.T, "events", slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want)))
}

// HashesOf hashes the picture of that seed.
func (w World) HashesOf(seed uint64) model.Hashes {
	hashes, err := hashing.NewPool().Hash(w.T.Context(), fakenet.JPEG(seed))
	kit.Check(w.T, err)
	return hashes
}

// ThreeStrikes is a tracked-labels.json that labels and reports an account after three posts in a week.
const ThreeStrikes = `[{"labels":["spam","scam"],"threshold":3,"windowDays":7,"accountLabel":"repeat","accountComment":"Again","reportAcct":true}]`

// Strike labels a new post of the account, that many days ago.
func (w World) Strike(name string, daysAgo ...int) (last string) {
	for _, days := range daysAgo {
		at := time.Now().AddDate(0, 0, -days)
		last = "at://" + fakenet.DID(name) + "/app.bsky.feed.post/" + at.Format("20060102150405.000000000")
		w.Labeler.Issue(fakenet.Label{URI: last, Val: "spam", Cts: at})
	}
	return last
}

// Punished is the events that ThreeStrikes sends about these accounts.
func Punished(names ...string) (events []string) {
	for _, name := range names {
		events = append(events, "label "+fakenet.DID(name)+" repeat", "report "+fakenet.DID(name))
	}
	return events
}

// Degraded makes a run that must end degraded, and returns its remarks.
func (w World) Degraded(env ...string) string {
	w.T.Helper()
	return Remarks(w.SyncWith(sync.Options{NoHydrate: true}, model.RunDegraded, env...))
}

// Prime spares a first run the migrations, which take longer than most runs do.
func (w World) Prime(settings *config.Settings) {
	if _, err := os.Stat(settings.DBPath); errors.Is(err, fs.ErrNotExist) && !settings.DryRun {
		kit.Database{T: w.T, Path: settings.DBPath}.Create()
	}
}
