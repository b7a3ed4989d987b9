package hydrate_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"

	"skywatch/hydrate"
	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func labeledVideo(w story.World, author *fakenet.Account, video []byte) {
	record := `{"text":"video","embed":{"$type":"app.bsky.embed.video","video":` + author.Upload(video, "video/mp4") + `}}`
	w.Labeler.Label(author.Put(model.PostCollection, "", record).URI, "spam")
}

func TestBlobsAreHashedButNotWrittenUntilAsked(t *testing.T) {
	w := story.NewWorld(t)
	a := w.Account("a")
	image, avatar, video := fakenet.JPEG(1), fakenet.JPEG(2), bytes.Repeat([]byte("video"), 1e5)
	w.LabeledPost(a, "image", image)
	labeledVideo(w, a, video)
	a.SetProfile("A", "", avatar)
	w.Labeler.Label(a.DID, "spam")
	kit.Equal(t, "images", w.Sync().Images, 2)
	kit.Equal(t, "downloads", len(w.PDS.Requests("getBlob")), 2)
	const rows = "SELECT kind, sha256, length(phash), reason, mimetype FROM all_blobs ORDER BY kind, mimetype"
	want := []string{
		fmt.Sprintf("avatar|%x|16|NULL|image/jpeg", sha256.Sum256(avatar)),
		fmt.Sprintf("post|%x|16|NULL|image/jpeg", sha256.Sum256(image)),
		fmt.Sprintf("post|%x|NULL|not_an_image|video/mp4", sha256.Sum256(video)),
	}
	w.Want(rows, want...)
	for path, data := range kit.Files(t, w.Dir) {
		if strings.Contains(data, string(image[len(image)-100:])) {
			t.Errorf("%s holds image bytes", path)
		}
	}

	kit.Equal(t, "stored", w.Sync("HYDRATE_BLOBS=true").Stored, 3)
	w.Want(rows, want...)
	for _, data := range [][]byte{image, avatar, video} {
		stored, err := os.ReadFile(w.Rows("SELECT storage_path FROM all_blobs WHERE blob_cid = '" + fakenet.BlobCID(data) + "'")[0])
		kit.Check(t, err)
		kit.Equal(t, "stored bytes are the original", bytes.Equal(stored, data), true)
	}
	labeledVideo(w, a, video)
	w.Sync("HYDRATE_BLOBS=true")
	kit.Equal(t, "downloads", len(w.PDS.Requests("getBlob")), 5)
	w.Want("SELECT count(storage_path) FROM all_blobs", "4")
}

func TestEachCIDIsFetchedOnceFromWhoeverHasIt(t *testing.T) {
	w := story.NewWorld(t)
	image := fakenet.JPEG(1)
	a := w.Account("a")
	w.LabeledPost(a, "twice", image, image)
	w.LabeledPost(a, "again", image)
	w.LabeledPost(w.Account("b"), "another account", image)
	w.PDS.SetFault(fakenet.When("getBlob", fakenet.Times(1, fakenet.Status(http.StatusNotFound)))) // whoever is asked first has lost it
	w.Sync()
	w.LabeledPost(w.Account("c"), "later", image)
	w.Sync()
	kit.Equal(t, "downloads", len(w.PDS.Requests("getBlob")), 2)
	w.Want("SELECT count(*), count(phash), count(DISTINCT phash) FROM blobs", "4|4|1")
}

