package dataset

import (
	"os"
	"os/exec"
	"testing"

	"skywatch/internal/model"
	"skywatch/store"
	kit "skywatch/testkit"
)

func TestAnotherProcessCanWriteWhileAnExportGroups(t *testing.T) {
	const variable = "SKYWATCH_TEST_DATABASE_TO_EMPTY"
	if path := os.Getenv(variable); path != "" { // DuckDB's lock holds only between processes
		kit.Database{T: t, Path: path}.Exec("DELETE FROM posts; DELETE FROM labels; DELETE FROM subjects; DELETE FROM blobs")
		return
	}
	w := newWorld(t, kinds)
	wantDir, want := w.export(func(*Options) {})

	e := &export{Options: defaults, dir: t.TempDir(), partRows: usualPartRows}
	e.AsOf = model.Now()
	kit.Check(t, store.DB{Path: w.Path}.Read(t.Context(), func(tx *store.Tx) error {
		parts, err := e.snapshot(tx)
		kit.Check(t, err)
		writer := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		writer.Env = append(os.Environ(), variable+"="+w.Path)
		if output, err := writer.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		return e.writeSnapshot(t.Context(), tx, parts, nil)
	}))
	w.Want("SELECT count(*) FROM posts", "0")
	wantFiles := kit.Files(t, wantDir)
	delete(wantFiles, cardName)
	kit.Equal(t, "files", kit.Files(t, e.dir), wantFiles)
	kit.Equal(t, "result", e.Result, want)
	kit.Equal(t, "losses", e.Losses, []loss{{"captured", "", 6}, {"gone", "deleted", 1}})
}
