package moderate_test

import (
	"fmt"
	"testing"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func TestKnownImagesMatchOldAndNewCaptures(t *testing.T) {
	w, _ := story.NewActingWorld(t)
	a, b, exempt := w.Account("a"), w.Account("b"), w.Account("exempt")
	copied := fakenet.EncodeJPEG(fakenet.Picture(1, 320, 240), 60)
	old := w.LabeledPost(a, "captured before the rule", copied)
	w.LabeledPost(a, "unrelated", fakenet.JPEG(3))
	w.LabeledPost(exempt, "exempt", copied)
	overruled := w.LabeledPost(w.Account("overruled"), "a moderator said no", copied)
	w.Labeler.Negate(overruled.URI, "known")
	w.Sync()

	downloads := len(w.PDS.Requests("getBlob"))
	w.Write("rules/blobs.json", fmt.Sprintf(`[
		{"phashes":["%s"],"label":"known","comment":"Known","label_post":true,"report_acct":true,"ignoreDID":["%s"]},
		{"phashes":["%s"],"algorithm":"pdq","label":"worse","comment":"Worse","takedownPost":true,"takedownAcct":true}]`,
		w.HashesOf(1).Ahash, exempt.DID, w.HashesOf(2).PDQ))
	w.Sync()
	kit.Equal(t, "downloads", len(w.PDS.Requests("getBlob")), downloads)
	w.Want("SELECT evidence->>'rule_hash', (evidence->>'hash') = ahash, (evidence->'distance')::INT = hamming_distance(ahash, evidence->>'rule_hash') "+
		"FROM actions JOIN blobs ON uri = post_uri", w.HashesOf(1).Ahash+"|true|true")

	again := w.LabeledPost(a, "again", fakenet.JPEG(1))
	b.SetProfile("B", "", fakenet.JPEG(2))
	w.Labeler.Label(b.DID, "spam")
	for range 3 {
		w.Sync()
	}
	w.WantEvents("label "+old.URI+" known", "label "+again.URI+" known", "report "+a.DID, "takedown "+b.DID)
}

func TestReplacedAvatarIsNoLongerAReason(t *testing.T) {
	w, _ := story.NewActingWorld(t)
	w.Write("rules/blobs.json", `[{"phashes":["`+w.HashesOf(1).Ahash+`"],"label":"known","comment":"Known","takedownAcct":true}]`)
	a := w.Account("a")
	for seed := range uint64(2) {
		a.SetProfile("A", "", fakenet.JPEG(seed+1))
		w.Labeler.Label(a.DID, "spam")
		w.Sync(fmt.Sprint("APPLY_ACTIONS=", seed == 1))
	}
	w.Want("SELECT kind, state FROM actions", "takedown|dropped")
	w.WantEvents()
}
