package drain_test

import (
	"fmt"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/sync"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func TestTheLastWordOfASecondWins(t *testing.T) {
	second := time.Now().Truncate(time.Second)
	given := fakenet.Label{URI: fakenet.DID("a"), Val: "spam", Cts: second}
	withdrawn, expired, extended := given, given, given
	withdrawn.Neg, expired.Exp, extended.Exp = true, second, second.Add(time.Hour)
	for name, c := range map[string]struct {
		labels []fakenet.Label
		active string
	}{
		"given again":     {[]fakenet.Label{given, withdrawn, given}, "1"},
		"withdrawn again": {[]fakenet.Label{given, withdrawn, given, withdrawn}, "0"},
		"extended":        {[]fakenet.Label{expired, extended}, "1"},
		"cut short again": {[]fakenet.Label{expired, given, expired}, "0"},
	} {
		for _, how := range []string{"in one run", "a run each", "in one frame"} {
			t.Run(name+" "+how, func(t *testing.T) {
				w := story.NewWorld(t)
				w.Labeler.SetQuirks(fakenet.Quirks{KeepsHistory: true})
				if how == "in one frame" {
					w.Labeler.Issue(c.labels...)
				} else {
					for _, label := range c.labels {
						if w.Labeler.Issue(label); how == "a run each" {
							w.Drain()
						}
					}
				}
				const state = "SELECT count(*), (SELECT count(*) FROM active_labels) FROM labels"
				want := fmt.Sprint(len(c.labels), "|", c.active)
				w.Drain()
				w.Want(state, want)

				w.Exec("DELETE FROM labels WHERE id = (SELECT max(id) FROM labels)") // as an earlier release lost it
				for _, found := range []int{1, 0} {
					kit.Equal(t, "labels of a replay", w.SyncWith(sync.Options{NoHydrate: true, Cursor: new(int64(0))}, model.RunOK).Labels, found)
					w.Want(state, want)
				}
			})
		}
	}
}

func TestAReplayRepairsATieWhoseLabelWasRepeated(t *testing.T) {
	w := story.NewWorld(t)
	w.Labeler.SetQuirks(fakenet.Quirks{KeepsHistory: true})
	second := time.Now().Truncate(time.Second)
	for _, neg := range []bool{false, false, true, false} {
		w.Labeler.Issue(fakenet.Label{URI: fakenet.DID("a"), Val: "spam", Cts: second, Neg: neg})
	}
	w.Drain()
	w.Exec("DELETE FROM labels WHERE seq = 4; UPDATE labels SET seq = 1 WHERE seq = 2") // as an earlier release stored it
	w.SyncWith(sync.Options{NoHydrate: true, Cursor: new(int64(0))}, model.RunOK)
	w.Want("SELECT count(*) FROM active_labels", "1")
}

func TestTheFirstYearsAreTimes(t *testing.T) {
	w := story.NewWorld(t)
	for i, moment := range []string{"0000-01-01T00:00:00.000Z", "0001-01-01T00:00:00.000Z"} {
		for _, times := range [][2]string{{moment, ""}, {"2026-01-01T00:00:00Z", moment}} {
			label := map[string]string{"src": w.Labeler.DID, "uri": fakenet.DID(fmt.Sprint(i, times)), "val": "spam", "cts": times[0], "exp": times[1]}
			w.Labeler.IssueFrame(func(seq int64) []byte { return fakenet.LabelsFrame(seq, fakenet.CBOR(label)) })
		}
	}
	w.Sync()
	w.SyncWith(sync.Options{Cursor: new(int64(0))}, model.RunOK)
	w.Want("SELECT year(cts), year(exp) FROM labels ORDER BY id", "0|NULL", "2026|0", "1|NULL", "2026|1")
	w.Want("SELECT count(*), (SELECT count(*) FROM malformed_labels) FROM active_labels", "2|0")
}
