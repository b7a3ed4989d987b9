//go:build e2e

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"skywatch/internal/model"
	kit "skywatch/testkit"
)

func TestAPDQRuleMatchesOddPictures(t *testing.T) {
	n := up(t)
	n.env = append(n.env, "APPLY_ACTIONS=true")
	m, u := n.moderator(), n.user(t)
	dir, err := filepath.Abs("../hashing/testdata/odd")
	kit.Check(t, err)
	expected, err := os.ReadFile(filepath.Join(dir, "expected.tsv"))
	kit.Check(t, err)

	// The rule has the hashes of what sharp shows of the whole files.
	author, posts := n.account(), map[string]string{}
	var hashes []string
	for _, line := range strings.Split(strings.TrimSpace(string(expected)), "\n")[1:] {
		var name, pdq string
		var size int64
		_, err := fmt.Sscan(line, &name, &size, &pdq)
		kit.Check(t, err)
		file, err := os.Stat(filepath.Join(dir, name))
		if kit.Check(t, err); file.Size() == size {
			posts[name] = n.labeledPost(author, "other", fmt.Sprintf("%q", filepath.Join(dir, name)))
			hashes = append(hashes, fmt.Sprintf("%q", pdq))
		}
	}
	u.write("rules/blobs.json", `[{"algorithm":"pdq","phashes":[`+strings.Join(hashes, ",")+`],"label":"known","comment":"Known","labelPost":true}]`)

	run := kit.Decode[model.Run](t, u.Run(0, "sync", "--json").Stdout)
	kit.Equal(t, "hashed, and not", []int{run.Images, run.Unhashed}, []int{len(posts), 0})
	for name, post := range posts {
		t.Run(name, func(t *testing.T) { m.wantEvents(t, post, "Label") })
	}
}
