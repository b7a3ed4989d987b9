package dataset

import (
	"encoding/json"
	"path/filepath"
	"testing"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

const clockWasAhead = `UPDATE labels SET received_at = received_at + INTERVAL 1 DAY; UPDATE posts SET fetched_at = fetched_at + INTERVAL 1 DAY;
	UPDATE blobs SET hashed_at = hashed_at + INTERVAL 1 DAY; UPDATE runs SET started_at = started_at + INTERVAL 1 DAY;`

func TestTablesMissNoRowAndRepeatNone(t *testing.T) {
	const fromEarlierRelease = "UPDATE posts SET revision = NULL; UPDATE blobs SET revision = NULL;"
	for name, c := range map[string]struct {
		before        string
		onlyTimes     bool
		backupIsOlder bool
	}{
		"after a run with the clock ahead":              {before: clockWasAhead},
		"after an earlier release":                      {before: fromEarlierRelease, onlyTimes: true},
		"after an earlier release with the clock ahead": {before: fromEarlierRelease + clockWasAhead, onlyTimes: true},
		"after restoring a backup":                      {backupIsOlder: true},
	} {
		t.Run(name, func(t *testing.T) {
			w := story.NewWorld(t)
			dir, a := filepath.Join(w.Dir, "lake"), w.Account("a")
			wantNew := func(rows int) {
				t.Helper()
				added, err := ExportTables(t.Context(), archiveOf(w.Settings()), dir)
				kit.Check(t, err)
				kit.Equal(t, "labels, posts, blobs and runs", []int{added["labels"], added["posts"], added["blobs"], added["runs"]}, []int{rows, rows, rows, rows})
			}
			w.LabeledPost(a, "first", fakenet.JPEG(1))
			w.Sync()
			w.Exec(c.before + "SELECT 1")
			wantNew(1)
			state := kit.Decode[manifest](t, kit.Files(t, dir)[manifestName])
			for table := range state.IDs {
				if c.onlyTimes {
					delete(state.IDs, table)
				} else if c.backupIsOlder {
					state.IDs[table] += 100
				}
			}
			data, err := json.Marshal(state)
			kit.Check(t, err)
			kit.WriteFile(t, filepath.Join(dir, manifestName), string(data))

			for i := range uint64(2) {
				w.LabeledPost(a, "later", fakenet.JPEG(2+i))
				w.Sync()
				wantNew(1)
				wantNew(0)
			}
			w.Want("SELECT count(*), count(DISTINCT uri) FROM '"+dir+"/posts/*/*.parquet'", "3|3")
			w.Want("SELECT count(*) FROM (DESCRIBE FROM '"+dir+"/posts/*/*.parquet') WHERE column_name IN ('revision', 'uri_key')", "0")
		})
	}
}

func TestTablesPutEachRowUnderItsDay(t *testing.T) {
	w := kit.NewWorld(t)
	w.Create()
	w.Exec(`INSERT INTO blobs (post_uri, blob_cid, queued_at, hashed_at) VALUES
		('p', 'hashed later', '2026-01-01', '2026-01-02 23:59:59'), ('p', 'not hashed', '2026-01-02', NULL),
		('p', 'hashed at once', '2026-01-01', '2026-01-01'), ('p', 'undated', NULL, NULL)`)
	dir := filepath.Join(w.Dir, "lake")
	_, err := ExportTables(t.Context(), archiveOf(w.Settings()), dir)
	kit.Check(t, err)
	w.Want("SELECT date::VARCHAR, blob_cid FROM '"+dir+"/blobs/*/*.parquet' ORDER BY ALL",
		"1970-01-01|undated", "2026-01-01|hashed at once", "2026-01-02|hashed later", "2026-01-02|not hashed")
}
