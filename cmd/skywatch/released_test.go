package main

import (
	"compress/gzip"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/sql"
	kit "skywatch/testkit"
)

var writeFixture = flag.Bool("write-fixture", false, "add a database of the current schema to testdata/released")

const released = "testdata/released/"

var currentSchema = fmt.Sprint("schema-", len(sql.Migrations()))

// upgradedUnderFaults is the released schemas. An upgrade works on a copy, so a fault meets every schema alike.
var upgradedUnderFaults = []string{"schema-3", "schema-10"}

// Each released schema has a database, and beside it a query for each of its tables with the rows that it returned.
func TestReleasedDatabasesOpenWhole(t *testing.T) {
	if *writeFixture {
		world{kit.NewWorld(t)}.writeFixture(released + currentSchema)
	}
	if _, err := os.Stat(released + currentSchema + ".json"); err != nil {
		t.Errorf("the current schema has no fixture: run this test with -write-fixture")
	}
	for _, schema := range append(earlierSchemas(t), currentSchema) {
		t.Run(schema, func(t *testing.T) {
			w := newWorld(t)
			kit.Unpack(t, released+schema+".duckdb.gz", w.Path)
			w.run(0, "query", "SELECT 1") // a command that only reads upgrades it too
			w.run(0, "compact")
			w.wantRowsOf(schema)
			w.labelOnePost()
			for _, command := range []string{"sync", "status", "actions", "export set", "report report.html"} {
				w.run(0, strings.Fields(command)...)
			}
		})
	}
}

// earlierSchemas names the fixtures that need an upgrade.
func earlierSchemas(t *testing.T) (names []string) {
	for file := range kit.Files(t, released) {
		if name, isDump := strings.CutSuffix(file, ".json"); isDump && name != currentSchema {
			names = append(names, name)
		}
	}
	return names
}

func (w world) wantRowsOf(schema string) {
	w.T.Helper()
	for query, rows := range kit.Decode[map[string][]string](w.T, kit.Files(w.T, released)[schema+".json"]) {
		w.Want(query, rows...)
	}
}

// writeFixture uses every feature, so that the tables have rows.
func (w world) writeFixture(name string) {
	jet, bot, a := w.AddJetstream(), w.Account("bot"), w.Account("a")
	w.Env = append(append(w.Env, bot.LogInEnv()...), "JETSTREAM_URL="+jet.URL, "APPLY_ACTIONS=true", "SAMPLE_RATE=1", "RATE_LIMIT=", "HYDRATE_BLOBS=true", "BLOB_STORAGE_PATH=blobs")
	w.Write("lists.json", `[{"label":"spam","rkey":"main"}]`)
	w.Write("tracked-labels.json", `[{"label":"spam","threshold":2,"accountLabel":"repeat","accountComment":"Again","reportAcct":true}]`)
	w.Write("rules/posts.json", `[{"label":"spam","comment":"Kettles","check":"kettle","toLabel":true}]`)
	deleted, forgotten := a.Post("deleted"), a.Post("forgotten")
	a.Delete(deleted)
	for _, uri := range []string{a.Post("naïve 日本語", fakenet.JPEG(1)).URI, a.Quote("quote", bot.Post("context")).URI, deleted.URI, forgotten.URI, bot.List("main"), "https://example.com/"} {
		w.Labeler.Label(uri, "spam")
	}
	w.Labeler.Issue(fakenet.Label{URI: a.DID, Val: "forged", Forged: true})
	w.Labeler.IssueFrame(func(seq int64) []byte { return fakenet.LabelsFrame(seq, fakenet.CBOR("malformed")) })
	for i := range uint64(2) {
		a.SetProfile(fmt.Sprint("Name ", i), "A profile", fakenet.JPEG(2+i))
		w.Labeler.Label(a.DID, "spam")
		w.run(0, "sync")
	}
	jet.Commit(a.Post("a kettle"))
	jet.Commit(a.Post("sampled", fakenet.JPEG(4)))
	w.run(0, "scan", "--since", "30s")
	w.run(0, "forget", forgotten.URI)
	w.run(0, "compact")

	dump := map[string][]string{}
	for _, query := range w.Rows(`SELECT 'SELECT ' || string_agg('"' || column_name || '"', ', ' ORDER BY column_index) || ' FROM ' || table_name || ' ORDER BY ALL'
		FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid) WHERE table_name <> 'schema_migrations' GROUP BY table_name`) {
		dump[query] = w.Rows(query)
	}
	data, err := json.MarshalIndent(dump, "", " ")
	kit.Check(w.T, err)
	var packed strings.Builder
	packer := gzip.NewWriter(&packed)
	_, _ = io.WriteString(packer, w.Bytes())
	kit.Check(w.T, packer.Close())
	kit.WriteFile(w.T, filepath.FromSlash(name+".json"), string(data)+"\n")
	kit.WriteFile(w.T, filepath.FromSlash(name+".duckdb.gz"), packed.String())
}
