package main

import (
	"os"
	"path/filepath"
	"testing"

	kit "skywatch/testkit"
)

// in runs the binary in a new folder of that name, with the default DB_PATH.
func (w world) in(folder string) kit.Binary {
	binary := w.binary("DB_PATH=./data/skywatch.duckdb", "LOCK_WAIT=0")
	binary.Dir = filepath.Join(w.Dir, folder)
	kit.Check(w.T, os.Mkdir(binary.Dir, 0o750))
	return binary
}

func TestTheFoldersNameDoesNotMatter(t *testing.T) {
	for _, folder := range []string{"C#", "100% spam", "it's [50%41] *"} {
		t.Run(folder, func(t *testing.T) {
			w := newWorld(t)
			binary := w.in(folder)
			w.labelOnePost()
			kit.Unpack(t, "../../upkeep/testdata/skywatch-tail.duckdb.gz", filepath.Join(binary.Dir, "tail #1.duckdb"))
			for _, command := range [][]string{{"sync"}, {"import", "tail #1.duckdb"}, {"compact"}, {"export", "--tables", "tables"}} {
				binary.Run(0, command...)
			}
			kit.Contains(t, binary.Run(0, "query", "SELECT bool_and(readonly), (SELECT count(*) FROM labels) FROM duckdb_databases() WHERE NOT internal").Stdout, "true", "30")
		})
	}
}

func TestAQuestionMarkInThePathIsNamedAsTheCause(t *testing.T) {
	kit.Contains(t, newWorld(t).in("why?").Run(exitUsage, "sync").Stderr, "has a ? in it", "rename")
}
