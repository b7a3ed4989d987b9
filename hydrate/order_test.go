package hydrate_test

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/sync"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func TestImagesGoByTheirLabelsTimeAndNotByWhenTheyWereQueued(t *testing.T) {
	w := story.NewWorld(t)
	a := w.Account("a")
	// Queues twenty images, which the server will not give yet.
	queue := func(firstSeed uint64, labeledAt time.Time) (cids []string) {
		for seed := firstSeed; seed < firstSeed+20; seed++ {
			w.Labeler.Issue(fakenet.Label{URI: a.Post("post", fakenet.JPEG(seed)).URI, Val: "spam", Cts: labeledAt})
			cids = append(cids, fakenet.BlobCID(fakenet.JPEG(seed)))
		}
		w.Sync("ALLOW_PRIVATE_HOSTS=false")
		return cids
	}
	newest := queue(0, time.Now())
	queue(100, time.Now().AddDate(-1, 0, 0))
	kit.Equal(t, "images", w.Retry().Images, 40)
	for i, request := range w.PDS.Requests("getBlob")[:10] {
		if !slices.Contains(newest, request.URL.Query().Get("cid")) {
			t.Errorf("download %d is of an old label", i)
		}
	}
}

func TestImagesAreFetchedWhileTheAppViewIsStillAtWork(t *testing.T) {
	w := story.NewWorld(t)
	a := w.Account("a")
	oldest := w.LabeledPost(a, "in the last batch")
	for range 30 {
		w.LabeledPost(a, "post")
	}
	w.LabeledPost(a, "in the first batch", fakenet.JPEG(1))
	downloading := make(chan struct{})
	w.PDS.SetFault(fakenet.When("getBlob", func(http.ResponseWriter, *http.Request) bool { close(downloading); return false }))
	w.AppView.SetFault(fakenet.When(oldest.URI, func(_ http.ResponseWriter, r *http.Request) bool {
		select {
		case <-downloading:
		case <-r.Context().Done():
			t.Error("no download began while a batch was outstanding")
		}
		return false
	}))
	kit.Equal(t, "posts", w.Sync().Posts, 32)
}

func TestNoDownloadBeginsWhileACoveredPostIsUnread(t *testing.T) {
	w := story.NewWorld(t, "NEVER_FETCH_LABELS=illegal", "MAX_DURATION=24s")
	w.LabeledPost(w.Account("a"), "the same picture", fakenet.JPEG(1))
	w.Sync("ALLOW_PRIVATE_HOSTS=false") // leaves the picture queued
	w.Labeler.Label(w.Account("b").Post("covered", fakenet.JPEG(1)).URI, "illegal")
	w.AppView.SetFault(fakenet.Status(http.StatusBadGateway))
	kit.Contains(t, story.Remarks(w.SyncWith(sync.Options{RetryNow: true}, model.RunDegraded)), "downloads wait for 1 subjects")
	w.AppView.SetFault(nil)
	w.Retry()
	kit.Equal(t, "downloads", len(w.PDS.Requests("getBlob")), 0)
	w.Want("SELECT DISTINCT state FROM blobs", "withheld")
}
