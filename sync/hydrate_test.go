package sync

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/internal/testkit"
)

func TestHydratesEachSubjectOnceInBatches(t *testing.T) {
	w := newWorld(t)
	author := w.Account("author")
	for i := range 60 {
		w.Labeler.Label(w.labeledPost(author, fmt.Sprint("post ", i)).URI, "rude")
	}
	w.Labeler.Label(author.DID, "spam")
	w.Labeler.Label(author.SetProfile("Author", "", nil).URI, "rude")
	w.Labeler.Label("https://example.com/", "spam")
	run := w.sync()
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
			w := newWorld(t)
			author := w.Account("author")
			for range 24 {
				w.labeledPost(author, "fine")
			}
			w.AppView.SetFault(fakenet.When(w.labeledPost(author, "poison").URI, fakenet.Status(code)))
			w.sync()
			w.Want("SELECT text, source, count(*) FROM posts GROUP BY ALL ORDER BY text", "fine|appview|24", "poison|pds|1")
		})
	}
}

func TestGoneHasATrueReasonAndIsTriedAgain(t *testing.T) {
	w := newWorld(t)
	active, off, banned := w.Account("active"), w.Account("off"), w.Account("banned")
	active.Delete(w.labeledPost(active, "deleted"))
	hidden := w.labeledPost(off, "one")
	w.labeledPost(off, "two")
	w.labeledPost(banned, "three")
	w.Labeler.Label(fakenet.DID("never existed"), "spam")
	w.labeledPost(w.AccountOn(w.AddPDS(), "far"), "self-hosted")
	off.SetStatus("deactivated")
	banned.SetStatus("takendown")
	kit.Equal(t, "gone", w.sync().Gone, 5)
	w.Want("SELECT reason, count(*) FROM subjects WHERE state = 'gone' GROUP BY ALL ORDER BY ALL",
		"deactivated|2", "deleted|1", "not_found|1", "takendown|1")
	kit.Equal(t, "getRepoStatus", len(w.PDS.Requests("getRepoStatus")), 3)
	kit.Equal(t, "getRecord", len(w.PDS.Requests("getRecord")), 1)

	off.SetStatus("")
	w.Labeler.Label(hidden.URI, "rude")
	w.sync()
	w.Want("SELECT text FROM posts ORDER BY text", "one", "self-hosted")
}

func TestProfilesKeepTheirVersionsAndOutliveTheAccount(t *testing.T) {
	w := newWorld(t)
	a := w.Account("a")
	post := w.labeledPost(a, "kept")
	for i, name := range []string{"First", "First", "Second"} {
		a.SetProfile(name, "", nil)
		w.Labeler.Label(a.DID, fmt.Sprint("label-", i))
		w.sync()
	}
	a.SetStatus("takendown")
	w.Labeler.Label(a.DID, "last")
	w.Labeler.Label(post.URI, "last")
	w.sync()
	w.Want("SELECT displayName FROM profiles", "Second")
	w.Want("SELECT displayName FROM profile_versions", "First")
	w.Want("SELECT text FROM posts", "kept")
	w.Want("SELECT kind, state, reason FROM subjects ORDER BY kind", "post|captured|NULL", "profile|captured|takendown")
}

func TestRetriesBackOffAndAreCapped(t *testing.T) {
	w := newWorld(t)
	pds := w.AddPDS()
	w.labeledPost(w.AccountOn(pds, "far"), "stubborn")
	pds.SetFault(fakenet.When("getRecord", fakenet.Status(http.StatusInternalServerError)))
	w.sync()
	w.sync()
	w.Want("SELECT state, attempts, next_try_at > utc_now() FROM subjects", "pending|1|true")
	for range maxAttempts - 1 {
		w.retry()
	}
	w.Want("SELECT state, attempts, detail LIKE '%500%' FROM subjects", "failed|8|true")
	w.syncWith(Options{RetryFailed: true}, model.RunOK)
	w.Want("SELECT state, attempts FROM subjects", "pending|1")
	pds.SetFault(nil)
	kit.Equal(t, "posts", w.retry().Posts, 1)
	w.Want("SELECT state, attempts FROM subjects", "captured|0")
}

