package moderate_test

import (
	"fmt"
	"log/slog"
	"testing"
	"time"

	"skywatch/fetch"
	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/job"
	"skywatch/moderate"
	"skywatch/store"
	"skywatch/wire"

	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

// planOneStep is a run that has time for no more. It reports whether steps are left, and whether it sent anything.
func planOneStep(w story.World) (isSweeping, hasSent bool) {
	setup, log := wire.Sync(w.Settings()), slog.New(slog.DiscardHandler)
	set, err := setup.Moderation.LoadRules(log)
	kit.Check(w.T, err)
	client := fetch.NewClient(setup.Network)
	defer client.Close()
	j, err := job.Begin(w.T.Context(), setup.Job, job.Terms{Command: "sync", Limits: client}, log)
	kit.Check(w.T, err)
	m := &moderate.Moderator{Options: setup.Moderation, Job: j, Client: client, Rules: set}
	commitLate := func() error {
		j.Extend(-time.Hour)
		defer j.Extend(time.Hour)
		return m.Commit(moderate.Reading{Streams: j.Streams(model.LabelStream)})
	}
	open := func() error { return m.Open(func(*store.Tx) error { return nil }) }
	summary, err := j.Finish(run.InOrder(open, m.ReadLists, commitLate, m.Act))
	kit.Check(w.T, err)
	return m.IsSweeping(), summary.Sent > 0
}

func TestANewImageRuleGoesThroughTheArchiveInStepsThatSpanRuns(t *testing.T) {
	w, _ := story.NewActingWorld(t)
	rule := `[{"phashes":["%s"],"algorithm":"pdq","label":"known","comment":"Known","toLabel":true}]`
	w.Write("rules/blobs.json", fmt.Sprintf(rule, w.HashesOf(2).PDQ))
	oldest := w.LabeledPost(w.Account("a"), "oldest", fakenet.JPEG(1))
	w.LabeledPost(w.Account("b"), "only the old rule wants this", fakenet.JPEG(2))
	w.Sync("APPLY_ACTIONS=false")
	w.Exec("INSERT INTO blobs (post_uri, blob_cid, is_image) SELECT i, i, false FROM range(120000) t(i)")
	newest := w.LabeledPost(w.Account("c"), "newest", fakenet.JPEG(1))
	w.Sync("APPLY_ACTIONS=false")

	w.Write("rules/blobs.json", fmt.Sprintf(rule, w.HashesOf(1).PDQ))
	for range 2 {
		isSweeping, hasSent := planOneStep(w)
		kit.Equal(t, "steps are left, and it has sent", []bool{isSweeping, hasSent}, []bool{true, false})
		w.Want("SELECT uri FROM matches", newest.URI)
	}
	during := w.LabeledPost(w.Account("d"), "captured during the sweep", fakenet.JPEG(1))
	w.Sync()
	w.WantEvents("label "+oldest.URI+" known", "label "+newest.URI+" known", "label "+during.URI+" known")
}

func TestAChangedThresholdIsCheckedForAllAccountsBeforeAnythingIsSent(t *testing.T) {
	w, _ := story.NewActingWorld(t)
	w.Write("tracked-labels.json", `[{"label":"spam","threshold":2,"accountLabel":"repeat","accountComment":"Again"}]`)
	var offenders []string
	for i := range 10 {
		offenders = append(offenders, fmt.Sprint("thrice", i))
		w.Strike(offenders[i], 1, 2, 3)
		w.Strike(fmt.Sprint("twice", i), 1, 2)
	}
	w.Drain("APPLY_ACTIONS=false")
	w.Exec(`INSERT INTO labels (uri, did, did_key, val, cts, src, signature)
		SELECT i, i, key_of(i::VARCHAR), 'spam', '2020-01-01', 'did:plc:other', 'invalid' FROM range(410000) t(i)`)

	w.Write("tracked-labels.json", story.ThreeStrikes)
	isSweeping, hasSent := planOneStep(w)
	kit.Equal(t, "steps are left, and it has sent", []bool{isSweeping, hasSent}, []bool{true, false})
	w.Drain()
	w.WantEvents(story.Punished(offenders...)...)
}

func TestChangedListsAreCheckedForAllAccountsBeforeAnyoneIsAdded(t *testing.T) {
	w := newListWorld(t)
	for i := range 10 {
		w.Labeler.Label(fakenet.DID(fmt.Sprint("spammer", i)), "spam")
		w.Labeler.Label(fakenet.DID(fmt.Sprint("scammer", i)), "scam")
	}
	w.Drain("APPLY_ACTIONS=false")
	w.Exec(`INSERT INTO labels (uri, did, did_key, val, cts, src, signature)
		SELECT i, i, key_of(i::VARCHAR), 'scam', '2020-01-01', 'did:plc:other', 'invalid' FROM range(410000) t(i)`)

	w.Write("lists.json", `[{"label":"scam","rkey":"main"}]`)
	for _, isLast := range []bool{false, false, true} {
		isSweeping, hasSent := planOneStep(w.World)
		kit.Equal(t, "steps are left, and it has sent", []bool{isSweeping, hasSent}, []bool{!isLast, isLast})
	}
}
