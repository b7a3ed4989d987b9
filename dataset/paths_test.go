package dataset

import (
	"os"
	"path/filepath"
	"testing"

	kit "skywatch/testkit"
)

func TestAnyNameWorksInADestination(t *testing.T) {
	kit.SetAWSEnv(t)
	w := newWorldWithPicture(t)
	s3 := w.AddS3()
	kit.Check(t, w.exportTo(filepath.Join(w.Dir, "plain"), "parquet", false))
	want := kit.Files(t, filepath.Join(w.Dir, "plain"))
	for _, name := range []string{"C#", "100% spam", "why?", "a*b", "[x]", "it's"} {
		// An export is put together beside its destination, or in TMPDIR, so those need the name too.
		parent := filepath.Join(w.Dir, name)
		kit.Check(t, os.Mkdir(parent, 0o750))
		t.Setenv("TMPDIR", parent)
		for _, overwrite := range []bool{false, true} {
			kit.Check(t, w.exportTo(filepath.Join(parent, name), "parquet", overwrite))
			kit.Check(t, w.exportTo("s3://bucket/"+name, "parquet", overwrite))
		}
		kit.Equal(t, "files in "+name, kit.Files(t, filepath.Join(parent, name)), want)
		objects := s3.Objects()
		for file, content := range want {
			kit.Equal(t, "object "+name+"/"+file, objects[name+"/"+file], content)
		}
	}
}
