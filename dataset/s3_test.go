package dataset

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
)

func TestEverySpellingOfAPrefixIsOnePlace(t *testing.T) {
	kit.SetAWSEnv(t)
	w := newWorldWithPicture(t)
	s3 := w.AddS3()
	kit.Check(t, w.exportTo("s3://bucket/a/b", "parquet", false))
	before := s3.Objects()
	for _, prefix := range []string{"a//b", "a/./b", "a/c/../b", "/a/b//", "./a/b/."} {
		kit.Contains(t, fmt.Sprint(w.exportTo("s3://bucket/"+prefix, "csv", false)), "--overwrite")
	}
	for _, prefix := range []string{".", "a/..", "..", "../a/b"} {
		kit.Contains(t, fmt.Sprint(w.exportTo("s3://bucket/"+prefix, "csv", true)), "use s3://bucket/prefix")
	}
	kit.Equal(t, "objects", s3.Objects(), before)
}

var cardPath = regexp.MustCompile(`(?m)^    path: (.*)$`)

// asRead is what a reader gets who follows the card under set/.
func asRead(objects map[string]string) (contents []string) {
	for _, path := range cardPath.FindAllStringSubmatch(objects["set/"+cardName], -1) {
		contents = append(contents, objects["set/"+path[1]])
	}
	return contents
}

// refuseChanges lets the first n uploads and deletions through. Like a kill, it stops the clearing up too.
func refuseChanges(n int32) fakenet.Fault {
	var seen atomic.Int32
	return func(w http.ResponseWriter, r *http.Request) bool {
		return r.Method != http.MethodGet && seen.Add(1) > n && fakenet.Status(http.StatusForbidden)(w, r)
	}
}

func TestS3HoldsAWholeExportWhereverAnOverwriteStops(t *testing.T) {
	kit.SetAWSEnv(t)
	w := newWorldWithPicture(t)
	s3 := w.AddS3()
	kit.Check(t, w.exportTo("s3://bucket/set", "jsonl", false))
	old := s3.Objects()
	w.Exec("UPDATE posts SET text = 'new'; UPDATE profile_versions SET description = 'new'")

	s3.SetFault(fakenet.When("posts/train", fakenet.Status(http.StatusForbidden)))
	kit.Contains(t, fmt.Sprint(w.exportTo("s3://bucket/set", "jsonl", true)), "403")
	kit.Equal(t, "objects after a failed upload", s3.Objects(), old)

	// Each try starts from what the last one left. Changing the format leaves old files to delete.
	for _, format := range []string{"jsonl", "csv"} {
		kit.Check(t, w.exportTo(w.Dir+"/"+format+"/set", format, false))
		want, before := kit.Files(t, w.Dir+"/"+format), asRead(s3.Objects())
		for _, n := range []int32{0, 4, 7, 8, 11, 14, 15, 18, 1000} {
			s3.SetFault(refuseChanges(n))
			err := w.exportTo("s3://bucket/set", format, true)
			if err != nil && !strings.Contains(err.Error(), "403") {
				t.Fatal(err)
			}
			if got := asRead(s3.Objects()); fmt.Sprint(got) != fmt.Sprint(before) {
				kit.Equal(t, fmt.Sprint("the files after ", n, " changes"), got, asRead(want))
			}
		}
		kit.Equal(t, "objects in the end", s3.Objects(), want)
	}
}
