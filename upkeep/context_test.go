package upkeep_test

import (
	"log/slog"
	"testing"

	"skywatch/wire"

	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func TestForgetCoversContext(t *testing.T) {
	const texts = "SELECT text FROM context_posts ORDER BY text"
	w := story.NewWorld(t)
	a, b, c := w.Account("a"), w.Account("b"), w.Account("c")
	root, single, deleted, byC := b.Post("root"), b.Post("single"), b.Post("deleted"), c.Post("by c")
	answer := a.Reply("answer", b.Post("needed by one post"), root)
	w.Labeler.Label(answer.URI, "rude")
	w.Labeler.Label(a.Reply("answer", single, root).URI, "rude")
	w.Labeler.Label(a.Reply("answer", deleted, byC).URI, "rude")
	w.Sync()

	for _, uri := range []string{single.URI, c.DID, answer.URI} {
		forget(w, uri)
	}
	w.Want(texts, "deleted", "root")
	w.Labeler.Label(a.Reply("again", single, c.Post("new by c")).URI, "rude")
	w.Sync()
	w.Want(texts, "deleted", "root")

	b.Delete(deleted)
	found, err := wire.Archive(w.Settings()).FindDeleted(t.Context(), slog.New(slog.DiscardHandler))
	kit.Check(t, err)
	kit.Equal(t, "deleted", found.Deleted, []string{deleted.URI})
}
