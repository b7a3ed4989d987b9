package upkeep_test

import (
	"log/slog"
	"path/filepath"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/sync"
	"skywatch/wire"

	kit "skywatch/testkit"
	"skywatch/testkit/story"
	"skywatch/upkeep"
)

// unpackTail makes a database that skywatch-tail wrote from the testnet's corpus.
func unpackTail(w story.World) kit.Database {
	return kit.Unpack(w.T, "testdata/skywatch-tail.duckdb.gz", filepath.Join(w.Dir, "tail.duckdb"))
}

func importFrom(w story.World, tail kit.Database) upkeep.Imported {
	w.T.Helper()
	added, err := wire.Archive(w.Settings()).Import(w.T.Context(), tail.Path)
	kit.Check(w.T, err)
	return added
}

func TestImportIsWholeRepeatableAndHarmless(t *testing.T) {
	w := story.NewWorld(t)
	tail := unpackTail(w)
	original := tail.Bytes()
	queued := model.Backlog{Queued: 28, QueuedBlobs: 15, Due: 43}
	kit.Equal(t, "import", importFrom(w, tail), upkeep.Imported{Labels: 29, Posts: 18, Profiles: 2, Backlog: queued})
	w.Want("SELECT kind, ahash, phash FROM profile_blobs ORDER BY kind", "avatar|a08a0fec6839f510|NULL", "banner|3b68da6f65e27047|NULL")
	w.Want("SELECT displayName FROM profiles ORDER BY ALL", "Blocker", "Ünï 🦋")
	w.Want("SELECT bool_and(labeled_at IN (SELECT cts FROM labels)) AND count(labeled_at) = count(*) FROM all_blobs", "true")
	first := w.Captured()
	kit.Equal(t, "second import", importFrom(w, tail), upkeep.Imported{Backlog: queued})
	kit.Equal(t, "capture", w.Captured(), first)
	kit.Equal(t, "file is unchanged", tail.Bytes() == original, true)

	// None of it exists on this network, and all of it stays.
	w.Sync()
	w.Want("SELECT count(*), min(state) FROM posts JOIN subjects USING (uri)", "18|captured")
	w.Want("SELECT count(ahash) FROM profile_blobs", "2")

	_, err := sync.Sync(t.Context(), wire.Sync(w.Settings("DB_PATH="+tail.Path)), sync.Options{}, slog.New(slog.DiscardHandler))
	kit.Contains(t, err.Error(), "skywatch import "+tail.Path)
}

func TestSyncCompletesAnOlderImportWithoutDuplicates(t *testing.T) {
	w := story.NewWorld(t)
	a := w.Account("a")
	post := a.Post("hello", fakenet.JPEG(1))
	w.Labeler.Issue(fakenet.Label{URI: post.URI, CID: post.CID, Val: "spam", Cts: time.Date(2025, 1, 2, 3, 4, 5, 6e6, time.UTC)})
	tail := unpackTail(w)
	tail.Exec(`DROP TABLE profile_blobs; DROP TABLE blobs; CREATE TABLE blobs (post_uri TEXT, blob_cid TEXT, sha256 TEXT, phash TEXT, storage_path TEXT, mimetype TEXT);
		DROP TABLE profiles; CREATE TABLE profiles (did TEXT, handle TEXT, display_name TEXT, description TEXT);
		DELETE FROM labels; DELETE FROM posts;
		INSERT INTO profiles VALUES ('` + a.DID + `', 'a.test', 'Old name', NULL);
		INSERT INTO posts (uri, did, text, created_at) VALUES ('` + post.URI + `', '` + a.DID + `', 'hello', '2020-01-01');
		INSERT INTO labels (uri, cid, val, cts, src) VALUES ('` + post.URI + `', '` + post.CID + `', 'spam', '2025-01-02 03:04:05.006', '` + w.Labeler.DID + `')`)
	importFrom(w, tail)
	kit.Equal(t, "new labels", w.Sync().Labels, 0)
	w.Want("SELECT signature, seq FROM labels", "valid|1")
	w.Want("SELECT cid, source, (SELECT count(pdq) FROM blobs) FROM posts", post.CID+"|appview|1")
	w.Want("SELECT displayName FROM profile_versions", "Old name")
}

func TestImportDoesNotBringBackWhatWasForgotten(t *testing.T) {
	w := story.NewWorld(t)
	tail := unpackTail(w)
	importFrom(w, tail)
	did := w.Rows("SELECT did FROM profile_blobs")[0]
	_, err := wire.Archive(w.Settings()).Forget(t.Context(), []model.Subject{model.ParseSubject(did)})
	kit.Check(t, err)
	importFrom(w, tail)
	w.Want("SELECT count(*) FROM (SELECT did FROM posts UNION ALL SELECT did FROM profiles UNION ALL SELECT did FROM all_blobs) WHERE did = '"+did+"'", "0")
}

func TestAnImportedPictureThatIsGoneLeavesTheQueue(t *testing.T) {
	w := story.NewWorld(t)
	tail := unpackTail(w)
	tail.Exec("UPDATE profile_blobs SET storage_path = 'tail/' || blob_cid")
	importFrom(w, tail)
	kit.Equal(t, "due", w.Sync().Due, 0)
	w.Want("SELECT state, count(storage_path) FROM profile_blobs GROUP BY ALL", "gone|2")
}
