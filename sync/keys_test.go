package sync_test

import (
	"fmt"
	"strings"
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/sync"
	"skywatch/testkit/story"
)

// keyColumns returns each as table, column and the column that it is made from.
func keyColumns(w story.World) (all [][]string) {
	for _, row := range w.Rows(`SELECT table_name, column_name, column_name[:-5]
		FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid) WHERE ends_with(column_name, '_key') AND data_type = 'UINTEGER'`) {
		all = append(all, strings.Split(row, "|"))
	}
	return all
}

// No primary key guards these tables, and a look-up by key could miss a row or take another for it.
func TestRowsStayUniqueWhateverTheirKeys(t *testing.T) {
	for name, c := range map[string]struct{ before, between string }{
		"as they are":        {},
		"all alike":          {before: "CREATE OR REPLACE MACRO key_of(text) AS 7::UINTEGER"},
		"of another program": {between: "UPDATE %s SET %s = NULL"},
	} {
		t.Run(name, func(t *testing.T) {
			w := story.NewWorld(t)
			w.Create()
			w.Exec(c.before + "; SELECT 1")
			renamed := w.Account("renamed")
			quoted, subjects := renamed.Post("context"), []string{renamed.DID}
			for round := range 3 {
				author := w.Account(fmt.Sprint("author", round))
				author.SetProfile("name", "", fakenet.JPEG(1))
				subjects = append(subjects, author.DID, author.Post("twice", fakenet.JPEG(2), fakenet.JPEG(2)).URI, author.Quote("quote", quoted).URI)
				renamed.SetProfile(fmt.Sprint("name ", round), "", fakenet.JPEG(1))
				for _, uri := range subjects {
					w.Labeler.Label(uri, fmt.Sprint("spam", round))
				}
				w.SyncWith(sync.Options{Cursor: new(int64(0))}, model.RunOK)
				for _, key := range keyColumns(w) {
					if c.between != "" {
						w.Exec(fmt.Sprintf(c.between, key[0], key[1]))
					} else {
						w.Want(fmt.Sprintf("SELECT %[3]s FROM %[1]s WHERE %[2]s IS DISTINCT FROM key_of(%[3]s)", key[0], key[1], key[2]))
					}
				}
			}
			for query, want := range map[string]string{
				"SELECT count(*), count(DISTINCT id), count(DISTINCT (uri, val)) FROM labels":  "21|21|21",
				"SELECT count(*), count(DISTINCT uri) FROM posts":                              "6|6",
				"SELECT count(*), count(DISTINCT did) FROM profiles":                           "4|4",
				"SELECT count(*), count(DISTINCT (post_uri, blob_cid)), count(pdq) FROM blobs": "3|3|3",
				"SELECT count(*), count(pdq) FROM profile_blobs":                               "4|4",
				"SELECT count(*), count(DISTINCT post_uri) FROM context_links":                 "3|3",
				"SELECT count(*) FROM profile_versions":                                        "2",
			} {
				w.Want(query, want)
			}
		})
	}
}
