package hydrate_test

import (
	"net/http"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/ipfs/go-cid"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/sync"
	"skywatch/wire"

	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func newCoveringWorld(t *testing.T) story.World {
	return story.NewWorld(t, "NEVER_FETCH_LABELS=illegal", "HYDRATE_BLOBS=true", "MAX_DURATION=24s")
}

func wantDownloads(w story.World, want int) {
	w.T.Helper()
	kit.Equal(w.T, "downloads", len(w.PDS.Requests("getBlob")), want)
}

func forget(w story.World, uri string) {
	_, err := wire.Archive(w.Settings()).Forget(w.T.Context(), []model.Subject{model.ParseSubject(uri)})
	kit.Check(w.T, err)
}

func TestAPictureStaysCoveredWhenItsPostIsForgotten(t *testing.T) {
	w := newCoveringWorld(t)
	post := w.Account("a").Post("covered", fakenet.JPEG(1))
	w.Labeler.Label(post.URI, "illegal")
	w.Sync()
	forget(w, post.URI)
	b := w.Account("b")
	w.LabeledPost(b, "the same picture", fakenet.JPEG(1))
	alias := cid.NewCidV1(cid.DagProtobuf, cid.MustParse(fakenet.BlobCID(fakenet.JPEG(1))).Hash()).String()
	w.Labeler.Label(b.Put(model.PostCollection, "alias", `{"embed":{"image":{"cid":"`+alias+`","mimeType":"image/jpeg"}}}`).URI, "spam")
	w.Sync()
	wantDownloads(w, 0)
	w.Want("SELECT state FROM blobs", "withheld", "withheld")
}

func TestADeadHostWithACoveredPostHoldsDownloadsForADay(t *testing.T) {
	w := newCoveringWorld(t)
	dead := w.AddPDS()
	dead.SetFault(fakenet.Status(http.StatusBadGateway))
	w.Labeler.Label(w.AccountOn(dead, "far").Post("covered", fakenet.JPEG(1)).URI, "illegal")
	w.LabeledPost(w.Account("b"), "the same picture", fakenet.JPEG(1))
	for range 2 { // the second time it is not even due
		kit.Contains(t, story.Remarks(w.Sync()), "downloads wait for 1 subjects")
	}
	wantDownloads(w, 0)
	w.Exec("UPDATE subjects SET failing_since = failing_since - INTERVAL 25 HOUR")
	w.Sync()
	wantDownloads(w, 1)
}

func TestDownloadsWaitForTheLabelsThatAFilterDropped(t *testing.T) {
	w := newCoveringWorld(t)
	a := w.Account("a")
	w.Labeler.Label(w.LabeledPost(a, "covered", fakenet.JPEG(1)).URI, "illegal")
	w.LabeledPost(a, "harmless", fakenet.JPEG(2))
	w.Drain("CAPTURE_LABELS=spam", "NEVER_FETCH_LABELS=other")
	kit.Contains(t, story.Remarks(w.Sync()), "downloads wait", "--cursor 0")
	wantDownloads(w, 0)
	w.SyncWith(sync.Options{Cursor: new(int64(0))}, model.RunOK)
	wantDownloads(w, 1)
}

func TestAForgedNegationLiftsNoCover(t *testing.T) {
	w := newCoveringWorld(t)
	post := w.Account("a").Post("covered", fakenet.JPEG(1))
	w.Labeler.Label(post.URI, "illegal")
	w.Labeler.Issue(fakenet.Label{URI: post.URI, Val: "illegal", Neg: true, Forged: true})
	w.Sync()
	w.Sync()
	wantDownloads(w, 0)
}

func TestAFileThatALaterLabelCoversIsNamedUntilItIsErased(t *testing.T) {
	w := newCoveringWorld(t)
	post := w.LabeledPost(w.Account("a"), "post", fakenet.JPEG(1))
	kit.Equal(t, "remarks", story.Remarks(w.Sync()), "")
	w.Labeler.Label(post.URI, "illegal")
	for range 2 {
		kit.Contains(t, story.Remarks(w.Sync()), "stored file", "skywatch forget "+post.URI)
	}
	forget(w, post.URI)
	kit.Equal(t, "remarks", story.Remarks(w.Sync()), "")
	kit.Equal(t, "files", len(kit.Files(t, filepath.Join(w.Dir, "blobs"))), 0)
}

func TestAPictureStaysCoveredWhenItsPostIsForgottenUnread(t *testing.T) {
	w := newCoveringWorld(t)
	a := w.Account("a")
	w.Labeler.Label(a.Post("covered", fakenet.JPEG(1)).URI, "illegal")
	w.LabeledPost(w.Account("b"), "the same picture", fakenet.JPEG(1))
	w.Drain()
	forget(w, a.DID)
	w.Sync()
	wantDownloads(w, 0)
	w.Want("SELECT text FROM posts", "the same picture")
}

func TestEverySpellingOfAnAccountCoversItsPosts(t *testing.T) {
	w := newCoveringWorld(t)
	for i, prefix := range []string{"", "at://"} {
		a := w.Account("a" + strconv.Itoa(i))
		w.LabeledPost(a, "post", fakenet.JPEG(uint64(i)))
		w.Labeler.Label(prefix+a.DID, "illegal")
	}
	w.Sync()
	wantDownloads(w, 0)
}

func TestForgettingABystanderDoesNotMakeACoverPermanent(t *testing.T) {
	w := newCoveringWorld(t)
	w.Labeler.Label(w.Account("a").Post("covered", fakenet.JPEG(1)).URI, "illegal")
	bystander := w.LabeledPost(w.Account("b"), "the same picture", fakenet.JPEG(1))
	w.Sync()
	forget(w, bystander.URI)
	w.Want("FROM covered_blobs")
}

func TestACoveredImportedFileIsErasedThoughAnotherPostHasThePicture(t *testing.T) {
	w := newCoveringWorld(t)
	post := w.LabeledPost(w.Account("a"), "post", fakenet.JPEG(1))
	w.Sync()
	w.Write("blobs/tail.jpg", "imported")
	w.Exec("INSERT INTO imported_files SELECT sha256, blob_cid, '" + filepath.Join(w.Dir, "blobs/tail.jpg") + "' FROM blobs")
	w.Labeler.Label(post.URI, "illegal")
	w.LabeledPost(w.Account("b"), "the same picture", fakenet.JPEG(1))
	w.Sync()
	forget(w, post.URI)
	kit.Equal(t, "files", len(kit.Files(t, filepath.Join(w.Dir, "blobs"))), 0)
}

func TestAWithheldPictureIsReleasedHoweverItsCoverEnds(t *testing.T) {
	for name, lift := range map[string]func(w story.World, uri string) (env []string){
		"a withdrawal": func(w story.World, uri string) []string {
			w.Labeler.Negate(uri, "illegal")
			return nil
		},
		"a withdrawal that an earlier run read": func(w story.World, uri string) []string {
			w.Labeler.Negate(uri, "illegal")
			w.Drain()
			return nil
		},
		"a change of the setting": func(story.World, string) []string { return []string{"NEVER_FETCH_LABELS=other"} },
	} {
		t.Run(name, func(t *testing.T) {
			w := newCoveringWorld(t)
			post := w.Account("a").Post("covered", fakenet.JPEG(1))
			w.Labeler.Label(post.URI, "illegal")
			w.Sync()
			w.Sync()
			w.Want("SELECT fingerprint LIKE '[illegal] 0 %' FROM planners WHERE name = 'guard'", "true") // later runs need not look
			wantDownloads(w, 0)
			w.Sync(lift(w, post.URI)...)
			wantDownloads(w, 1)
		})
	}
}

func TestALabelOnTheProfileRecordCoversTheAvatar(t *testing.T) {
	w := story.NewWorld(t, "NEVER_FETCH_LABELS=harmful")
	author := w.Account("a")
	w.Labeler.Label(author.SetProfile("name", "", fakenet.JPEG(1)).URI, "harmful")
	w.Labeler.Label(author.DID, "spam")
	w.Sync()
	w.Sync("NEVER_FETCH_LABELS=harmful,other") // a change has the withheld blobs looked at again
	w.Want("SELECT count(*) FROM profile_blobs", "1")
	kit.Equal(t, "downloads", len(w.PDS.Requests("getBlob")), 0)
}

func TestALabelThatHasExpiredStillCovers(t *testing.T) {
	w := story.NewWorld(t, "NEVER_FETCH_LABELS=harmful")
	post := w.LabeledPost(w.Account("a"), "picture", fakenet.JPEG(1))
	w.Labeler.Issue(fakenet.Label{URI: post.URI, Val: "harmful", Exp: time.Now().Add(-time.Hour)})
	w.Drain()
	w.Sync()
	w.Want("SELECT count(*) FROM blobs", "1")
	kit.Equal(t, "downloads", len(w.PDS.Requests("getBlob")), 0)
}
