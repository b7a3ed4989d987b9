package hydrate_test

import (
	"fmt"
	"io"
	"net/http"
	"sync"
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	skysync "skywatch/sync"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func TestAHostThatFailsOnlyAboutAccountsItLacksIsUp(t *testing.T) {
	w := story.NewWorld(t)
	live := map[string]bool{}
	for i := range uint64(8) {
		a := w.Account(fmt.Sprint("live", i))
		w.LabeledPost(a, "post", fakenet.JPEG(i))
		live[a.DID] = true
	}
	w.LabeledPost(w.Account("deleted"), "the newest", fakenet.JPEG(10), fakenet.JPEG(11), fakenet.JPEG(12), fakenet.JPEG(13))
	w.PDS.SetFault(func(rw http.ResponseWriter, r *http.Request) bool {
		did := r.URL.Query().Get("did")
		return did != "" && !live[did] && fakenet.Status(http.StatusInternalServerError)(rw, r)
	})
	kit.Equal(t, "remarks", story.Remarks(w.Sync()), "")
	w.Want("SELECT state, reason, count(*) FROM blobs GROUP BY ALL ORDER BY ALL", "captured|NULL|8", "pending|error|4")
}

func TestBridgyFedsMissingBlobIsGone(t *testing.T) {
	w := story.NewWorld(t)
	w.LabeledPost(w.Account("a"), "post", fakenet.JPEG(1))
	w.PDS.SetFault(fakenet.When("getBlob", func(rw http.ResponseWriter, _ *http.Request) bool {
		rw.WriteHeader(http.StatusBadRequest)
		_, _ = io.WriteString(rw, `{"error":"InvalidRequest","message":"No blob found for CID bafk"}`)
		return true
	}))
	w.Sync()
	w.Want("SELECT state, attempts FROM blobs", "gone|0")
	kit.Contains(t, w.PDS.Requests("getBlob")[0].UserAgent(), "skywatch/")
}

func TestNoCacheCanHideAnOutageOfTheAppView(t *testing.T) {
	w := story.NewWorld(t, "MAX_DURATION=24s")
	w.LabeledPost(w.Account("a"), "post")
	var asked sync.Map
	w.AppView.SetFault(func(rw http.ResponseWriter, r *http.Request) bool {
		_, isCached := asked.LoadOrStore(r.URL.RawQuery, true)
		isControl := model.ParseSubject(r.URL.Query().Get("uris")).DID.String() != fakenet.DID("a")
		return (!isCached || !isControl) && fakenet.Status(http.StatusBadGateway)(rw, r)
	})
	w.SyncWith(skysync.Options{}, model.RunDegraded)
	w.Want("SELECT state, reason, attempts FROM subjects", "pending|NULL|0")
}
