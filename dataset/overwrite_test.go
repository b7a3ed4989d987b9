package dataset

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	kit "skywatch/testkit"
)

// exportTo includes images, and writes the same bytes each time.
func (w world) exportTo(where, format string, overwrite bool) error {
	options := defaults
	options.Format, options.Overwrite, options.Images, options.AsOf = format, overwrite, true, time.Date(2026, 2, 1, 0, 0, 0, 0, time.UTC)
	_, err := Export(w.T.Context(), archiveOf(w.Settings()), where, options)
	return err
}

func newWorldWithPicture(t *testing.T) world {
	w := newWorld(t, kinds)
	w.Write("blobs/aa/aa/"+strings.Repeat("a", 64), "picture")
	return w
}

func TestOverwriteSparesWhatAnExportDoesNotWrite(t *testing.T) {
	w := newWorldWithPicture(t)
	dir := filepath.Join(w.Dir, "set")
	kit.Check(t, w.exportTo(dir, "parquet", false))
	file := func(path string) error { return os.WriteFile(path, []byte("mine"), 0o600) }
	emptyFolder := func(path string) error { return os.Mkdir(path, 0o750) }
	link := func(path string) error { return os.Symlink(filepath.Join(dir, cardName), path) }
	for name, create := range map[string]func(string) error{
		"posts/notes.txt":                            file,
		"posts/train-00000-of-00001.csv":             file,
		"accounts/.hidden":                           file,
		"images/aa/cat.jpg":                          file,
		"images/aa/" + strings.Repeat("b", 64):       file,
		"posts/drafts":                               emptyFolder,
		"images/aa/" + strings.Repeat("a", 63) + "0": link,
	} {
		path := filepath.Join(dir, name)
		kit.Check(t, create(path))
		before := kit.Files(t, dir)
		kit.Contains(t, fmt.Sprint(w.exportTo(dir, "parquet", true)), "left as it is")
		kit.Equal(t, "files beside "+name, kit.Files(t, dir), before)
		kit.Check(t, os.Remove(path))
	}
}

func TestOverwriteReplacesAReleasedExport(t *testing.T) {
	w := newWorldWithPicture(t)
	for _, format := range []string{"parquet", "jsonl", "csv"} {
		w.Write(format+"/README.md", "Exported by skywatch, with labels as of 2026-01-01T00:00:00Z.")
		w.Write(format+"/images/0f/"+strings.Repeat("0f", 32), "old")
		for _, name := range []string{"posts/train", "posts/validation", "posts/test", "accounts/train", "accounts/validation", "accounts/test"} {
			w.Write(format+"/"+name+"-00000-of-00001."+format, "old")
		}
		kit.Check(t, w.exportTo(filepath.Join(w.Dir, format), "jsonl", true))
		kit.Equal(t, "files", len(kit.Files(t, filepath.Join(w.Dir, format))), 8)
	}
}
