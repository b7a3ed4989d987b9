package moderate_test

import (
	"fmt"
	"log/slog"
	"testing"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/fakenet"
	"skywatch/internal/run"
	"skywatch/moderate"
	"skywatch/moderate/rules"
	"skywatch/store"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

// planOneStep is a run that has time for no more. It reports whether steps are left, and whether it would send anything.
func planOneStep(w story.World) (isSweeping, wouldSend bool) {
	settings := w.Settings()
	set, err := rules.Load(settings)
	kit.Check(w.T, err)
	m := &moderate.Moderator{Rules: set, Settings: settings, Reporter: run.NewReport(w.T.Context(), "sync", slog.New(slog.DiscardHandler))}
	m.Client = fetch.NewClient(settings, nil)
	defer m.Client.Close()
	kit.Check(w.T, store.For(settings).Read(w.T.Context(), m.Load))
	m.ReadLists(w.T.Context())
	kit.Check(w.T, store.For(settings).Write(w.T.Context(), func(tx *store.Tx) error {
		if _, err := m.Plan(tx, moderate.Labelers{{DID: syntax.DID(w.Labeler.DID), ReadAt: time.Now()}}); err != nil {
			return err
		}
		outbox, err := m.Due(tx)
		wouldSend = outbox != nil
		return err
	}))
	return m.IsSweeping(), wouldSend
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
		isSweeping, wouldSend := planOneStep(w)
		kit.Equal(t, "steps are left, and it would send", []bool{isSweeping, wouldSend}, []bool{true, false})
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
	isSweeping, wouldSend := planOneStep(w)
	kit.Equal(t, "steps are left, and it would send", []bool{isSweeping, wouldSend}, []bool{true, false})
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
		isSweeping, wouldSend := planOneStep(w.World)
		kit.Equal(t, "steps are left, and it would send", []bool{isSweeping, wouldSend}, []bool{!isLast, isLast})
	}
}
