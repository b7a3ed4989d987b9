package hydrate_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/sync"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

const contextTexts = "SELECT text FROM context_posts ORDER BY text"

// labeledReply makes a thread of one bystander's post and a labeled answer.
func labeledReply(w story.World, text string) (parent fakenet.Record) {
	parent = w.Account("bystander of " + text).Post(text)
	w.Labeler.Label(w.Account("author of "+text).Reply("answer", parent, parent).URI, "rude")
	return parent
}

func TestContextIsTheParentTheRootAndTheQuotedPost(t *testing.T) {
	w := story.NewWorld(t, "HYDRATE_BLOBS=true")
	w.Write("rules/blobs.json", `[{"phashes":["`+w.HashesOf(1).Ahash+`"],"label":"known","comment":"c","labelPost":true}]`)
	a, b, far := w.Account("a"), w.Account("b"), w.AccountOn(w.AddPDS(), "far")
	root := b.Post("root", fakenet.JPEG(1))
	parent := b.Reply("parent", b.Reply("grandparent", root, root), root)
	withMedia := a.Put(model.PostCollection, "", `{"text":"","embed":{"record":{"record":{"uri":"`+b.Post("quoted beside media").URI+`"}}}}`)
	for _, post := range []fakenet.Record{
		a.Reply("one", parent, root), a.Reply("two", parent, root), a.Quote("three", b.Post("quoted")), withMedia,
		far.Quote("from its own server", b.Post("quoted from afar")), a.Post("alone"),
	} {
		w.Labeler.Label(post.URI, "rude")
	}
	run := w.Sync()
	kit.Equal(t, "posts, context and images", []int{run.Posts, run.ContextPosts, run.Images}, []int{6, 5, 0})
	w.Want(contextTexts, "parent", "quoted", "quoted beside media", "quoted from afar", "root")
	w.Want("SELECT (SELECT count(*) FROM all_blobs), (SELECT count(*) FROM matches), count(*) FROM subjects", "0|0|6")
	kit.Equal(t, "requests to the bystander's server", len(w.PDS.Requests("")), 0)

	w.Labeler.Label(a.Reply("later", parent, root).URI, "rude")
	before := len(w.AppView.Requests("getPosts"))
	w.Sync()
	w.Sync()
	kit.Equal(t, "requests for a post whose context is stored", len(w.AppView.Requests("getPosts"))-before, 1)
}

func TestContextSparesWhatIsPrivateHiddenOrNoPost(t *testing.T) {
	w := story.NewWorld(t)
	a, private, far := w.Account("a"), w.Account("private"), w.AddPDS()
	private.HideFromLoggedOut()
	deleted, list := a.Post("deleted"), fakenet.Record{URI: a.List("list")}
	a.Delete(deleted)
	for _, target := range []fakenet.Record{
		private.Post("private"), w.AccountOn(far, "far").Post("unindexed"), deleted, list,
		{URI: "at://a.test/app.bsky.feed.post/a"}, {URI: "at://did:x/app.bsky.feed.post/.."}, {URI: strings.Repeat("'", 9000)},
	} {
		w.Labeler.Label(a.Reply("answer", target, target).URI, "rude")
	}
	w.Labeler.Label(a.Put(model.PostCollection, "", `{"text":"","reply":{"parent":7,"root":{"uri":[]}},"embed":"x"}`).URI, "rude")
	w.Labeler.Label(private.Post("labeled").URI, "rude")
	kit.Equal(t, "remarks", story.Remarks(w.Sync()), "")
	w.Want(contextTexts)
	w.Want("SELECT count(*), count(context_at) FROM subjects WHERE state = 'captured'", "9|9")
	kit.Equal(t, "requests to PDSes", len(far.Requests(""))+len(w.PDS.Requests("")), 0)
}

func TestContextComesAfterAllLabeledPostsInFullBatches(t *testing.T) {
	w := story.NewWorld(t)
	var parents []string
	for i := range 150 {
		parents = append(parents, labeledReply(w, fmt.Sprint(i)).URI)
	}
	w.Sync()
	var areContext []bool
	for _, request := range w.AppView.Requests("getPosts") {
		areContext = append(areContext, slices.Contains(parents, request.URL.Query().Get("uris")))
	}
	kit.Equal(t, "batches", areContext, slices.Concat(slices.Repeat([]bool{false}, 6), slices.Repeat([]bool{true}, 6)))
}

func TestPostsCapturedEarlierGetTheirContext(t *testing.T) {
	for _, options := range []sync.Options{{}, {UntilCaughtUp: true}} {
		t.Run(fmt.Sprint(options.UntilCaughtUp), func(t *testing.T) {
			w := story.NewWorld(t)
			labeledReply(w, "parent")
			w.Sync("CAPTURE_CONTEXT=false")
			w.Want(contextTexts)
			w.SyncWith(options, model.RunOK)
			w.Want(contextTexts, "parent")
		})
	}
}

func TestASampledPostGetsContextWhenItIsLabeled(t *testing.T) {
	w := story.NewWorld(t)
	labeledReply(w, "parent")
	w.Sync("CAPTURE_CONTEXT=false")
	w.Exec("DELETE FROM labels; UPDATE subjects SET labeled_at = NULL")
	w.Sync()
	w.Want(contextTexts)
	w.Labeler.Label(w.Rows("SELECT uri FROM posts")[0], "spam")
	w.Sync()
	w.Want(contextTexts, "parent")
}

func TestTroubleWithContextHarmsNoRun(t *testing.T) {
	w := story.NewWorld(t, "MAX_DURATION=12s")
	labeledReply(w, "fine")
	poison := labeledReply(w, "poison")
	w.Sync("CAPTURE_CONTEXT=false")
	w.AppView.SetFault(fakenet.Status(http.StatusBadGateway))
	kit.Contains(t, story.Remarks(w.SyncWith(sync.Options{UntilCaughtUp: true}, model.RunOK)), "quote are left for a later run")
	w.AppView.SetFault(fakenet.When(poison.URI, fakenet.Status(http.StatusInternalServerError)))
	w.Sync()
	w.Want(contextTexts, "fine")
	w.Want("SELECT count(context_at) FROM subjects", "1")
	w.Exec("UPDATE subjects SET labeled_at = labeled_at - INTERVAL 2 DAY")
	w.Sync()
	w.Want("SELECT count(context_at) FROM subjects", "2")
}

func TestSlowContextKeepsNoLabeledPostWaiting(t *testing.T) {
	w := story.NewWorld(t)
	w.AppView.SetFault(fakenet.When(labeledReply(w, "slow").URI, fakenet.Stall))
	kit.Equal(t, "posts", w.Sync().Posts, 1)
	kit.Equal(t, "requests, with none to see whose fault it is", len(w.AppView.Requests("getPosts")), 2)
	w.Want("SELECT count(context_at) FROM subjects", "0")
}
