//go:build e2e

package e2e

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	kit "skywatch/testkit"
)

var largeLabels = flag.Int("labels", 20_000_000, "the size of BenchmarkLarge's larger database")

// BenchmarkLarge is a run on a large database, and on a tenth of that.
func BenchmarkLarge(b *testing.B) {
	archives := [2]*archive{newArchive(b, *largeLabels/10), newArchive(b, *largeLabels)}
	compare := func(name string, run func(*archive) kit.Cost) {
		b.Run(name, func(b *testing.B) { compareSizes(b, archives, run) })
	}
	compareUsualRuns := func(rules string) {
		compare(rules+"/nothing new", func(a *archive) kit.Cost { return a.sync(b, 0, nil) })
		compare(rules+"/1000 new accounts", func(a *archive) kit.Cost { return a.sync(b, 1000, (*archive).stranger) })
		compare(rules+"/1000 known accounts", func(a *archive) kit.Cost { return a.sync(b, 1000, (*archive).regular) })
	}
	compareUsualRuns("no rules")
	for i, a := range archives {
		a.addAllRules()
		cost := a.sweep()
		b.Run(fmt.Sprint("rules/sweep ", i+1), func(b *testing.B) { reportCost(b, cost) })
	}
	compareUsualRuns("rules")
	for _, a := range archives {
		a.db.Exec("UPDATE subjects SET context_at = NULL")
	}
	compare("rules/only context to find", func(a *archive) kit.Cost { return a.sync(b, 0, nil) })
}

// compareSizes gives the medians of five runs on each archive, in turn.
func compareSizes(b *testing.B, archives [2]*archive, run func(*archive) kit.Cost) {
	var seconds, processor [2][]float64
	var peak [2]float64
	for range 5 {
		for i, a := range archives {
			cost := run(a)
			seconds[i], processor[i] = append(seconds[i], cost.Seconds), append(processor[i], cost.ProcessorSeconds)
			peak[i] = max(peak[i], cost.PeakMB)
		}
	}
	b.ReportMetric(0, "ns/op")
	for i, size := range []string{"small", "large"} {
		b.ReportMetric(median(seconds[i]), size+"-s")
		b.ReportMetric(median(processor[i]), size+"-cpu-s")
		b.ReportMetric(peak[i], size+"-MB")
	}
	b.ReportMetric(median(processor[1])/median(processor[0]), "x-cpu")
}

// BenchmarkSmallMachine is each command that reads the whole archive, in 512 MB.
func BenchmarkSmallMachine(b *testing.B) {
	for _, labels := range []int{1_000_000, 3_000_000, 5_000_000} {
		b.Run(fmt.Sprint(labels), func(b *testing.B) {
			a := newArchive(b, labels)
			a.Binary = a.With("GOMEMLIMIT=512MiB")
			a.write("rules/posts.json", `[{"label":"spam","comment":"c","check":"cafe","reportPost":true}]`)
			for _, command := range []struct {
				name string
				args []string
			}{
				{"export", []string{"export", "out"}},
				{"ids-only", []string{"export", "out", "--ids-only"}},
				{"from", []string{"export", "out", "--from", "180d"}},
				{"tables", []string{"export", "out", "--tables"}},
				{"query", []string{"query", "--format", "csv", "SELECT uri, text, labels FROM labeled_posts"}},
				{"status", []string{"status"}},
				{"report", []string{"report", "report.html"}},
				{"similar", []string{"similar", "0123456789abcdef"}},
				{"check", []string{"check", "--captured"}},
				{"forget", []string{"forget", "--yes", a.authors[0]}},
				{"compact", []string{"compact"}},
			} {
				b.Run(command.name, func(b *testing.B) {
					reportCost(b, a.Measure(command.args...))
					kit.Check(b, os.RemoveAll(filepath.Join(a.Dir, "out")))
				})
			}
			b.Run("new pdq rule", func(b *testing.B) {
				a.addImageRule()
				reportCost(b, a.sweep())
			})
			b.Run("upgrade", func(b *testing.B) {
				old := a.asSchema10(b)
				cost := a.Measure("query", "SELECT count(*) FROM labels", "--db-path", old)
				kit.Contains(b, cost.Stdout, fmt.Sprint(labels))
				reportCost(b, cost)
			})
		})
	}
}
