package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
)

func TestForgetErasesForGood(t *testing.T) {
	w := newWorld(t, "HYDRATE_BLOBS=true")
	jet := w.AddJetstream()
	w.Env = append(w.Env, "JETSTREAM_URL="+jet.URL)
	w.Write("rules/posts.json", `[{"label":"spam","comment":"c","check":"private\\w+","reportPost":true}]`)
	a, b := w.Account("a"), w.Account("b")
	w.Labeler.Label(jet.Commit(a.Post("privateword", fakenet.JPEG(1), fakenet.JPEG(2))).URI, "spam")
	w.Labeler.Label(b.Post("shares a picture", fakenet.JPEG(2)).URI, "spam")
	single := b.Post("privateword too")
	w.Labeler.Label(single.URI, "spam")
	for _, name := range []string{"privatename", "privatename two"} {
		a.SetProfile(name, "", fakenet.JPEG(3))
		w.Labeler.Label(a.DID, "spam")
		w.run(0, "sync")
	}
	w.run(0, "scan", "--since", "1h")
	w.Want("SELECT state FROM actions", "planned")

	kit.Contains(t, w.run(exitUsage, "forget", "a").Stderr, "names no account")
	kit.Contains(t, w.run(0, "forget", a.DID, single.URI).Stdout, "2 posts, 1 profile", "deleted 2 stored files")
	w.Labeler.Label(jet.Commit(a.Post("privateword again")).URI, "spam")
	w.Labeler.Label(a.DID, "rude")
	w.Labeler.Label(single.URI, "rude")
	w.run(0, "sync", "--cursor", "0", "--retry-failed")
	w.run(0, "scan", "--since", "1h", "--sample-rate", "1")
	w.Want("SELECT text, (SELECT count(*) FROM all_blobs) FROM posts", "shares a picture|1")
	w.Want("SELECT state, count(*) FROM subjects GROUP BY ALL ORDER BY ALL", "captured|1", "forgotten|5")
	w.Want("SELECT state FROM actions", "dropped")
	w.Want("SELECT did FROM accounts", b.DID)
	kit.Equal(t, "stored files", len(kit.Files(t, filepath.Join(w.Dir, "blobs"))), 1)

	before := w.Captured()
	w.run(0, "compact")
	kit.Equal(t, "capture", w.Captured(), before)
	for _, trace := range []string{"privateword", "privatename"} {
		kit.Equal(t, trace+" in the file", strings.Contains(w.Bytes(), trace), false)
	}
	w.Labeler.Label(b.DID, "spam")
	w.run(0, "sync")
	w.Want("SELECT count(*) = count(DISTINCT id), (SELECT count(*) FROM labeled_profiles) FROM labels", "true|1")
}

func TestForgetGoneErasesOnlyDeletedContentAndOnlyWhenConfirmed(t *testing.T) {
	w := newWorld(t)
	a, away := w.Account("a"), w.Account("away")
	deleted := a.Post("deleted")
	for _, post := range []fakenet.Record{deleted, a.Post("kept"), away.Post("deactivated")} {
		w.Labeler.Label(post.URI, "spam")
	}
	w.run(0, "sync")
	a.Delete(deleted)
	away.SetStatus("deactivated")
	kit.Contains(t, w.run(0, "forget", "--gone").Stdout, deleted.URI, "Checked 3: 1 deleted")
	w.AppView.SetFault(fakenet.HangUp)
	w.run(exitFailed, "forget", "--gone", "--yes")
	w.Want("SELECT count(*) FROM posts", "3")
	w.AppView.SetFault(nil)
	kit.Equal(t, "erased", gjson.Get(w.run(0, "forget", "--gone", "--yes", "--json").Stdout, "erased.posts").Int(), 1)
	w.Want("SELECT text FROM posts ORDER BY text", "deactivated", "kept")
}

func TestExportCommand(t *testing.T) {
	w := newWorld(t)
	w.Populate()
	w.run(0, "sync", "--labeler", "labeler.test")
	kit.Contains(t, w.run(0, "export", "set", "--labeler", "@labeler.test", "--labels", "spam, spoiler", "--from", "30d").Stdout, "posts", "labeled")
	kit.Contains(t, kit.Files(t, w.Dir)["set/README.md"], "| labels | `spam` `spoiler` |", w.Labeler.DID)
	for _, wrong := range [][]string{{"--split", "80,20"}, {"--split", "NaN,1,0"}, {"--as-of", "yesterday"}, {"--min-age", "14"}, {"--keep-others"}, {"--labeler", "other.test"}, {"--tables", "--ids-only"}} {
		kit.Contains(t, w.run(exitUsage, append([]string{"export", "other"}, wrong...)...).Stderr, wrong[0])
	}
}

func TestAFileUnderAnEndpointThatEndedInTheBucketIsNotCalledDeleted(t *testing.T) {
	w := newWorld(t, "HYDRATE_BLOBS=true")
	s3 := w.AddS3()
	w.labelOnePost()
	kit.Contains(t, w.binary("S3_ENDPOINT="+s3.URL+"/bucket/").Run(0, "sync").Stderr, "S3_ENDPOINT ends in the name of the bucket")
	location := w.Rows("SELECT storage_path FROM blobs")[0]
	result := w.run(0, "forget", fakenet.DID("a"))
	kit.Contains(t, result.Stdout, "deleted 0 stored files")
	kit.Contains(t, result.Stderr, "not found", location)
	kit.Equal(t, "objects", len(s3.Objects()), 1)
}
