package hydrate_test

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"testing"
	"time"

	"skywatch/hydrate"
	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/sync"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func TestHydratesEachSubjectOnceInBatches(t *testing.T) {
	w := story.NewWorld(t)
	author := w.Account("author")
	for i := range 60 {
		w.Labeler.Label(w.LabeledPost(author, fmt.Sprint("post ", i)).URI, "rude")
	}
	w.Labeler.Label(author.DID, "spam")
	w.Labeler.Label(author.SetProfile("Author", "", nil).URI, "rude")
	w.Labeler.Label("https://example.com/", "spam")
	run := w.Sync()
	kit.Equal(t, "counts", run.Counts, model.Counts{Labels: 123, Posts: 60, Profiles: 1})
	kit.Equal(t, "getPosts", len(w.AppView.Requests("getPosts")), 3)
	profiles := w.AppView.Requests("getProfiles")
	kit.Equal(t, "actors", profiles[0].URL.Query()["actors"], []string{author.DID})
	kit.Equal(t, "authorization", profiles[0].Header.Get("Authorization"), "")
	kit.Equal(t, "labelers", profiles[0].Header.Get("atproto-accept-labelers"), w.Labeler.DID)
	w.Want("SELECT state, count(*) FROM subjects GROUP BY state ORDER BY state", "captured|62", "unsupported|1")
	w.Want("SELECT labels, record_labels FROM labeled_profiles", "[spam]|[rude]")
	w.Want("SELECT DISTINCT labels FROM labeled_posts", "[rude, spam]")
}

func TestOneBadSubjectDoesNotSpoilItsBatch(t *testing.T) {
	for _, code := range []int{http.StatusBadRequest, http.StatusInternalServerError} {
		t.Run(strconv.Itoa(code), func(t *testing.T) {
			w := story.NewWorld(t)
			author := w.Account("author")
			for range 24 {
				w.LabeledPost(author, "fine")
			}
			w.AppView.SetFault(fakenet.When(w.LabeledPost(author, "poison").URI, fakenet.Status(code)))
			w.Sync()
			w.Want("SELECT text, source, count(*) FROM posts GROUP BY ALL ORDER BY text", "fine|appview|24", "poison|pds|1")
		})
	}
}

func TestGoneHasATrueReasonAndIsTriedAgain(t *testing.T) {
	w := story.NewWorld(t)
	active, off, banned := w.Account("active"), w.Account("off"), w.Account("banned")
	active.Delete(w.LabeledPost(active, "deleted"))
	hidden := w.LabeledPost(off, "one")
	w.LabeledPost(off, "two")
	w.LabeledPost(banned, "three")
	w.Labeler.Label(fakenet.DID("never existed"), "spam")
	w.LabeledPost(w.AccountOn(w.AddPDS(), "far"), "self-hosted")
	off.SetStatus("deactivated")
	banned.SetStatus("takendown")
	kit.Equal(t, "gone", w.Sync().Gone, 5)
	w.Want("SELECT reason, count(*) FROM subjects WHERE state = 'gone' GROUP BY ALL ORDER BY ALL",
		"deactivated|2", "deleted|1", "not_found|1", "takendown|1")
	kit.Equal(t, "getRepoStatus", len(w.PDS.Requests("getRepoStatus")), 3)
	kit.Equal(t, "getRecord", len(w.PDS.Requests("getRecord")), 1)

	off.SetStatus("")
	w.Labeler.Label(hidden.URI, "rude")
	w.Sync()
	w.Want("SELECT text FROM posts ORDER BY text", "one", "self-hosted")
}

func TestProfilesKeepTheirVersionsAndOutliveTheAccount(t *testing.T) {
	w := story.NewWorld(t)
	a := w.Account("a")
	post := w.LabeledPost(a, "kept")
	for i, name := range []string{"First", "First", "Second"} {
		a.SetProfile(name, "", nil)
		w.Labeler.Label(a.DID, fmt.Sprint("label-", i))
		w.Sync()
	}
	a.SetStatus("takendown")
	w.Labeler.Label(a.DID, "last")
	w.Labeler.Label(post.URI, "last")
	w.Sync()
	w.Want("SELECT displayName FROM profiles", "Second")
	w.Want("SELECT displayName FROM profile_versions", "First")
	w.Want("SELECT text FROM posts", "kept")
	w.Want("SELECT kind, state, reason FROM subjects ORDER BY kind", "post|captured|NULL", "profile|captured|takendown")
}

func TestRetriesBackOffAndAreCapped(t *testing.T) {
	w := story.NewWorld(t)
	pds := w.AddPDS()
	w.LabeledPost(w.AccountOn(pds, "far"), "stubborn")
	pds.SetFault(fakenet.When("getRecord", fakenet.Status(http.StatusInternalServerError)))
	w.Sync()
	w.Sync()
	w.Want("SELECT state, attempts, next_try_at > utc_now() FROM subjects", "pending|1|true")
	for range hydrate.MaxAttempts - 1 {
		w.Retry()
	}
	w.Want("SELECT state, attempts, detail LIKE '%500%' FROM subjects", "failed|8|true")
	w.SyncWith(sync.Options{RetryFailed: true}, model.RunOK)
	w.Want("SELECT state, attempts FROM subjects", "pending|1")
	pds.SetFault(nil)
	kit.Equal(t, "posts", w.Retry().Posts, 1)
	w.Want("SELECT state, attempts FROM subjects", "captured|0")
}

