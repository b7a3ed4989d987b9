//go:build e2e

package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/testkit"
)

// docs/performance.md has the command and the figures. Each benchmark does its own repeating, so b.N is ignored.

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// compare times a fresh user's run and the bare client in turn, three times.
func (n *testnet) compare(b *testing.B, bare func() float64, args ...string) (run model.Run) {
	var ours, theirs []float64
	peak := 0.0
	for range 3 {
		theirs = append(theirs, bare())
		n.do("reset-requests")

		cost := n.user(b).Measure(append([]string{"sync", "--json"}, args...)...)
		ours, peak, run = append(ours, cost.Seconds), max(peak, cost.PeakMB), kit.Decode[model.Run](b, cost.Stdout)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(ours), "s")
	b.ReportMetric(median(theirs), "bare-s")
	b.ReportMetric(median(ours)/median(theirs), "x-bare")
	b.ReportMetric(peak, "peak-MB")
	return run
}

func (n *testnet) count(part string) (total float64) {
	for name, requests := range n.requests() {
		if strings.Contains(name, part) {
			total += float64(requests)
		}
	}
	return total
}

func (u user) megabytes() float64 { return float64(len(u.db.Bytes())) / 1e6 }

func BenchmarkBulk(b *testing.B) {
	n := up(b)
	n.do("bulk")
	bare := func() float64 { return n.bareCapture(b, 2040, 200) }
	for _, limit := range []string{"", "0"} {
		b.Run("RATE_LIMIT="+limit, func(b *testing.B) {
			run := n.compare(b, bare, "--rate-limit="+limit)
			kit.Equal(b, "counts", run.Counts, model.Counts{Labels: 2040, Posts: 2000, Profiles: 40, Images: 200})
			b.ReportMetric(n.count("appview app.bsky"), "AppView-requests")
			b.ReportMetric(n.count("getBlob"), "blob-requests")
		})
	}
	whole := n.user(b)
	whole.Run(0, "sync")
	b.Run("nothing new", func(b *testing.B) {
		n.do("reset-requests")
		var seconds []float64
		for range 9 {
			seconds = append(seconds, whole.Measure("sync").Seconds)
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(median(seconds), "s")
		b.ReportMetric(n.count(""), "requests")
	})
	b.Run("300 small runs", func(b *testing.B) {
		u := n.user(b)
		for range 300 {
			u.Run(0, "sync", "--max-labels", "7", "--rate-limit", "0")
		}
		kit.Equal(b, "capture", u.db.Captured(), whole.db.Captured())
		b.ReportMetric(u.megabytes(), "MB")
		b.ReportMetric(whole.megabytes(), "one-run-MB")
	})
}

func BenchmarkLabels(b *testing.B) {
	const labels = 50_000
	n := up(b)
	n.do("labels", fmt.Sprintf(`{"count":%d}`, labels))
	for _, verify := range []string{"true", "false"} {
		b.Run("VERIFY_SIGNATURES="+verify, func(b *testing.B) {
			run := n.compare(b, func() float64 { return n.bareSocket(labels, func([]byte) {}) }, "--no-hydrate", "--verify-signatures="+verify)
			kit.Equal(b, "labels", run.Labels, labels)
		})
	}
}

// BenchmarkCatchUp uses the fake network, because the real one takes too long to make that many posts.
func BenchmarkCatchUp(b *testing.B) {
	network := fakenet.New()
	defer network.Close()
	var author *fakenet.Account
	issued := 0
	for _, labels := range []int{50_000, 500_000} {
		for ; issued < labels; issued++ {
			if issued%10 == 0 {
				author = network.Account(fmt.Sprint("author", issued))
			}
			post := author.Post(strings.Repeat(fakenet.DID(fmt.Sprint(issued)), 8))
			label := network.Labeler.Encode(fakenet.Label{URI: post.URI, CID: post.CID, Val: "spam"})
			network.Labeler.IssueFrame(func(seq int64) []byte { return fakenet.LabelsFrame(seq, label) })
		}
		b.Run(fmt.Sprint(labels), func(b *testing.B) {
			cost := (&testnet{env: network.Env()}).user(b).Measure("sync", "--until-caught-up", "--json")
			kit.Equal(b, "counts", kit.Decode[model.Run](b, cost.Stdout).Counts, model.Counts{Labels: labels, Posts: labels})
			b.ReportMetric(cost.PeakMB, "peak-MB")
		})
	}
}

// BenchmarkPDSLimit runs back to back for six minutes, with more blobs than the PDS allows in that time.
func BenchmarkPDSLimit(b *testing.B) {
	n := up(b, "--rate-limits")
	for range 4 {
		n.do("bulk", `{"accounts":10,"postsEach":100,"imageEvery":1,"width":160}`)
	}
	u := n.user(b)
	n.do("reset-requests")
	for start := time.Now(); time.Since(start) < 6*time.Minute; {
		u.Run(0, "sync", "--max-duration", "30s")
	}
	u.db.Want("SELECT count(*) FILTER (state = 'pending') > 0 FROM blobs", "true")
	b.ReportMetric(n.count("getBlob 200"), "blobs")
	b.ReportMetric(n.count(" 429"), "429s")
}
