package drain_test

import (
	"net/http"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/sync"
	"skywatch/sync/drain"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func TestBackfillsFromZeroAndProvesItIsCaughtUp(t *testing.T) {
	w := story.NewWorld(t)
	kit.Equal(t, "stop on an empty stream", w.Drain().Stopped, model.CaughtUp)
	story.Fill(w.Labeler, "spam", 30)
	run := w.Drain()
	kit.Equal(t, "labels", run.Labels, 30)
	kit.Equal(t, "stop", run.Stopped, model.CaughtUp)
	kit.Equal(t, "first cursor", w.Labeler.Requests("")[0].URL.RawQuery, "cursor=0")

	lookups := len(w.PLC.Requests(""))
	kit.Equal(t, "labels of a quiet run", w.Drain().Labels, 0)
	kit.Equal(t, "directory look-ups", len(w.PLC.Requests("")), lookups)
	w.Want("SELECT count(*), min(id), max(id), max(seq), min(signature) FROM labels", "30|1|30|30|valid")
	w.Want("SELECT labels, stopped, queued FROM runs ORDER BY id", "0|caught_up|0", "30|caught_up|30", "0|caught_up|30")
}

func TestCountBudgetNeverSplitsAFrameAndSparesTheOverlap(t *testing.T) {
	w := story.NewWorld(t, "MAX_LABELS=3")
	story.Fill(w.Labeler, "a", 2)
	w.Labeler.Issue(fakenet.Label{URI: fakenet.DID("x"), Val: "b"}, fakenet.Label{URI: fakenet.DID("y"), Val: "b"})
	story.Fill(w.Labeler, "c", 4)
	for _, want := range []struct {
		labels int
		stop   model.Stop
	}{{4, model.MaxLabels}, {3, model.MaxLabels}, {1, model.CaughtUp}} {
		run := w.Drain()
		kit.Equal(t, "labels", run.Labels, want.labels)
		kit.Equal(t, "stop", run.Stopped, want.stop)
	}
}

func TestLateCommitIsFoundHoweverFarBack(t *testing.T) {
	for name, later := range map[string]int{"near": 3, "far": drain.FarBack + 50} {
		t.Run(name, func(t *testing.T) {
			w := story.NewWorld(t, "VERIFY_SIGNATURES=false")
			story.Fill(w.Labeler, "before", 2)
			commit := w.Labeler.Hold(fakenet.Label{URI: fakenet.DID("slow"), Val: "late"})
			story.Fill(w.Labeler, "after", later)
			w.Drain()
			w.Drain()
			commit()
			kit.Equal(t, "labels", w.Drain().Labels, 1)
			kit.Equal(t, "labels on the run after", w.Drain().Labels, 0)
			w.Want("SELECT seq FROM labels WHERE val = 'late'", "3")
		})
	}
}

func TestOtherServersStreams(t *testing.T) {
	unknown := fakenet.CBOR(fakenet.Header{Op: 1, T: "#future"}, map[string]int{"seq": 999})
	for name, quirks := range map[string]fakenet.Quirks{
		"inclusive cursor":   {Inclusive: true},
		"replays from start": {IgnoreCursor: true},
		"unknown frames":     {Preamble: [][]byte{unknown, fakenet.CBOR(fakenet.Header{Op: 7}, 1)}},
		"drops connections":  {DropAfter: 40},
		"consumer too slow":  {DropAfter: 40, Farewell: fakenet.ErrorFrame("ConsumerTooSlow")},
	} {
		t.Run(name, func(t *testing.T) {
			w := story.NewWorld(t, "VERIFY_SIGNATURES=false")
			w.Labeler.SetQuirks(quirks)
			story.Fill(w.Labeler, "a", 250)
			w.Drain()
			story.Fill(w.Labeler, "b", 5)
			run := w.Drain("MAX_LABELS=6")
			kit.Equal(t, "stop", run.Stopped, model.CaughtUp)
			w.Want("SELECT count(*), count(DISTINCT seq), (SELECT cursor FROM streams) FROM labels", "255|255|255")
		})
	}
}

func TestInfoFrameIsRecorded(t *testing.T) {
	w := story.NewWorld(t)
	info := fakenet.CBOR(fakenet.Header{Op: 1, T: "#info"}, map[string]string{"name": "OutdatedCursor", "message": "\x1b[2J"})
	w.Labeler.SetQuirks(fakenet.Quirks{Preamble: [][]byte{info}})
	w.Drain()
	kit.Contains(t, w.Rows("SELECT warnings[1] FROM runs")[0], `OutdatedCursor: \x1b[2J`)
}

func TestSilenceIsIdleAndAStallIsAFault(t *testing.T) {
	w := story.NewWorld(t, "MAX_DURATION=12s")
	story.Fill(w.Labeler, "a", 5)
	w.Labeler.SetQuirks(fakenet.Quirks{NoFutureCursor: true})
	kit.Equal(t, "stop", w.Drain().Stopped, model.Idle)
	w.Want("SELECT settled FROM streams", "true")

	// A new connection gets past the stall.
	story.Fill(w.Labeler, "b", 5)
	w.Labeler.SetQuirks(fakenet.Quirks{StallAbove: 7})
	kit.Equal(t, "labels", w.Drain().Labels, 5)
}

func TestBusyLabelerLeavesTimeForHydration(t *testing.T) {
	w := story.NewWorld(t, "MAX_DURATION=20s", "VERIFY_SIGNATURES=false")
	w.LabeledPost(w.Account("author"), "hello")
	w.Labeler.SetQuirks(fakenet.Quirks{NoFutureCursor: true})
	go func() {
		for t.Context().Err() == nil {
			w.Labeler.Label("https://example.com/", "noise")
			time.Sleep(5 * time.Millisecond)
		}
	}()
	run := w.Sync()
	kit.Equal(t, "stop", run.Stopped, model.Live)
	kit.Equal(t, "posts", run.Posts, 1)
}

func TestLabelersShareTheBudgetAndFailApart(t *testing.T) {
	w := story.NewWorld(t)
	small, other := w.AddLabeler("small"), w.AddLabeler("other")
	w.Env = append(w.Env, "LABELER=@small.test,"+other.DID)
	story.Fill(w.Labeler, "main", 50)
	story.Fill(small, "small", 2)
	story.Fill(other, "other", 50)
	w.Drain("MAX_LABELS=30")
	w.Want("SELECT val, count(*) FROM labels GROUP BY val ORDER BY val", "main|14", "other|14", "small|2")

	w.Labeler.SetFault(fakenet.Status(http.StatusBadGateway))
	run := w.SyncWith(sync.Options{NoHydrate: true}, model.RunDegraded)
	kit.Contains(t, story.Remarks(run), w.Labeler.StreamURL(), "502")
	w.Want("SELECT cursor, stopped FROM streams ORDER BY cursor", "2|caught_up", "14|down", "50|caught_up")
}

func TestResetNeedsTheOperatorAndKeepsOldLabels(t *testing.T) {
	for name, regrown := range map[string]int{"empty": 0, "behind": 4, "past our cursor": 15} {
		t.Run(name, func(t *testing.T) {
			w := story.NewWorld(t)
			story.Fill(w.Labeler, "old", 10)
			w.Drain()
			w.Labeler.Reset()
			story.Fill(w.Labeler, "new", regrown)
			for range 2 {
				run := w.SyncWith(sync.Options{NoHydrate: true}, model.RunReset)
				kit.Contains(t, story.Remarks(run), "skywatch sync --cursor 0 --wss-url "+w.Labeler.StreamURL())
			}
			w.Want("SELECT count(*), (SELECT cursor FROM streams) FROM labels", "10|10")
			kit.Equal(t, "recovered", w.SyncWith(sync.Options{NoHydrate: true, Cursor: new(int64(0))}, model.RunOK).Labels, regrown)
			w.Drain()
			w.Want("SELECT count(*) FROM labels WHERE val = 'old'", "10")
		})
	}
}

func TestWideningTheFilterPointsAtReplay(t *testing.T) {
	w := story.NewWorld(t)
	story.Fill(w.Labeler, "spam", 2)
	story.Fill(w.Labeler, "scam", 3)
	kit.Equal(t, "labels", w.Drain("CAPTURE_LABELS=spam").Labels, 2)
	kit.Equal(t, "story.Remarks", story.Remarks(w.Drain("CAPTURE_LABELS=spam")), "")
	kit.Contains(t, story.Remarks(w.Drain("CAPTURE_LABELS=spam,scam")), "--cursor 0")
	kit.Equal(t, "replayed", w.SyncWith(sync.Options{NoHydrate: true, Cursor: new(int64(0))}, model.RunOK).Labels, 3)
	w.Want("SELECT count(*) FROM labels", "5")
}

func TestMalformedLabelIsKeptAndPassed(t *testing.T) {
	w := story.NewWorld(t)
	good := w.Labeler.Encode(fakenet.Label{URI: fakenet.DID("a"), Val: "good"})
	bad := fakenet.CBOR(map[string]string{"src": w.Labeler.DID, "uri": fakenet.DID("a"), "val": "bad", "cts": "2024-02-30T00:00:00Z"})
	w.Labeler.IssueFrame(func(seq int64) []byte { return fakenet.LabelsFrame(seq, bad, good) })
	w.Labeler.IssueFrame(func(int64) []byte { return []byte{0xff, 0x00} })
	story.Fill(w.Labeler, "after", 1)
	kit.Equal(t, "malformed", w.Drain().Malformed, 2)
	kit.Equal(t, "malformed again", w.Drain().Malformed, 0)
	w.Want("SELECT val FROM labels ORDER BY id", "good", "after")
	w.Want("SELECT seq, reason[:12] FROM malformed_labels ORDER BY seq", `1|cts "2024-02`, "NULL|frame header")
}
