package scan_test

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

type quirks = fakenet.JetstreamQuirks

// newStreamWorld has made no run. Its short budget makes a run wait only a second for a silent server.
func newStreamWorld(t *testing.T, q quirks) scanWorld {
	world := story.NewWorld(t, "MAX_DURATION=12s", "SAMPLE_RATE=1")
	w := scanWorld{world, world.AddJetstream()}
	w.jet.SetQuirks(q)
	w.Env = append(w.Env, "JETSTREAM_URL="+w.jet.URL)
	return w
}

func ago(d time.Duration) time.Time { return time.Now().Add(-d) }

// post adds n posts, which are step apart and end at last.
func (w scanWorld) post(n int, step time.Duration, last time.Time) {
	author := w.Account(fmt.Sprint("author", last.UnixNano()))
	for left := n - 1; left >= 0; left-- {
		w.jet.CommitAt(last.Add(-time.Duration(left)*step), author.Post("post"))
	}
}

// cursorsOfScan scans, checks that it read so many events and missed none, and returns the cursors that it asked for.
func (w scanWorld) cursorsOfScan(events int) (cursors []string) {
	w.T.Helper()
	before := len(w.jet.Requests(""))
	run := w.scan()
	kit.Equal(w.T, "events and gap", []int{run.Events, run.GapSeconds}, []int{events, 0})
	for _, request := range w.jet.Requests("")[before:] {
		cursor := request.URL.Query().Get("cursor")
		if n, _ := strconv.ParseInt(cursor, 10, 64); n >= 1e15 {
			cursor = "time"
		}
		cursors = append(cursors, cursor)
	}
	return cursors
}

func TestScanResumesByNumber(t *testing.T) {
	w := newStreamWorld(t, quirks{})
	w.post(3, time.Second, ago(20*time.Second))
	kit.Equal(t, "cursors of the first run", w.cursorsOfScan(0), []string{"time"})
	w.post(2, 0, time.Now())
	kit.Equal(t, "cursors after events that were only passed", w.cursorsOfScan(2), []string{"3"})
	kit.Equal(t, "cursors after events that were read", w.cursorsOfScan(0), []string{"5"})
	w.jet.SetFault(fakenet.Status(http.StatusServiceUnavailable))
	w.scanFrom(time.Time{}, model.RunDegraded)
	w.jet.SetFault(nil)
	kit.Equal(t, "cursors after an outage", w.cursorsOfScan(0), []string{"5"})
	kit.Equal(t, "events since a minute ago", w.scanFrom(ago(time.Minute), model.RunOK).Events, 5)
}

func TestANumberThatLeadsElsewhereGivesWayToTheTime(t *testing.T) {
	for name, c := range map[string]struct {
		quirks quirks
		fault  fakenet.Fault
		next   string
	}{
		"a later event has it":     {quirks: quirks{Renumber: -3}, next: "1007"},
		"an earlier event has it":  {quirks: quirks{Renumber: 2}, next: "1012"},
		"it is below the oldest":   {quirks: quirks{Renumber: 5000}, next: "6010"},
		"it is beyond the newest":  {quirks: quirks{Renumber: -1000}, next: "10"},
		"the answer is silence":    {quirks: quirks{Renumber: -1000, Quiet: true}, next: "10"},
		"the server is an old one": {quirks: quirks{Old: true}, next: "time"},
		"it is refused":            {fault: fakenet.Times(1, fakenet.Status(http.StatusBadRequest)), next: "1010"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newStreamWorld(t, quirks{Renumber: 1000})
			w.post(5, time.Second, ago(time.Minute))
			w.scanFrom(ago(90*time.Second), model.RunOK)
			w.post(5, time.Second, ago(time.Second))
			c.quirks.Renumber += 1000
			w.jet.SetQuirks(c.quirks)
			w.jet.SetFault(c.fault)
			kit.Equal(t, "cursors", w.cursorsOfScan(5), []string{"1005", "time"})
			kit.Equal(t, "cursors of the next run", w.cursorsOfScan(0), []string{c.next})
			w.Want("SELECT count(*) FROM posts", "10")
		})
	}
}

// asReleased leaves the stream as the releases that knew no numbers stored it.
func (w scanWorld) asReleased() {
	w.Exec(`UPDATE streams SET overlap = json_object('from', overlap->'from', 'recent', overlap->'recent')`)
}