func TestDeadPDSDelaysOnlyItsOwnAccounts(t *testing.T) {
	w := newWorld(t, "MAX_DURATION=24s")
	dead, alive := w.AddPDS(), w.AddPDS()
	w.labeledPost(w.AccountOn(alive, "alive"), "alive", fakenet.JPEG(1))
	for i := range 20 {
		w.labeledPost(w.AccountOn(dead, fmt.Sprint("dead", i)), "dead")
	}
	dead.SetFault(fakenet.Stall)
	kit.Equal(t, "images", w.sync().Images, 1)
	w.Want("SELECT state, reason, attempts, count(*) FROM subjects GROUP BY ALL ORDER BY ALL", "captured|NULL|0|1", "pending|host_down|0|20")
	if n := len(dead.Requests("")); n > laneWidth+1 {
		t.Errorf("the dead PDS got %d requests", n)
	}
}

func TestPausesAreObeyedAcrossRuns(t *testing.T) {
	reset := strconv.FormatInt(time.Now().Add(time.Hour).Unix(), 10)
	t.Run("429", func(t *testing.T) {
		w := newWorld(t)
		w.labeledPost(w.Account("a"), "post")
		w.AppView.SetFault(fakenet.Status(http.StatusTooManyRequests, "Retry-After", "3600"))
		w.syncWith(Options{}, model.RunDegraded)
		kit.Equal(t, "stop", w.retry().Stopped, model.RateLimit)
		kit.Equal(t, "requests", len(w.AppView.Requests("")), 1)
		w.Want("SELECT state, attempts FROM subjects", "pending|0")
	})
	t.Run("none remaining", func(t *testing.T) {
		w := newWorld(t)
		a := w.Account("a")
		w.AppView.SetFault(func(w http.ResponseWriter, _ *http.Request) bool {
			w.Header().Set("RateLimit-Remaining", "0")
			w.Header().Set("RateLimit-Reset", reset)
			return false
		})
		w.labeledPost(a, "first")
		w.sync()
		w.labeledPost(a, "second")
		kit.Equal(t, "stop", w.sync().Stopped, model.RateLimit)
		w.Want("SELECT text FROM posts", "first")
	})
	t.Run("short", func(t *testing.T) {
		w := newWorld(t)
		w.labeledPost(w.Account("a"), "post")
		w.AppView.SetFault(fakenet.Times(1, fakenet.Status(http.StatusTooManyRequests, "Retry-After", "1")))
		kit.Equal(t, "posts", w.sync().Posts, 1)
	})
}

func TestPrivateHostsAreRefusedUnlessAllowed(t *testing.T) {
	w := newWorld(t)
	w.labeledPost(w.Account("a"), "post", fakenet.JPEG(1))
	kit.Contains(t, remarks(w.sync("ALLOW_PRIVATE_HOSTS=false")), "ALLOW_PRIVATE_HOSTS")
	kit.Equal(t, "requests to the PDS", len(w.PDS.Requests("")), 0)
	w.Want("SELECT state, reason FROM blobs", "pending|forbidden_host")
	kit.Equal(t, "images", w.retry().Images, 1)
}

func TestSmallRunsReachTheSameResultAsOne(t *testing.T) {
	w := newWorld(t)
	w.Populate()
	w.sync()
	pieces := kit.Database{T: t, Path: w.Path + ".pieces"}
	for range 6 {
		w.sync("MAX_LABELS=17", "DB_PATH="+pieces.Path)
	}
	whole := w.Captured()
	kit.Equal(t, "capture", pieces.Captured(), whole)

	requests := len(w.AppView.Requests("")) + len(w.PDS.Requests(""))
	w.sync()
	kit.Equal(t, "capture after another run", w.Captured(), whole)
	kit.Equal(t, "requests", len(w.AppView.Requests(""))+len(w.PDS.Requests("")), requests)
}

func TestAnAccountIsFinishedBeforeTheRestAreBegun(t *testing.T) {
	w := newWorld(t)
	pds := w.AddPDS()
	for i := range 40 {
		w.labeledPost(w.AccountOn(pds, fmt.Sprint("far", i)), "post")
	}
	pds.SetFault(func(http.ResponseWriter, *http.Request) bool { time.Sleep(10 * time.Millisecond); return false })
	w.sync()
	if first := slices.Index(pds.Requests(""), pds.Requests("getRecord")[0]); first > 20 {
		t.Errorf("the first record was request %d", first)
	}
}
