package sync

import (
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/internal/testkit"
)

type world struct{ *kit.World }

func newWorld(t *testing.T, env ...string) world {
	t.Parallel()
	return world{kit.NewWorld(t, env...)}
}

// sync makes a run that must end well.
func (w world) sync(env ...string) model.Run {
	w.T.Helper()
	return w.syncWith(Options{}, model.RunOK, env...)
}

func (w world) syncWith(options Options, outcome model.Outcome, env ...string) model.Run {
	w.T.Helper()
	run, err := Sync(w.T.Context(), w.Settings(env...), options, slog.New(slog.DiscardHandler))
	kit.Check(w.T, err)
	if run.Outcome != outcome {
		w.T.Fatalf("outcome is %s, want %s: %+v", run.Outcome, outcome, run)
	}
	return run
}

func (w world) drain(env ...string) model.Run {
	w.T.Helper()
	return w.syncWith(Options{NoHydrate: true}, model.RunOK, env...)
}

func (w world) retry() model.Run {
	w.T.Helper()
	return w.syncWith(Options{RetryNow: true}, model.RunOK)
}

// fill issues labels on accounts that do not exist.
func fill(labeler *fakenet.Labeler, val string, count int) {
	for i := range count {
		labeler.Label(fakenet.DID(fmt.Sprint(val, i)), val)
	}
}

// labeledPost makes a post, and labels it spam.
func (w world) labeledPost(author *fakenet.Account, text string, images ...[]byte) fakenet.Record {
	post := author.Post(text, images...)
	w.Labeler.Issue(fakenet.Label{URI: post.URI, CID: post.CID, Val: "spam"})
	return post
}

func remarks(run model.Run) string { return strings.Join(append(run.Warnings, run.Errors...), "\n") }

// newActingWorld has an account that writes, and applies actions.
func newActingWorld(t *testing.T) (world, *fakenet.Account) {
	w := newWorld(t, "APPLY_ACTIONS=true")
	bot := w.Account("bot")
	w.Env = slices.Concat(w.Env, bot.LogInEnv())
	return w, bot
}

// wantEvents compares Ozone's events, each as "kind subject val", in any order.
func (w world) wantEvents(want ...string) {
	w.T.Helper()
	var got []string
	for _, event := range w.Labeler.Events() {
		got = append(got, strings.TrimSpace(event.Kind+" "+event.Subject+" "+event.Val))
	}
	kit.Equal(w.T, "events", slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want)))
}
