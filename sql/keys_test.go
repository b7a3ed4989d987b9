package sql

import (
	"database/sql"
	"testing"

	_ "github.com/duckdb/duckdb-go/v2"
)

func TestALookupFindsExactlyTheSoughtRows(t *testing.T) {
	db, err := sql.Open("duckdb", "")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	var found string
	err = db.QueryRowContext(t.Context(), byKey(`CREATE MACRO key_of(text) AS length(text);
		CREATE TABLE wanted AS FROM (VALUES ('ab'), ('abc')) t(uri);
		CREATE TABLE posts AS FROM (VALUES ('ab', 2, 'has its key'), ('xy', 2, 'has the same key'), ('abc', NULL, 'has no key'),
			('xyz', NULL, 'is not wanted'), ('ab', 2, 'is left out')) t(uri, uri_key, text);
		SELECT string_agg(text, ', ' ORDER BY text) FROM {{SELECT text FROM posts WHERE uri IN (FROM wanted) AND text <> 'is left out'}}`)).Scan(&found)
	if want := "has its key, has no key"; err != nil || found != want {
		t.Errorf("found %q (%v), want %q", found, err, want)
	}
}
