package drain_test

import (
	"testing"
	"time"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/sync"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func TestASlowBacklogIsWaitedForAndNotAskedForAgain(t *testing.T) {
	const labels = 1200
	w := story.NewWorld(t, "MAX_DURATION=24s", "VERIFY_SIGNATURES=false") // which allows a server 2 s of silence
	w.Labeler.SetQuirks(fakenet.Quirks{KeepsHistory: true, Delay: 3 * time.Second})
	story.Fill(w.Labeler, "spam", labels)
	run := w.Drain()
	kit.Equal(t, "labels", run.Labels, labels)
	kit.Equal(t, "stop", run.Stopped, model.CaughtUp)
	if owed := w.Labeler.FramesOwed(); owed > labels*3/2 {
		t.Errorf("the server had to load %d frames", owed)
	}
}

func TestAPauseIsNotTakenForTheEndAndCostsLittle(t *testing.T) {
	for name, c := range map[string]struct {
		quirks   fakenet.Quirks
		mostOwed int
	}{
		"early in a backlog":                           {fakenet.Quirks{PauseAt: 150}, 1500},
		"before the last frame of an inclusive stream": {fakenet.Quirks{PauseAt: 1000, Inclusive: true}, 1500},
		"on a second connection":                       {fakenet.Quirks{DropAfter: 600, Delay: 2500 * time.Millisecond}, 2100},
	} {
		t.Run(name, func(t *testing.T) {
			w := story.NewWorld(t, "MAX_DURATION=24s", "VERIFY_SIGNATURES=false")
			c.quirks.KeepsHistory = true
			w.Labeler.SetQuirks(c.quirks)
			story.Fill(w.Labeler, "spam", 1000)
			w.Drain()
			w.Want("SELECT cursor, stopped FROM streams", "1000|caught_up")
			if owed := w.Labeler.FramesOwed(); owed > c.mostOwed {
				t.Errorf("the server had to load %d frames", owed)
			}
		})
	}
}

func TestAQuietRunMakesOneProbe(t *testing.T) {
	w := story.NewWorld(t)
	story.Fill(w.Labeler, "spam", 3)
	w.Drain()
	w.Drain()
	requests := w.Labeler.Requests("")
	kit.Equal(t, "the last request", requests[len(requests)-1].URL.RawQuery, "cursor=4")
	kit.Equal(t, "the one before is far beyond the end", requests[len(requests)-2].URL.RawQuery == "cursor=4294967299", false)
}

func TestAStreamThatShowsNothingNeverSettles(t *testing.T) {
	w := story.NewWorld(t, "MAX_DURATION=6s")
	w.Labeler.SetQuirks(fakenet.Quirks{Delay: time.Hour})
	story.Fill(w.Labeler, "spam", 3)
	for range 2 {
		kit.Contains(t, w.Degraded(), "sent nothing", "MAX_DURATION")
		w.Want("SELECT settled, stopped FROM streams", "false|down")
	}
}

func TestACatchUpOutwaitsABacklogThatTakesLongerThanARound(t *testing.T) {
	w := story.NewWorld(t, "MAX_DURATION=6s")
	w.Labeler.SetQuirks(fakenet.Quirks{Delay: 4 * time.Second})
	story.Fill(w.Labeler, "spam", 3)
	kit.Equal(t, "labels", w.SyncWith(sync.Options{UntilCaughtUp: true, NoHydrate: true}, model.RunOK).Labels, 3)
}

func TestAStreamOfJSONIsDown(t *testing.T) {
	w := story.NewWorld(t, "MAX_DURATION=24s")
	w.Labeler.IssueFrame(func(int64) []byte { return []byte(`{"seq":1,"labels":[]}`) })
	for range 2 {
		kit.Contains(t, w.Degraded(), "is down", "JSON", "CBOR")
		w.Want("SELECT settled, stopped FROM streams", "false|down")
	}
}
