//go:build e2e

package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

// BenchmarkManyLabelers follows 100 labelers, of which 30 refuse and 30 hang. One of the others has half of all labels.
func BenchmarkManyLabelers(b *testing.B) {
	w := kit.NewWorld(b, "WSS_URL=", "RATE_LIMIT=")
	var handles []string
	labels := 0
	for i := range 100 {
		labeler := w.AddLabeler(fmt.Sprint("labeler", i))
		handles = append(handles, labeler.Handle)
		switch {
		case i < 30:
			labeler.SetFault(fakenet.HangUp)
		case i < 45:
			labeler.SetFault(neverAnswer)
		case i < 60:
			labeler.SetQuirks(fakenet.Quirks{NoFutureCursor: true})
		default:
			count := 1000
			if i == 99 {
				count = 39_000
			}
			labeler.SetQuirks(fakenet.Quirks{KeepsHistory: true})
			story.Fill(labeler, "spam", count)
			labels += count
		}
	}
	skywatch := kit.Binary{T: b, Path: binaryPath, Dir: w.Dir, Env: w.Env}.With("LABELER=" + strings.Join(handles, ","))
	for _, name := range []string{"first", "second", "third"} {
		start := time.Now()
		run := kit.Decode[model.Run](b, skywatch.Run(3, "sync", "--no-hydrate", "--json").Stdout)
		b.ReportMetric(time.Since(start).Seconds(), name+"-run-s")
		kit.Equal(b, "labels", run.Labels, labels)
		w.Want("SELECT stopped, count(*) FROM streams GROUP BY ALL ORDER BY ALL", "caught_up|40", "down|60")
		labels = 0
	}
	b.ReportMetric(0, "ns/op")
}

func neverAnswer(_ http.ResponseWriter, r *http.Request) bool {
	<-r.Context().Done()
	return true
}