func TestDeadPDSDelaysOnlyItsOwnAccounts(t *testing.T) {
	w := story.NewWorld(t, "MAX_DURATION=24s")
	dead, alive := w.AddPDS(), w.AddPDS()
	w.LabeledPost(w.AccountOn(alive, "alive"), "alive", fakenet.JPEG(1))
	for i := range 20 {
		w.LabeledPost(w.AccountOn(dead, fmt.Sprint("dead", i)), "dead")
	}
	dead.SetFault(fakenet.Stall)
	kit.Equal(t, "images", w.Sync().Images, 1)
	w.Want("SELECT state, reason, attempts, count(*) FROM subjects GROUP BY ALL ORDER BY ALL", "captured|NULL|0|1", "pending|host_down|0|20")
	if n := len(dead.Requests("")); n > 4+1 {
		t.Errorf("the dead PDS got %d requests", n)
	}
}

func TestPausesAreObeyedAcrossRuns(t *testing.T) {
	reset := strconv.FormatInt(time.Now().Add(time.Hour).Unix(), 10)
	t.Run("429", func(t *testing.T) {
		w := story.NewWorld(t)
		w.LabeledPost(w.Account("a"), "post")
		w.AppView.SetFault(fakenet.Status(http.StatusTooManyRequests, "Retry-After", "3600"))
		w.SyncWith(sync.Options{}, model.RunDegraded)
		before := len(w.AppView.Requests(""))
		w.Exec("DELETE FROM labelers") // so that their definitions are due
		kit.Equal(t, "stop", w.Retry().Stopped, model.RateLimit)
		kit.Equal(t, "requests for posts, and in the pause", []int{len(w.AppView.Requests("getPosts")), len(w.AppView.Requests("")) - before}, []int{1, 0})
		w.Want("SELECT state, attempts FROM subjects", "pending|0")
	})
	t.Run("none remaining", func(t *testing.T) {
		w := story.NewWorld(t)
		a := w.Account("a")
		w.AppView.SetFault(func(w http.ResponseWriter, _ *http.Request) bool {
			w.Header().Set("RateLimit-Remaining", "0")
			w.Header().Set("RateLimit-Reset", reset)
			return false
		})
		w.LabeledPost(a, "first")
		w.Sync()
		w.LabeledPost(a, "second")
		kit.Equal(t, "stop", w.Sync().Stopped, model.RateLimit)
		w.Want("SELECT text FROM posts", "first")
	})
	t.Run("short", func(t *testing.T) {
		w := story.NewWorld(t)
		w.LabeledPost(w.Account("a"), "post")
		w.AppView.SetFault(fakenet.Times(1, fakenet.Status(http.StatusTooManyRequests, "Retry-After", "1")))
		kit.Equal(t, "posts", w.Sync().Posts, 1)
	})
}

func TestPrivateHostsAreRefusedUnlessAllowed(t *testing.T) {
	w := story.NewWorld(t)
	w.LabeledPost(w.Account("a"), "post", fakenet.JPEG(1))
	kit.Contains(t, story.Remarks(w.Sync("ALLOW_PRIVATE_HOSTS=false")), "ALLOW_PRIVATE_HOSTS")
	kit.Equal(t, "requests to the PDS", len(w.PDS.Requests("")), 0)
	w.Want("SELECT state, reason FROM blobs", "pending|forbidden_host")
	kit.Equal(t, "images", w.Retry().Images, 1)
}

func TestSmallRunsReachTheSameResultAsOne(t *testing.T) {
	w := story.NewWorld(t)
	w.Populate()
	w.Sync()
	pieces := kit.Database{T: t, Path: w.Path + ".pieces"}
	for range 6 {
		w.Sync("MAX_LABELS=17", "DB_PATH="+pieces.Path)
	}
	whole := w.Captured()
	kit.Equal(t, "capture", pieces.Captured(), whole)

	requests := len(w.AppView.Requests("")) + len(w.PDS.Requests(""))
	w.Sync()
	kit.Equal(t, "capture after another run", w.Captured(), whole)
	kit.Equal(t, "requests", len(w.AppView.Requests(""))+len(w.PDS.Requests("")), requests)
}

func TestAnAccountIsFinishedBeforeTheRestAreBegun(t *testing.T) {
	w := story.NewWorld(t)
	pds := w.AddPDS()
	for i := range 40 {
		w.LabeledPost(w.AccountOn(pds, fmt.Sprint("far", i)), "post")
	}
	pds.SetFault(func(http.ResponseWriter, *http.Request) bool { time.Sleep(10 * time.Millisecond); return false })
	w.Sync()
	if first := slices.Index(pds.Requests(""), pds.Requests("getRecord")[0]); first > 20 {
		t.Errorf("the first record was request %d", first)
	}
}
