package hydrate_test

import (
	"bytes"
	"strings"
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/testkit/story"
)

func TestHostileRecordsDoNotFailTheTransaction(t *testing.T) {
	w := story.NewWorld(t)
	a := w.Account("a")
	nest := func(depth int) string { return `{"x":` + strings.Repeat("[", depth) + strings.Repeat("]", depth) + `}` }
	for name, record := range map[string]string{
		"nul":       `{"text":"a\u0000b","tags":["\u0000"]}`,
		"utf8":      "{\"text\":\"a\xffb\",\"tags\":[\"\xed\xa0\x80\"]}",
		"surrogate": `{"text":"a\ud800b \ud83d\ude00 \\ud800","langs":["\uDC00"],"\ud800":1}`,
		"date":      `{"text":"date","createdAt":"2024-02-30T25:00:00Z","n":1e999999}`,
		"deep":      nest(200),
		"deeper":    nest(20_000),
		"large":     `{"text":"` + strings.Repeat("x", 3<<20) + `"}`,
		"array":     `[]`,
	} {
		w.Labeler.Label(a.Put(model.PostCollection, name, record).URI, "spam")
	}
	a.Put(model.ProfileCollection, "self", `{"displayName":"\udfff\u0000"}`)
	w.Labeler.Label(a.DID, "val\x00'); DROP TABLE labels; --")
	w.Sync()
	w.Want("SELECT text, createdAt, json_valid(record) FROM posts ORDER BY uri",
		"date|NULL|true", "a\x00b|NULL|true", "a\ufffdb 😀 \\ud800|NULL|true", "a\ufffdb|NULL|true")
	w.Want("SELECT split_part(uri, '/', 5), state, reason FROM subjects WHERE state <> 'captured' ORDER BY uri",
		"array|pending|error", "deep|failed|too_deep", "deeper|failed|too_deep", "large|failed|too_large")
	w.Want("SELECT displayName, labels[1] FROM labeled_profiles", "\ufffd\x00|val\x00'); DROP TABLE labels; --")
}

func TestStreamGoesOnPastHugeAndDeepFrames(t *testing.T) {
	w := story.NewWorld(t)
	w.Labeler.IssueFrame(func(seq int64) []byte { return fakenet.LabelsFrame(seq, fakenet.CBOR(make([]byte, 9<<20))) })
	story.Fill(w.Labeler, "between", 1)
	w.Labeler.IssueFrame(func(seq int64) []byte { return fakenet.LabelsFrame(seq, append(bytes.Repeat([]byte{0x81}, 1e6), 0)) })
	w.Drain()
	w.Want("SELECT seq, reason SIMILAR TO '.*(too large|nested).*', octet_length(raw) FROM malformed_labels ORDER BY seq", "1|true|65536", "3|true|65536")
	w.Want("SELECT cursor, stopped, (SELECT count(*) FROM labels) FROM streams", "3|caught_up|1")
}

func TestDeclaringAPictureAVideoHidesItNowhere(t *testing.T) {
	w := story.NewWorld(t)
	a, b := w.Account("a"), w.Account("b")
	video := func(seed uint64) string { return `"video":` + a.Upload(fakenet.JPEG(seed), "video/mp4") }
	picture := w.LabeledPost(b, "as a picture", fakenet.JPEG(1))
	w.Sync("ALLOW_PRIVATE_HOSTS=false") // leaves it waiting for a retry
	w.Labeler.Label(a.Put(model.PostCollection, "video", `{"embed":{`+video(1)+`}}`).URI, "spam")
	both := a.Put(model.PostCollection, "both", `{"x":{`+video(2)+`},"embed":{"image":`+a.Upload(fakenet.JPEG(2), "image/jpeg")+`}}`)
	w.Labeler.Label(both.URI, "spam")
	w.Sync("HYDRATE_BLOBS=true")
	w.Retry()
	w.Want("SELECT count(phash) FROM blobs WHERE post_uri IN ('"+picture.URI+"', '"+both.URI+"')", "2")
}

func TestALongAltIsNotCopiedToEveryBlobBesideIt(t *testing.T) {
	w := story.NewWorld(t)
	w.Labeler.Label(w.Account("a").PostSharingAlt(strings.Repeat("x", 100_000)).URI, "spam")
	w.Sync()
	w.Want("SELECT count(*), sum(length(alt)) FROM blobs", "100|100000")
}