func TestBlobWithoutAHashKeepsItsRowAndReason(t *testing.T) {
	w := story.NewWorld(t, "HYDRATE_BLOBS=true")
	a := w.Account("a")
	missing, swapped := fakenet.JPEG(1), fakenet.JPEG(2)
	w.LabeledPost(a, "post", missing, swapped, fakenet.JPEG(3)[:700], []byte("<svg/>"), make([]byte, hydrate.MaxImageBytes+1))
	a.SetBlob(fakenet.BlobCID(missing), nil)
	a.SetBlob(fakenet.BlobCID(swapped), fakenet.JPEG(4))
	traversal := `{"embed":{"image":{"$type":"blob","ref":{"$link":"../etc/passwd"},"mimeType":"image/png"}}}`
	w.Labeler.Label(a.Put(model.PostCollection, "", traversal).URI, "spam")
	w.Sync()
	w.Want("SELECT state, reason, length(sha256), phash, storage_path IS NOT NULL FROM blobs ORDER BY alt",
		"gone|deleted|64|NULL|false", "pending|cid_mismatch|64|NULL|false", "captured|undecodable|64|NULL|true",
		"captured|unsupported_format|64|NULL|true", "captured|too_large|64|NULL|true", "failed|bad_cid|NULL|NULL|false")
}

func TestBlobRedirectIsFollowed(t *testing.T) {
	w := story.NewWorld(t)
	image := fakenet.JPEG(1)
	cdn := w.Serve(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(image) }))
	w.LabeledPost(w.Account("a"), "post", image)
	w.PDS.SetFault(fakenet.Status(http.StatusFound, "Location", cdn.URL+"/picture"))
	kit.Equal(t, "images", w.Sync().Images, 1)
}

func TestNeverFetchLabelsCoverEveryUseOfTheBlob(t *testing.T) {
	w := story.NewWorld(t, "NEVER_FETCH_LABELS=harmful", "CAPTURE_LABELS=spam", "HYDRATE_BLOBS=true")
	a, b := w.Account("a"), w.Account("b")
	post := w.LabeledPost(a, "harmful", fakenet.JPEG(1))
	w.LabeledPost(a, "same picture", fakenet.JPEG(1))
	w.LabeledPost(b, "by a harmful account", fakenet.JPEG(2))
	w.Labeler.Label(post.URI, "harmful")
	w.Labeler.Label(b.DID, "harmful")
	w.Sync("MAX_LABELS=3") // stops short of the forbidding labels
	w.Sync()
	w.Sync()
	kit.Equal(t, "downloads", len(w.PDS.Requests("getBlob")), 0)
	w.Want("SELECT state, reason, count(sha256) FROM blobs GROUP BY ALL", "withheld|never_fetch|3")

	w.Labeler.Negate(b.DID, "harmful")
	kit.Equal(t, "images after a negation", w.Sync().Images, 1)
}

func TestOneServersLiesHarmOnlyItsOwnRows(t *testing.T) {
	for name, fault := range map[string]fakenet.Fault{
		"redirect to no host": fakenet.Status(http.StatusFound, "Location", "https:///x"),
		"too many bytes": func(w http.ResponseWriter, _ *http.Request) bool {
			_, _ = w.Write(make([]byte, hydrate.MaxImageBytes+100))
			return true
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := story.NewWorld(t, "RATE_LIMIT=")
			liar := w.AddPDS()
			liar.SetFault(fakenet.When("getBlob", fault))
			w.LabeledPost(w.AccountOn(liar, "liar"), "post", fakenet.JPEG(1))
			w.Sync()
			w.Want("SELECT state, attempts FROM blobs", "pending|1")
			w.LabeledPost(w.Account("honest"), "post", fakenet.JPEG(1))
			kit.Equal(t, "images", w.Sync().Images, 1)
		})
	}
}

func TestNewLabelRetriesAPictureThatWasGone(t *testing.T) {
	w := story.NewWorld(t)
	a, image := w.Account("a"), fakenet.JPEG(1)
	post := w.LabeledPost(a, "post", image)
	a.SetBlob(fakenet.BlobCID(image), nil)
	w.Sync()
	a.Upload(image, "image/jpeg")
	w.Labeler.Label(post.URI, "rude")
	w.Sync()
	w.Sync()
	w.Want("SELECT state, reason, length(pdq) FROM blobs", "captured|NULL|64")
}
