package upkeep_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/store"
	"skywatch/wire"

	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func forget(w story.World, uri string) {
	w.T.Helper()
	_, err := wire.Archive(w.Settings()).Forget(w.T.Context(), []model.Subject{model.ParseSubject(uri)})
	kit.Check(w.T, err)
}

func storedFiles(w story.World) int { return len(kit.Files(w.T, filepath.Join(w.Dir, "blobs"))) }

// holdNoContent is the tables and columns that hold identifiers, counts or a labeler's own words. Every other column of
// text gets the marker, so a new table fails this test until forget erases it or it is named here.
var holdNoContent = strings.Fields(`
	label_keys own_labelers rule_tallies
	schema_migrations labels malformed_labels streams hosts runs planners threshold_rules tracked_totals write_points held_rules
	list_reads list_items unused_blobs covered_blobs labelers label_definitions bindings list_names
	subjects.state subjects.reason subjects.kind
	actions.state actions.kind actions.cid actions.val actions.list actions.rkey actions.rule actions.rule_name actions.key
	actions.receipt actions.detail actions.blob_cids`)

func TestForgetLeavesNoMarkerInAnyTable(t *testing.T) {
	const marker, did = "zqxjkvwmarker", "did:web:a.test"
	const post = "at://" + did + "/app.bsky.feed.post/a"
	fixed := map[string]string{
		"did": did, "uri": post, "post_uri": post, "source": "text", "sha256": strings.Repeat("a", 64),
		"evidence": `{"uri":"` + post + `","text":"` + marker + `"}`,
	}
	w := story.NewWorld(t)
	w.Create()
	file := filepath.Join(w.Dir, "blobs", marker)
	kit.WriteFile(t, file, marker)
	names, values := map[string][]string{}, map[string][]string{}
	for _, row := range w.Rows(`SELECT table_name, column_name, data_type FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid)`) {
		cells := strings.Split(row, "|")
		table, column := cells[0], cells[1]
		if slices.Contains(holdNoContent, table) {
			continue
		}
		text := marker
		switch {
		case slices.Contains(holdNoContent, table+"."+column):
			text = "plain"
		case column == "storage_path":
			text = file
		case fixed[column] != "":
			text = fixed[column]
		case cells[2] == "JSON":
			text = `"` + marker + `"`
		}
		value, isKnown := map[string]string{
			"VARCHAR": "'" + text + "'", "JSON": "'" + text + "'", "VARCHAR[]": "['" + text + "']", "BLOB": "'" + text + "'",
			"TIMESTAMP": "'2026-01-01'",
		}[cells[2]]
		if !isKnown {
			value = "0"
		}
		names[table], values[table] = append(names[table], `"`+column+`"`), append(values[table], value)
	}
	for table := range names {
		w.Exec(fmt.Sprintf("INSERT INTO %s (%s) VALUES (%s)", table, strings.Join(names[table], ", "), strings.Join(values[table], ", ")))
	}
	kit.Equal(t, "the marker is in the file", strings.Contains(w.Bytes(), marker), true)

	forget(w, did)
	kit.Check(t, store.DB{Path: w.Path}.Compact(t.Context()))
	for table := range names {
		w.Want("SELECT t::VARCHAR FROM " + table + " t WHERE contains(t::VARCHAR, '" + marker + "')")
	}
	for name, content := range kit.Files(t, w.Dir) {
		kit.Equal(t, "the marker is in "+name, strings.Contains(name+content, marker), false)
	}
}

func TestForgetFindsFilesThatNoRowNames(t *testing.T) {
	t.Run("stored by a run that was killed", func(t *testing.T) {
		w := story.NewWorld(t, "HYDRATE_BLOBS=true")
		w.LabeledPost(w.Account("kept"), "kept", fakenet.JPEG(1))
		w.Sync()
		w.Write("blobs/notes.txt", "the user's own")
		storage, err := wire.Storage(w.Settings()).Open(t.Context())
		kit.Check(t, err)
		digest := strings.Repeat("a", 64)
		_, err = storage.Put(t.Context(), digest, strings.NewReader("picture"))
		kit.Check(t, err)
		w.Write("blobs/.partial/."+digest+".1.tmp", "pict")
		forget(w, fakenet.DID("a"))
		kit.Equal(t, "files", storedFiles(w), 2)
	})
	t.Run("stored after the backup that was restored", func(t *testing.T) {
		w := story.NewWorld(t)
		post := w.LabeledPost(w.Account("a"), "post", fakenet.JPEG(1))
		w.Sync()
		backup := w.Bytes()
		w.Sync("HYDRATE_BLOBS=true")
		kit.WriteFile(t, w.Path, backup)
		kit.Equal(t, "files before", storedFiles(w), 1)
		forget(w, post.URI)
		kit.Equal(t, "files", storedFiles(w), 0)
	})
	t.Run("imported, and since stored again", func(t *testing.T) {
		w := story.NewWorld(t, "HYDRATE_BLOBS=true")
		a, tail := w.Account("a"), unpackTail(w)
		a.SetProfile("A", "", fakenet.JPEG(1))
		w.Write("blobs/tail.jpg", string(fakenet.JPEG(1)))
		tail.Exec(fmt.Sprintf(`INSERT INTO profiles (did, handle) VALUES ('%s', 'a.test');
			INSERT INTO profile_blobs (did, blob_type, blob_cid, sha256, storage_path) VALUES ('%[1]s', 'avatar', '%s', '', '%s')`,
			a.DID, fakenet.BlobCID(fakenet.JPEG(1)), filepath.Join(w.Dir, "blobs/tail.jpg")))
		importFrom(w, tail)
		w.Sync()
		kit.Equal(t, "files before", storedFiles(w), 2)
		forget(w, a.DID)
		kit.Equal(t, "files", storedFiles(w), 0)
	})
}

func TestAForgottenProfileComesBackUnderNoURI(t *testing.T) {
	w := story.NewWorld(t)
	a := w.Account("a")
	profile := a.SetProfile("A", "", nil)
	w.Labeler.Label("at://"+a.DID, "queued before")
	w.Drain()
	forget(w, profile.URI)
	for _, uri := range []string{"at://" + a.DID + "/", a.DID, profile.URI} {
		w.Labeler.Label(uri, "spam")
	}
	w.Sync()
	w.Want("SELECT count(*) FROM profiles", "0")
}
