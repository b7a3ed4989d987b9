package hydrate_test

import (
	"net/http"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/sync"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

// knownAuthor has had one image fetched, so its server is remembered.
func knownAuthor(w story.World) *fakenet.Account {
	a := w.Account("a")
	w.LabeledPost(a, "first", fakenet.JPEG(1))
	w.Sync()
	w.Want("SELECT did, pds, handle FROM accounts", a.DID+"|"+w.PDS.URL+"|a.test")
	return a
}

func TestAnAuthorsServerIsRememberedButALabelersKeyIsNot(t *testing.T) {
	w := story.NewWorld(t)
	a := knownAuthor(w)
	w.LabeledPost(a, "second", fakenet.JPEG(2))
	kit.Equal(t, "images", w.Sync().Images, 1)
	kit.Equal(t, "look-ups of the author", len(w.PLC.Requests(a.DID)), 1)
	kit.Equal(t, "look-ups of the labeler", len(w.PLC.Requests(w.Labeler.DID)), 2)
}

func TestTheDirectoryIsAskedAgain(t *testing.T) {
	t.Run("before believing that something is gone", func(t *testing.T) {
		w := story.NewWorld(t)
		a, moved := knownAuthor(w), w.AddPDS()
		a.Move(moved)
		w.LabeledPost(a, "second", fakenet.JPEG(2))
		run := w.Sync()
		kit.Equal(t, "images and gone", [2]int{run.Images, run.Gone}, [2]int{1, 0})
		w.Want("SELECT pds FROM accounts", moved.URL)
	})
	t.Run("when the host fails", func(t *testing.T) {
		w := story.NewWorld(t)
		a := knownAuthor(w)
		a.Move(w.AddPDS())
		w.PDS.SetFault(fakenet.HangUp)
		w.LabeledPost(a, "second", fakenet.JPEG(2))
		kit.Equal(t, "images", w.Sync().Images, 1)
	})
	t.Run("when the entry is old", func(t *testing.T) {
		w := story.NewWorld(t)
		a := knownAuthor(w)
		w.Exec("UPDATE accounts SET resolved_at = resolved_at - INTERVAL 8 DAY")
		w.LabeledPost(a, "second", fakenet.JPEG(2))
		w.Sync()
		kit.Equal(t, "look-ups", len(w.PLC.Requests(a.DID)), 2)
		w.Want("SELECT resolved_at > utc_now() - INTERVAL 1 DAY FROM accounts", "true")
	})
	t.Run("and nothing is gone while it is down", func(t *testing.T) {
		w := story.NewWorld(t, "MAX_DURATION=24s")
		a := knownAuthor(w)
		a.Move(w.AddPDS())
		w.LabeledPost(a, "second")
		w.Drain()
		w.PLC.SetFault(fakenet.Status(http.StatusBadGateway))
		w.SyncWith(sync.Options{}, model.RunDegraded)
		w.Want("SELECT state, attempts FROM subjects ORDER BY state", "captured|0", "pending|0")
	})
}

func TestTheHandleOfAPostsAuthorIsKeptWithoutALookUp(t *testing.T) {
	w := story.NewWorld(t)
	a := w.Account("a")
	w.LabeledPost(a, "no picture")
	w.Sync()
	w.Want("SELECT handle, handle_source, pds FROM accounts", "a.test|appview|NULL")
	kit.Equal(t, "look-ups", len(w.PLC.Requests(a.DID)), 0)
}

func TestAHostThatComesBackIsUsedInTheSameRun(t *testing.T) {
	w := story.NewWorld(t)
	a := w.Account("a")
	for seed := range uint64(10) {
		w.LabeledPost(a, "post", fakenet.JPEG(seed))
	}
	w.PDS.SetFault(fakenet.For(time.Second, fakenet.Status(http.StatusBadGateway)))
	run := w.Sync()
	kit.Equal(t, "remarks", story.Remarks(run), "")
	w.Want("SELECT state, count(*) FROM blobs GROUP BY ALL", "captured|10")
}

func TestTheLastFailureOfAnOutageIsNotBlamedOnTheSubject(t *testing.T) {
	w := story.NewWorld(t)
	w.LabeledPost(w.Account("a"), "post", fakenet.JPEG(1))
	w.PDS.SetFault(fakenet.Times(1, fakenet.Status(http.StatusBadGateway)))
	kit.Equal(t, "images", w.Sync().Images, 1)
}
