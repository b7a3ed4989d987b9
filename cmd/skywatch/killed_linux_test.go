package main

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	kit "skywatch/testkit"
)

// wrecks returns each state of the world's folder that a kill during the command could leave, once. Of those that differ
// only inside a draft, which no other process reads, it returns the last.
func (w world) wrecks(args ...string) (states []map[string]string) {
	var last map[string]string
	visit := func() {
		all, visible := w.filesNow(), map[string]string{}
		for name, content := range all {
			if draft, _, inDraft := strings.Cut(name, ".skywatch-draft-"); inDraft {
				name, content = draft, ""
			}
			visible[name] = content
		}
		if len(states) == 0 || !maps.Equal(visible, last) {
			states, last = append(states, nil), visible
		}
		states[len(states)-1] = all
	}
	w.binary().BeforeEveryWrite(visit, args...)
	visit()
	return states
}

// filesNow is kit.Files for a folder that other threads are changing.
func (w world) filesNow() map[string]string {
	files := map[string]string{}
	_ = fs.WalkDir(os.DirFS(w.Dir), ".", func(name string, _ fs.DirEntry, _ error) error {
		if data, err := os.ReadFile(filepath.Join(w.Dir, name)); err == nil {
			files[name] = string(data)
		}
		return nil
	})
	return files
}

// forEachWreck calls check with a new world in each of those states.
func (w world) forEachWreck(t *testing.T, args []string, check func(world)) {
	wrecks := w.wrecks(args...)
	if len(wrecks) < 3 {
		t.Fatalf("saw %d states, but there must be one before, during and after", len(wrecks))
	}
	for i, files := range wrecks {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			after := world{kit.NewWorld(t)}
			for name, content := range files {
				after.Write(name, content)
			}
			check(after)
		})
	}
}

func TestAKillAtAnyWriteOfAnUpgradeLosesNothing(t *testing.T) {
	for _, schema := range upgradedUnderFaults {
		t.Run(schema, func(t *testing.T) {
			w := newWorld(t)
			kit.Unpack(t, released+schema+".duckdb.gz", w.Path)
			w.forEachWreck(t, []string{"query", "SELECT 1"}, func(after world) {
				after.run(0, "query", "SELECT 1")
				after.wantRowsOf(schema)
				after.wantNoLeftovers()
			})
		})
	}
}

func TestAKillAtAnyWriteOfCompactLeavesNothingOfAForgottenPost(t *testing.T) {
	w := newWorld(t)
	post := w.Account("a").Post("to be forgotten")
	w.Labeler.Label(post.URI, "spam")
	w.run(0, "sync")
	want := w.Captured()
	w.forEachWreck(t, []string{"compact"}, func(after world) {
		kit.Equal(after.T, "content", after.Captured(), want)
		after.run(0, "forget", post.URI)
		after.wantNoLeftovers()
	})
}

func TestThereIsAWholeExportAtEveryMomentOfOverwriting(t *testing.T) {
	w := newWorld(t)
	w.labelOnePost()
	w.run(0, "sync")
	w.run(0, "export", "set", "--format", "csv")
	before := kit.Files(t, filepath.Join(w.Dir, "set"))
	var seen []map[string]string
	w.forEachWreck(t, []string{"export", "set", "--overwrite"}, func(after world) {
		seen = append(seen, kit.Files(t, filepath.Join(after.Dir, "set")))
		after.run(0, "export", "set", "--overwrite")
		after.wantNoLeftovers()
	})
	kit.Equal(t, "exports", slices.CompactFunc(seen, maps.Equal), []map[string]string{before, kit.Files(t, filepath.Join(w.Dir, "set"))})
}

func TestAPlainDryRunWritesNoCopyAndLeavesTheFileAsItIs(t *testing.T) {
	w := newWorld(t)
	w.run(0, "sync")
	w.labelOnePost()
	before := w.filesNow()
	w.binary().BeforeEveryWrite(func() {
		kit.Equal(t, "the files are as they were", maps.Equal(w.filesNow(), before), true)
	}, "sync", "--dry-run")
	kit.Equal(t, "requests for the post", len(w.AppView.Requests("getPosts")), 1)
}