func TestScanGoesOnFromWhatAnEarlierReleaseStored(t *testing.T) {
	w := newStreamWorld(t, quirks{})
	w.post(2, time.Second, ago(10*time.Second))
	w.scanFrom(ago(time.Minute), model.RunOK)
	w.asReleased()
	w.post(1, 0, time.Now())
	kit.Equal(t, "cursors", w.cursorsOfScan(1), []string{"time"})
	kit.Equal(t, "cursors of the next run", w.cursorsOfScan(0), []string{"3"})
}

func TestAnotherAddressTakesOverTheTimeAndNotTheNumber(t *testing.T) {
	w := newStreamWorld(t, quirks{})
	w.post(3, time.Second, ago(10*time.Minute))
	w.scanFrom(ago(11*time.Minute), model.RunOK)
	w.Labeler.Label(w.Account("a").DID, "spam")
	w.Drain()
	// Earlier releases left a row for each address.
	w.Exec(`INSERT INTO streams (kind, url, cursor, overlap, settled, updated_at)
		VALUES ('jetstream', 'wss://former.test/subscribe', 1700000000000000, '{"from":1700000000000000,"recent":null}', true, '2023-11-15')`)

	first := w.jet
	w.jet = w.AddJetstream()
	w.Env = append(w.Env, "JETSTREAM_URL="+w.jet.URL)
	w.post(1, 0, ago(10*time.Minute+30*time.Second))
	w.post(4, time.Minute, ago(time.Minute))
	kit.Equal(t, "cursors", w.cursorsOfScan(4), []string{"time"})
	w.Want("SELECT url FROM streams ORDER BY cursor", w.Labeler.StreamURL(), w.Settings().JetstreamURL)

	w.jet = first
	w.Env = append(w.Env, "JETSTREAM_URL="+w.jet.URL)
	w.post(1, 0, ago(30*time.Second))
	kit.Equal(t, "cursors on the way back", w.cursorsOfScan(1), []string{"time"})
}

func TestABusyStreamThatFallsSilentIsDegraded(t *testing.T) {
	w := newStreamWorld(t, quirks{Quiet: true})
	w.post(300, 10*time.Millisecond, ago(11*time.Minute))
	run := w.scanFrom(ago(12*time.Minute), model.RunDegraded)
	kit.Equal(t, "events", run.Events, 300)
	kit.Contains(t, story.Remarks(run), "was busy", "nothing since")
	w.Want("SELECT stopped, settled FROM streams", "down|false")
	w.scanFrom(time.Time{}, model.RunDegraded)
	w.asReleased()
	w.scanFrom(time.Time{}, model.RunDegraded)

	w.post(1, 0, time.Now())
	kit.Equal(t, "remarks once it is back", story.Remarks(w.scan()), "")
}

func TestAPauseInABacklogIsNoStall(t *testing.T) {
	w := newStreamWorld(t, quirks{Quiet: true})
	w.post(300, 10*time.Millisecond, ago(11*time.Minute))
	w.jet.SetFault(func(_ http.ResponseWriter, r *http.Request) bool {
		if r.URL.Query().Get("cursor") == "300" {
			w.post(1, 0, ago(time.Minute))
		}
		return false
	})
	kit.Equal(t, "events", w.scanFrom(ago(12*time.Minute), model.RunOK).Events, 301)
}

func TestAPauseInAReplayIsNoStall(t *testing.T) {
	w := newStreamWorld(t, quirks{Quiet: true})
	w.post(300, 10*time.Millisecond, ago(11*time.Minute))
	w.scanFrom(ago(12*time.Minute), model.RunDegraded)
	w.jet.SetFault(func(_ http.ResponseWriter, r *http.Request) bool {
		if r.URL.Query().Get("cursor") == "300" {
			w.post(1, 0, ago(time.Minute))
		}
		return false
	})
	kit.Equal(t, "events", w.scanFrom(ago(12*time.Minute), model.RunOK).Events, 301)
}

func TestOtherSilenceIsHealthy(t *testing.T) {
	for name, c := range map[string]struct {
		posts        int
		step, silent time.Duration
	}{
		"a short one": {300, time.Second, 8 * time.Minute},
		"few posts":   {20, time.Second, time.Hour},
		"slow posts":  {300, 2 * time.Minute, time.Hour},
	} {
		t.Run(name, func(t *testing.T) {
			w := newStreamWorld(t, quirks{Quiet: true})
			w.post(c.posts, c.step, ago(c.silent))
			run := w.scanFrom(ago(c.silent+time.Duration(c.posts-1)*c.step+10*time.Second), model.RunOK)
			kit.Equal(t, "events", run.Events, c.posts)
			kit.Equal(t, "remarks", story.Remarks(run)+story.Remarks(w.scan()), "")
		})
	}
}

