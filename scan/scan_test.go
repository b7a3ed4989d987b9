package scan_test

import (
	"fmt"
	"log/slog"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/scan"
	"skywatch/wire"

	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

type scanWorld struct {
	story.World
	jet *fakenet.Jetstream
}

// newScanWorld has made its first run, which starts from now.
func newScanWorld(t *testing.T, env ...string) scanWorld {
	acting, _ := story.NewActingWorld(t)
	w := scanWorld{acting, acting.AddJetstream()}
	w.Env = append(append(w.Env, "JETSTREAM_URL="+w.jet.URL, "LABELER_DID="+w.Labeler.DID), env...)
	w.jet.Commit(w.Account("early").Post("a kettle before the first run"))
	kit.Equal(t, "events of the first run", w.scan().Events, 0)
	return w
}

func (w scanWorld) scan(env ...string) model.Run {
	w.T.Helper()
	return w.scanFrom(time.Time{}, model.RunOK, env...)
}

func (w scanWorld) scanFrom(since time.Time, outcome model.Outcome, env ...string) model.Run {
	w.T.Helper()
	settings := w.Settings(env...)
	w.Prime(settings)
	run, err := scan.Scan(w.T.Context(), wire.Scan(settings), since, slog.New(slog.DiscardHandler))
	kit.Check(w.T, err)
	if run.Outcome != outcome {
		w.T.Fatalf("outcome is %s, want %s: %+v", run.Outcome, outcome, run)
	}
	return run
}

func TestScanKeepsOnlyMatchesAndActsOnce(t *testing.T) {
	w := newScanWorld(t)
	w.Write("rules/posts.json", `[
		{"label":"spam","comment":"Kettle","check":"/kettle/i","whitelist":"fish","toLabel":true,"duration":24},
		{"label":"unsure","comment":"Pot","check":"pot","reportPost":true}]`)
	w.Write("rules/handles.json", `[{"label":"shop","comment":"Shop","check":"^shop\\.","commentAcct":true}]`)
	w.Write("rules/allow.json", `["`+fakenet.DID("friend")+`"]`)
	a := w.Account("a")
	kettle, pot := w.jet.Commit(a.Post("a Kettle")), w.jet.Commit(a.Post("a pot"))
	w.jet.Raw(`{"did":"`)
	w.jet.Commit(a.Post("a kettle of fish"))
	w.jet.Commit(fakenet.Record{URI: kettle.URI + "x", CID: kettle.CID, JSON: "[]"})
	w.jet.Commit(w.Account("friend").Post("kettle"))
	a.Rename("shop.test")
	w.jet.Handle(a.DID, "Shop.test")
	kit.Equal(t, "counts", w.scan().Counts, model.Counts{Events: 5, Malformed: 2, Matched: 4, Posts: 3, Planned: 3, Sent: 3})
	kit.Equal(t, "counts of the next run", w.scan().Counts, model.Counts{})
	w.scanFrom(time.Now().Add(-time.Hour), model.RunOK, "APPLY_ACTIONS=false")
	w.WantEvents("label "+kettle.URI+" spam", "report "+pot.URI, "comment "+a.DID)
	w.Want("SELECT hours, evidence->>'text' FROM actions WHERE state = 'sent' ORDER BY kind", "NULL|shop.", "24|Kettle", "NULL|pot")
	w.Want("SELECT uri LIKE '%"+fakenet.DID("early")+"%' FROM actions WHERE state <> 'sent'", "true")

	a.Delete(kettle)
	w.jet.Commit(fakenet.Record{URI: kettle.URI})
	w.scan("APPLY_ACTIONS=false")
	w.Sync("APPLY_ACTIONS=false")
	w.Want("SELECT text, labels, state FROM labeled_posts JOIN subjects USING (uri) WHERE len(labels) > 0", "a Kettle|[spam]|captured")
	kit.Equal(t, "requests for posts", len(w.AppView.Requests("getPosts")), 0)
}

func TestTrackOnlyFeedsThresholds(t *testing.T) {
	w := newScanWorld(t)
	w.Write("rules/posts.json", `[{"label":"spam","comment":"c","check":"click","toLabel":true,"trackOnly":true}]`)
	w.Write("tracked-labels.json", story.ThreeStrikes)
	a := w.Account("a")
	w.Labeler.Label(w.jet.Commit(a.Post("click, and labeled too")).URI, "spam")
	w.jet.Commit(a.Post("click"))
	w.Sync()
	w.scan()
	w.WantEvents()
	w.jet.Commit(a.Post("click again"))
	w.scan()
	w.WantEvents(story.Punished("a")...)
}

func TestUnlabelWithdrawsOnlyOurOwnLabels(t *testing.T) {
	w := newScanWorld(t)
	w.Write("rules/profiles.json", `[{"label":"shop","comment":"c","check":"sale","description":true,"toLabel":true,"unlabel":true}]`)
	ours, theirs, both := w.Account("ours"), w.Account("theirs"), w.Account("both")
	describe := func(description string, accounts ...*fakenet.Account) {
		for _, a := range accounts {
			w.jet.Commit(a.SetProfile("Name", description, nil))
		}
		w.scan()
	}
	w.Labeler.Label(theirs.DID, "shop")
	w.Drain()
	describe("for sale", ours, theirs, both)
	w.Labeler.Label(both.DID, "shop")
	describe("closed", ours, theirs, both)
	events := []string{"label " + ours.DID + " shop", "label " + both.DID + " shop", "unlabel " + ours.DID + " shop"}
	w.WantEvents(events...)

	w.Drain()
	describe("for sale again", ours)
	w.Drain()
	w.scanFrom(time.Now().Add(-time.Hour), model.RunOK)
	w.WantEvents(append(events, "label "+ours.DID+" shop")...)
}

func TestScanImagesWaitInABoundedQueue(t *testing.T) {
	w := newScanWorld(t, "HYDRATE_BLOBS=true", "MAX_SCAN_QUEUE=3")
	w.Write("rules/blobs.json", `[{"phashes":["`+w.HashesOf(1).Ahash+`"],"label":"known","comment":"c","labelPost":true}]`)
	a := w.Account("a")
	w.jet.Commit(a.Post("pushed out", fakenet.JPEG(1)))
	known := w.jet.Commit(a.Post("known", fakenet.JPEG(2), fakenet.JPEG(1)))
	w.jet.Commit(a.Post("unknown", fakenet.JPEG(3)))
	deleted := w.jet.Commit(a.Post("deleted", fakenet.JPEG(1)))
	w.PLC.SetFault(fakenet.Status(http.StatusBadGateway))
	run := w.scanFrom(time.Time{}, model.RunDegraded)
	kit.Equal(t, "dropped and queued", []int{run.Dropped, run.QueuedEvents}, []int{1, 3})
	kit.Contains(t, story.Remarks(run), "1 events were dropped")

	w.PLC.SetFault(nil)
	w.jet.Commit(fakenet.Record{URI: deleted.URI})
	kit.Equal(t, "queued", w.scan().QueuedEvents, 0)
	w.WantEvents("label " + known.URI + " known")
	w.Want("SELECT text, count(ahash) FROM posts JOIN blobs ON uri = post_uri GROUP BY ALL", "known|2")
	kit.Equal(t, "stored blobs", kit.Files(t, filepath.Join(w.Dir, "blobs")), map[string]string{})
}

func TestSampleIsDeterministicAndErasedOnDeletion(t *testing.T) {
	w := newScanWorld(t, "HYDRATE_BLOBS=true")
	start, many := time.Now(), w.Account("many")
	for range 400 {
		w.jet.Commit(many.Post("post"))
	}
	w.scan("SAMPLE_RATE=25%")
	again := kit.Database{T: t, Path: w.Path + "2"}
	w.scanFrom(start, model.RunOK, "SAMPLE_RATE=0.25", "DB_PATH="+again.Path)
	const sample = "SELECT uri FROM posts WHERE sampled ORDER BY uri"
	if n := len(w.Rows(sample)); n < 75 || n > 125 {
		t.Errorf("sampled %d of 400", n)
	}
	again.Want(sample, w.Rows(sample)...)

	a := w.Account("a")
	deleted, labeled := w.jet.Commit(a.Post("deleted", fakenet.JPEG(1), fakenet.JPEG(2))), w.jet.Commit(a.Post("labeled", fakenet.JPEG(2)))
	w.scan("SAMPLE_RATE=1")
	w.Labeler.Label(labeled.URI, "spam")
	kit.Equal(t, "stored", w.Sync().Stored, 2)
	w.jet.Commit(fakenet.Record{URI: deleted.URI})
	w.jet.Commit(fakenet.Record{URI: labeled.URI})
	w.jet.DeleteAccount(many.DID)
	w.scan()
	w.Want("SELECT text, (SELECT count(*) FROM blobs), (SELECT count(*) FROM subjects) FROM posts", "labeled|1|1")
	kit.Equal(t, "stored blobs", len(kit.Files(t, filepath.Join(w.Dir, "blobs"))), 1)
}

func TestScanReportsAGapAndAnOutage(t *testing.T) {
	w := newScanWorld(t)
	w.Exec(fmt.Sprint("UPDATE streams SET cursor = cursor - ", (40 * time.Hour).Microseconds()))
	w.jet.SetQuirks(quirks{Oldest: time.Now()})
	run := w.scan()
	kit.Contains(t, story.Remarks(run), "replay window")
	kit.Equal(t, "hours of gap", (run.GapSeconds+60)/3600, 40)
	kit.Equal(t, "gap on the next run", w.scan().GapSeconds, 0)

	w.Exec(fmt.Sprint("UPDATE streams SET cursor = cursor - ", time.Hour.Microseconds()))
	kit.Contains(t, story.Remarks(w.scanFrom(time.Now(), model.RunOK)), "--since is 1h0m")

	w.jet.SetFault(fakenet.Status(http.StatusServiceUnavailable))
	kit.Contains(t, story.Remarks(w.scanFrom(time.Time{}, model.RunDegraded)), "Jetstream", "503")
}

func TestOnlyARuleThatAskedAndWasTestedUnlabels(t *testing.T) {
	w := newScanWorld(t)
	w.Write("rules/profiles.json", `[
		{"label":"shop","comment":"c","check":"^(a+)+\\1b|sale","description":true,"toLabel":true,"unlabel":true},
		{"label":"shop","comment":"c","check":"offer","toLabel":true}]`)
	slow, lasting := w.Account("slow"), w.Account("lasting")
	w.jet.Commit(slow.SetProfile("", "sale", nil))
	w.jet.Commit(lasting.SetProfile("", "offer", nil))
	w.scan()
	w.jet.Commit(slow.SetProfile("", strings.Repeat("a", 99)+"! sale", nil))
	w.jet.Commit(lasting.SetProfile("", "closed", nil))
	kit.Equal(t, "timeouts", w.scan().Timeouts, 1)
	w.WantEvents("label "+slow.DID+" shop", "label "+lasting.DID+" shop")
}

func TestRewrittenPostsAreJudgedByTheirNewVersion(t *testing.T) {
	w := newScanWorld(t)
	w.Write("rules/posts.json", `[{"label":"spam","comment":"c","check":"kettle","toLabel":true}]`)
	w.Write("rules/blobs.json", `[{"phashes":["`+w.HashesOf(1).Ahash+`"],"label":"known","comment":"c","labelPost":true}]`)
	a := w.Account("a")
	w.jet.Commit(a.Put(model.PostCollection, "edited", `{"text":"benign"}`))
	w.scan("SAMPLE_RATE=1")
	edited, again := w.jet.Commit(a.Put(model.PostCollection, "edited", `{"text":"kettle"}`)), a.Post("again", fakenet.JPEG(1))
	w.jet.Commit(fakenet.Record{URI: again.URI})
	w.jet.Commit(again)
	w.scan()
	w.Want("SELECT text, sampled, cid FROM posts JOIN actions USING (uri, cid) ORDER BY text", "again|false|"+again.CID, "kettle|false|"+edited.CID)
}

func TestHandleThatTheEventLacksIsLookedUp(t *testing.T) {
	w := newScanWorld(t)
	w.Write("rules/handles.json", `[{"label":"shop","comment":"c","check":"^shop","reportAcct":true}]`)
	shop := w.Account("shop")
	for _, did := range []string{shop.DID, shop.DID, w.Account("other").DID, fakenet.DID("gone")} {
		w.jet.Identity(did)
	}
	w.PLC.SetFault(fakenet.HangUp)
	kit.Equal(t, "queued", w.scanFrom(time.Time{}, model.RunDegraded).QueuedEvents, 3)
	w.PLC.SetFault(nil)
	kit.Equal(t, "queued", w.scan().QueuedEvents, 0)
	w.WantEvents("report " + shop.DID)
}

func TestTextActionsAreSentBeforeAnyImageIsFetched(t *testing.T) {
	w := newScanWorld(t)
	w.Write("rules/posts.json", `[{"label":"spam","comment":"c","check":"kettle","toLabel":true}]`)
	w.Write("rules/blobs.json", `[{"phashes":["`+w.HashesOf(1).Ahash+`"],"label":"known","comment":"c","labelPost":true}]`)
	a := w.Account("a")
	picture, kettle := w.jet.Commit(a.Post("picture", fakenet.JPEG(1))), w.jet.Commit(a.Post("kettle"))
	w.PDS.SetFault(fakenet.When("getBlob", func(http.ResponseWriter, *http.Request) bool {
		w.WantEvents("label " + kettle.URI + " spam")
		return false
	}))
	kit.Equal(t, "sent", w.scan().Sent, 2)
	w.WantEvents("label "+kettle.URI+" spam", "label "+picture.URI+" known")
}

func TestADeletedSampleDoesNotStayAsContext(t *testing.T) {
	w := newScanWorld(t, "SAMPLE_RATE=1")
	sample := w.jet.Commit(w.Account("a").Post("sampled"))
	w.scan()
	w.Labeler.Label(w.Account("b").Quote("quote", sample).URI, "rude")
	kit.Equal(t, "context", w.Sync().ContextPosts, 1)
	w.jet.Commit(fakenet.Record{URI: sample.URI})
	w.scan()
	w.Want("SELECT text FROM posts UNION ALL SELECT text FROM context_posts", "quote")
}
