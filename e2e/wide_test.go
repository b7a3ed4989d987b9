//go:build e2e

package e2e

import (
	"fmt"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"skywatch/internal/model"
	kit "skywatch/testkit"
)

// These run once each, with default settings, on the simulation in widenet/. b.N is ignored.

// number runs a query that returns one number.
func (u user) number(format string, args ...any) float64 {
	u.T.Helper()
	value, err := strconv.ParseFloat(u.db.Rows(fmt.Sprintf(format, args...))[0], 64)
	kit.Check(u.T, err)
	return value
}

// settled counts the subjects that are gone, or captured with no image outstanding. None may be in the wrong state.
func (u user) settled(subjects []wideSubject) (count float64) {
	u.T.Helper()
	states := map[string]model.State{}
	for _, row := range u.db.Rows(`
		SELECT uri, state FROM subjects
		WHERE state IN ('captured', 'gone') AND uri NOT IN (SELECT uri FROM all_blobs WHERE is_image AND phash IS NULL)`) {
		uri, state, _ := strings.Cut(row, "|")
		states[uri] = model.State(state)
	}
	for _, subject := range subjects {
		if state, isSettled := states[subject.URI]; isSettled {
			kit.Equal(u.T, subject.URI+" is captured", state == model.Captured, subject.Exists)
			count++
		}
	}
	return count
}

// checkWideCapture holds for a capture of widenet, however far it got.
func (u user) checkWideCapture(run model.Run) {
	u.T.Helper()
	kit.Equal(u.T, "invalid, malformed and failed", []int{run.InvalidSignatures, run.Malformed, run.Failed}, []int{0, 0, 0})
	u.db.Want("SELECT count(*), count(DISTINCT seq) FROM labels", fmt.Sprintf("%d|%[1]d", run.Labels))
	u.db.Want("SELECT count(*) FROM labels ANTI JOIN subjects USING (uri)", "0")
	u.db.Want("SELECT count(DISTINCT pdq) <= 4 FROM all_blobs", "true") // widenet paints four pictures
}

func reportWideCost(b *testing.B, cost kit.Cost, seen wideTally) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(cost.Seconds, "s")
	b.ReportMetric(cost.PeakMB, "peak-MB")
	b.ReportMetric(seen.Refused, "429s")
	b.ReportMetric(seen.ImageBytes/1e6, "image-traffic-MB")
}

// BenchmarkWideRun is one run with more work than fits its time.
func BenchmarkWideRun(b *testing.B) {
	const labels = 20_000
	n := upWide(b, "-labels", fmt.Sprint(labels))
	u := n.user()
	cost := u.Measure("sync", "--max-duration", "2m", "--json")
	seen := n.tally()
	u.checkWideCapture(kit.Decode[model.Run](b, cost.Stdout))

	images := u.number("SELECT count(DISTINCT blob_cid) FROM all_blobs WHERE phash IS NOT NULL")
	gone := u.number("SELECT count(*) FROM subjects WHERE state = 'gone'")
	downloads := seen.Images + seen.ImagesAgain
	reportWideCost(b, cost, seen)
	b.ReportMetric(images, "images")
	b.ReportMetric(u.number("SELECT count(*) FROM context_posts"), "context-posts")
	b.ReportMetric(images+gone, "images+gone")
	b.ReportMetric(100*(downloads-images)/max(downloads, 1), "%-downloads-unused")
	b.ReportMetric(u.settled(n.newest(labels)), "subjects-settled")
	b.ReportMetric(u.megabytes(), "database-MB")
}

// BenchmarkWideCatchUp is the first four minutes of a catch-up that would take many hours.
func BenchmarkWideCatchUp(b *testing.B) {
	const labels, stopAfter = 1_000_000, 4 * time.Minute
	n := upWide(b, "-labels", fmt.Sprint(labels))
	u := n.user()
	process := u.Start("sync", "--until-caught-up", "--json")
	stop := time.AfterFunc(stopAfter, func() { _ = process.Process.Signal(syscall.SIGTERM) })
	defer stop.Stop()
	cost := process.Cost()
	seen, newest := n.tally(), n.newest(1000)
	u.checkWideCapture(kit.Decode[model.Run](b, cost.Stdout))

	reportWideCost(b, cost, seen)
	missing := labels - u.number("SELECT count(*) FROM labels WHERE seq <= %d", seen.HistoryLastSeq)
	b.ReportMetric(missing, "labels-missing")
	if missing == 0 {
		b.ReportMetric(u.secondsUntilStored(labels), "labels-at-head-s")
	}
	b.ReportMetric(float64(len(newest)), "newest-subjects")
	b.ReportMetric(u.settled(newest), "newest-settled")
	b.ReportMetric(seen.LivePosts, "live-posts")
	b.ReportMetric(seen.LivePostsAsked, "live-posts-asked")
	b.ReportMetric(seen.LiveDelay, "live-delay-max-s")
	b.ReportMetric(u.megabytes(), "database-MB")
}

// secondsUntilStored is the time from the first run's start to the end of the run that brought the labels to that many.
func (u user) secondsUntilStored(labels int) float64 {
	u.T.Helper()
	return u.number(`
		SELECT min(ended) FROM (
			SELECT epoch(started_at - min(started_at) OVER ()) + seconds AS ended, sum(labels) OVER (ORDER BY started_at) AS so_far
			FROM runs
		) WHERE so_far >= %d`, labels)
}

// BenchmarkWideScan is five minutes of posts, with an image rule that none of them matches.
func BenchmarkWideScan(b *testing.B) {
	const span, postsPerSecond = 5 * time.Minute, 45
	n := upWide(b, "-labels", "10", "-live", "0")
	u := n.user()
	u.write("rules/blobs.json", `[{"phashes":["a5c3e1978b6d4f20"],"label":"known","comment":"c","reportPost":true}]`)
	cost := u.Measure("scan", "--since", span.String(), "--json")
	run := kit.Decode[model.Run](b, cost.Stdout)
	kit.Equal(b, "matches and dropped events", []int{run.Matched, run.Dropped}, []int{0, 0})
	if want := int(span.Seconds()) * postsPerSecond; run.Events < want {
		b.Errorf("the scan read %d events, want at least %d", run.Events, want)
	}

	reportWideCost(b, cost, n.tally())
	b.ReportMetric(float64(run.Images), "images")
	b.ReportMetric(float64(run.QueuedEvents), "events-left-queued")
}
