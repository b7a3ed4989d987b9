package main

import (
	"regexp"
	"strings"
	"testing"

	kit "skywatch/testkit"
)

func TestQueriesInTheDocsRun(t *testing.T) {
	w := newWorld(t)
	w.Populate()
	w.run(0, "sync")
	queries := 0
	for _, page := range kit.Files(t, "../../docs") {
		for _, block := range regexp.MustCompile("(?s)```sql\n(.*?)```").FindAllStringSubmatch(page, -1) {
			w.run(0, "query", block[1])
			queries++
		}
	}
	if queries == 0 {
		t.Error("the docs have no queries")
	}
}

func TestTablesPageNamesEveryPublicColumn(t *testing.T) {
	w := newWorld(t)
	w.Create()
	page := kit.Files(t, "../../docs")["tables.md"]
	for table := range strings.FieldsSeq("labels malformed_labels posts context_posts label_definitions profiles records accounts blobs profile_blobs subjects actions matches runs") {
		for _, column := range w.Rows("SELECT column_name FROM (DESCRIBE " + table + ")") {
			if !strings.Contains(page, "`"+column+"`") {
				t.Errorf("docs/tables.md lacks %s.%s", table, column)
			}
		}
	}
}
