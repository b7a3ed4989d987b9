//go:build e2e

package e2e

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	kit "skywatch/testkit"
)

// debianPython is the one that has Debian's packages, whatever comes first in PATH.
const debianPython = "/usr/bin/python3"

type score struct{ precision, recall, chance float64 }

// trainBaseline runs the lines in docs/datasets.md on the export in dir.
func trainBaseline(t *testing.T, dir string) map[string]score {
	lines := regexp.MustCompile("(?s)```python\n(.*?)```").FindStringSubmatch(kit.Files(t, "../docs")["datasets.md"])[1]
	python := exec.CommandContext(t.Context(), debianPython, "-c", lines)
	python.Dir = dir
	output, err := python.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: this test needs Debian's python3-sklearn\n%s", err, output)
	}
	t.Logf("\n%s", output)
	scores := map[string]score{}
	for line := range strings.Lines(string(output)) {
		var label string
		var s score
		var labeled, all float64
		_, err := fmt.Sscanf(line, "%s precision %f recall %f (%f of %f", &label, &s.precision, &s.recall, &labeled, &all)
		kit.Check(t, err)
		s.chance = labeled / all
		scores[label] = s
	}
	return scores
}

// postsByTopic writes posts of common words. Those of a topic mostly have one of its own words too, and a few others do.
func postsByTopic(random *rand.Rand, topics []string, count int) (texts, ofTopic []string) {
	for range count {
		words := make([]string, 12)
		for i := range words {
			words[i] = fmt.Sprint("word", random.IntN(400))
		}
		topic := topics[random.IntN(len(topics))]
		if words[0] = fmt.Sprint(topic, random.IntN(8)); random.IntN(10) == 0 {
			words[0] = fmt.Sprint(topics[random.IntN(len(topics))], random.IntN(8))
		}
		texts, ofTopic = append(texts, strings.Join(words, " ")), append(ofTopic, topic)
	}
	return texts, ofTopic
}

func TestTheBaselineInTheDocsLearnsLabelsAndNotNoise(t *testing.T) {
	for _, isShuffled := range []bool{false, true} {
		t.Run(fmt.Sprint("shuffled=", isShuffled), func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			texts, labels := postsByTopic(random, []string{"spam", "rude", "", ""}, 4000)
			if isShuffled {
				random.Shuffle(len(labels), func(i, j int) { labels[i], labels[j] = labels[j], labels[i] })
			}
			w := kit.NewWorld(t)
			jet := w.AddJetstream()
			for i, text := range texts {
				if post := w.Account(fmt.Sprint("author", i)).Post(text); labels[i] == "" {
					jet.Commit(post)
				} else {
					w.Labeler.Label(post.URI, labels[i])
				}
			}
			skywatch := kit.Binary{T: t, Path: binaryPath, Dir: w.Dir, Env: w.Env}
			skywatch.Run(0, "sync", "--until-caught-up")
			skywatch.Run(0, "scan", "--jetstream-url", jet.URL, "--sample-rate", "1", "--since", "1m")
			skywatch.Run(0, "export", "my-dataset", "--format", "jsonl")

			scores := trainBaseline(t, w.Dir)
			kit.Equal(t, "labels", len(scores), 2)
			for label, s := range scores {
				kit.Equal(t, label+" beats chance", s.precision > s.chance+0.15, !isShuffled)
				kit.Equal(t, label+" is mostly found", s.recall > 0.7, !isShuffled)
			}
		})
	}
}

func TestTheBaselineWorksOnTheDemo(t *testing.T) {
	u := (&testnet{}).user(t)
	u.Run(0, "demo")
	u.Run(0, "export", "my-dataset", "--format", "jsonl", "--split", "60,0,40", "--db-path", "skywatch-demo/demo.duckdb")
	scores := trainBaseline(t, u.Dir)
	kit.Equal(t, "labels", len(scores), 3)
	for label, s := range scores {
		kit.Equal(t, label+" beats chance", s.precision > 2*s.chance, true)
	}
}
