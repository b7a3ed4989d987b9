package scan_test

import (
	"fmt"
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/moderate"
	"skywatch/moderate/rules"
	"skywatch/store"
	"skywatch/wire"

	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func TestPicturesWaitUntilEveryLabelerHasBeenRead(t *testing.T) {
	w := newScanWorld(t, "NEVER_FETCH_LABELS=harmful")
	w.Write("rules/blobs.json", fmt.Sprintf(`[{"phashes":[%q],"algorithm":"pdq","label":"known","comment":"Known"}]`, w.HashesOf(1).PDQ))
	w.jet.Commit(w.Account("a").Post("picture", fakenet.JPEG(1)))
	kit.Contains(t, story.Remarks(w.scan()), "downloads wait")
	w.Drain()
	kit.Contains(t, story.Remarks(w.scan("LABELER=unread.test")), "downloads wait")
	kit.Equal(t, "downloads", len(w.PDS.Requests("getBlob")), 0)
	kit.Equal(t, "matches once all is read", w.scan().Matched, 1)
}

func TestARuleThatMatchesTooMuchOfSeveralScansIsHeldWithWhatWaits(t *testing.T) {
	w := newScanWorld(t)
	w.Write("rules/posts.json", `[{"label":"spam","comment":"Coins","check":"/coins| |airdrop/","reportPost":true}]`)
	author := w.Account("a")
	post := func() {
		for i := range 600 {
			w.jet.Commit(author.Post([]string{"plain", "plain", "plain", "two words"}[i%4]))
		}
	}
	post()
	kit.Equal(t, "planned by the first scan", w.scan("APPLY_ACTIONS=false").Planned, 150)
	post()
	kit.Contains(t, story.Remarks(w.scan()), "matched 300 of the 1200")
	w.WantEvents()
}

func TestTheLastLookTakesInThePostBehindAnActionOnItsAuthor(t *testing.T) {
	w := newScanWorld(t)
	w.Write("rules/posts.json", `[{"label":"spam","comment":"Kettle","check":"kettle","reportAcct":true}]`)
	post := w.jet.Commit(w.Account("a").Post("kettle"))
	w.scan("APPLY_ACTIONS=false")
	w.Labeler.Label(post.URI, "spam")
	w.Labeler.Negate(post.URI, "spam")
	w.scan()
	w.WantEvents()
}

func TestWhatAnUndoneRuleFoundIsNoStrike(t *testing.T) {
	w := newScanWorld(t)
	w.Write("rules/posts.json", `[{"name":"kettles","label":"spam","comment":"Kettle","check":"kettle","trackOnly":true}]`)
	author := w.Account("a")
	for range 3 {
		w.jet.Commit(author.Post("kettle"))
	}
	w.scan()
	set, err := rules.Load(wire.Rules(w.Settings()))
	kit.Check(t, err)
	kit.Check(t, wire.DB(w.Settings()).Edit(t.Context(), func(tx *store.Tx) error {
		_, err := moderate.Undo(tx, moderate.Choice{Name: "kettles", RuleIDs: set.IDsNamed("kettles")})
		return err
	}))
	w.Write("tracked-labels.json", story.ThreeStrikes)
	w.Drain()
	w.WantEvents()
}