func TestAQuietServerHasNoGap(t *testing.T) {
	t.Run("it has an older event", func(t *testing.T) {
		w := newStreamWorld(t, quirks{Quiet: true, Exact: true})
		w.post(2, 2*time.Hour, ago(time.Minute))
		run := w.scanFrom(ago(time.Hour), model.RunOK)
		kit.Equal(t, "events and gap", []int{run.Events, run.GapSeconds}, []int{1, 0})
	})
	t.Run("its last event has left the window since the last run", func(t *testing.T) {
		w := newStreamWorld(t, quirks{Quiet: true})
		w.post(1, 0, ago(3*time.Hour))
		w.scanFrom(ago(3*time.Hour+time.Second), model.RunOK)
		w.post(1, 0, time.Now())
		w.jet.SetQuirks(quirks{Quiet: true, Oldest: ago(time.Hour)})
		w.cursorsOfScan(1)
	})
	t.Run("it had none on the last run", func(t *testing.T) {
		w := newStreamWorld(t, quirks{Quiet: true, Old: true})
		w.scanFrom(ago(time.Hour), model.RunOK)
		w.post(1, 0, time.Now())
		w.cursorsOfScan(1)
	})
}

func TestEventsThatLeftTheReplayWindowAreAGap(t *testing.T) {
	for name, q := range map[string]quirks{"public": {}, "quiet": {Quiet: true}, "old": {Old: true}} {
		t.Run(name, func(t *testing.T) {
			w := newStreamWorld(t, q)
			w.post(1, 0, ago(3*time.Hour))
			w.scanFrom(ago(3*time.Hour+time.Second), model.RunOK)
			w.post(2, time.Hour, ago(time.Hour))
			q.Oldest = ago(90 * time.Minute)
			w.jet.SetQuirks(q)
			run := w.scan()
			kit.Equal(t, "events and hours of gap", []int{run.Events, run.GapSeconds / 3600}, []int{1, 2})
			w.cursorsOfScan(0)
		})
	}
}

func TestASlowStartHidesNoGap(t *testing.T) {
	w := newStreamWorld(t, quirks{Quiet: true})
	w.scanFrom(ago(72*time.Hour), model.RunOK)
	w.post(1, 0, ago(36*time.Hour))
	kit.Equal(t, "hours of gap", (w.scan().GapSeconds+60)/3600, 36)
}

func TestAServerThatWasEmptyLongAgoHasAGap(t *testing.T) {
	w := newStreamWorld(t, quirks{Quiet: true})
	w.scanFrom(ago(100*time.Hour), model.RunOK)
	w.Exec(fmt.Sprintf(`UPDATE streams SET overlap = json_merge_patch(overlap, '{"empty_at":%d}')`, ago(40*time.Hour).UnixMicro()))
	w.post(1, 0, time.Now())
	kit.Equal(t, "hours of gap", w.scan().GapSeconds/3600, 40)
}

func TestEventsComeCompressedAndStayBounded(t *testing.T) {
	w := newStreamWorld(t, quirks{})
	a := w.Account("a")
	w.jet.Commit(a.Post("before"))
	w.jet.Commit(a.Post(strings.Repeat("x", 9<<20)))
	w.jet.Commit(a.Post("after"))
	kit.Equal(t, "malformed", w.scanFrom(ago(time.Minute), model.RunOK, "MAX_DURATION=1m").Malformed, 1)
	w.Want("SELECT text FROM posts ORDER BY text", "after", "before")
	kit.Contains(t, w.jet.Requests("")[0].Header.Get("Sec-WebSocket-Extensions"), "permessage-deflate")
}

func TestCompressionOnOtherTermsIsDeclined(t *testing.T) {
	w := newStreamWorld(t, quirks{})
	w.jet.SetFault(fakenet.OtherCompression)
	w.post(1, 0, time.Now())
	kit.Equal(t, "events", w.scanFrom(ago(time.Minute), model.RunOK).Events, 1)
}
