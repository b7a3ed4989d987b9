package sync

import (
	"fmt"
	"testing"

	"skywatch/hashing"
	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/internal/testkit"
)

func (w world) hashesOf(seed uint64) model.Hashes {
	hashes, err := hashing.NewPool().Hash(w.T.Context(), fakenet.JPEG(seed))
	kit.Check(w.T, err)
	return hashes
}

func TestKnownImagesMatchOldAndNewCaptures(t *testing.T) {
	w, _ := newActingWorld(t)
	a, b, exempt := w.Account("a"), w.Account("b"), w.Account("exempt")
	copied := fakenet.EncodeJPEG(fakenet.Picture(1, 320, 240), 60)
	old := w.labeledPost(a, "captured before the rule", copied)
	w.labeledPost(a, "unrelated", fakenet.JPEG(3))
	w.labeledPost(exempt, "exempt", copied)
	overruled := w.labeledPost(w.Account("overruled"), "a moderator said no", copied)
	w.Labeler.Negate(overruled.URI, "known")
	w.sync()

	downloads := len(w.PDS.Requests("getBlob"))
	w.Write("rules/blobs.json", fmt.Sprintf(`[
		{"phashes":["%s"],"label":"known","comment":"Known","label_post":true,"report_acct":true,"ignoreDID":["%s"]},
		{"phashes":["%s"],"algorithm":"pdq","label":"worse","comment":"Worse","takedownPost":true,"takedownAcct":true}]`,
		w.hashesOf(1).Ahash, exempt.DID, w.hashesOf(2).PDQ))
	w.sync()
	kit.Equal(t, "downloads", len(w.PDS.Requests("getBlob")), downloads)
	w.Want("SELECT evidence->>'rule_hash', (evidence->>'hash') = ahash, (evidence->'distance')::INT = hamming_distance(ahash, evidence->>'rule_hash') "+
		"FROM actions JOIN blobs ON uri = post_uri", w.hashesOf(1).Ahash+"|true|true")

	again := w.labeledPost(a, "again", fakenet.JPEG(1))
	b.SetProfile("B", "", fakenet.JPEG(2))
	w.Labeler.Label(b.DID, "spam")
	for range 3 {
		w.sync()
	}
	w.wantEvents("label "+old.URI+" known", "label "+again.URI+" known", "report "+a.DID, "takedown "+b.DID)
}

func TestReplacedAvatarIsNoLongerAReason(t *testing.T) {
	w, _ := newActingWorld(t)
	w.Write("rules/blobs.json", `[{"phashes":["`+w.hashesOf(1).Ahash+`"],"label":"known","comment":"Known","takedownAcct":true}]`)
	a := w.Account("a")
	for seed := range uint64(2) {
		a.SetProfile("A", "", fakenet.JPEG(seed+1))
		w.Labeler.Label(a.DID, "spam")
		w.sync(fmt.Sprint("APPLY_ACTIONS=", seed == 1))
	}
	w.Want("SELECT kind, state FROM actions", "takedown|dropped")
	w.wantEvents()
}
