package main

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/store"
	kit "skywatch/testkit"
)

func TestHashPrintsWhatSyncStores(t *testing.T) {
	w := newWorld(t)
	w.Labeler.Label(w.Account("a").Post("post", fakenet.JPEG(1)).URI, "spam")
	w.run(0, "sync")
	w.Write("really-a-jpeg.png", string(fakenet.JPEG(1)))
	w.Write("notes.txt", "text")
	result := w.run(exitFailed, "hash", "--json", "missing.jpg", "notes.txt", "really-a-jpeg.png")
	kit.Contains(t, result.Stderr, "missing.jpg", "notes.txt: not a JPEG")
	lines := strings.Split(result.Stdout, "\n")
	kit.Contains(t, lines[0], fmt.Sprintf(`"sha256":"%x","phash":null`, sha256.Sum256([]byte("text"))))
	stored := w.run(0, "query", "--json", "SELECT 'really-a-jpeg.png' AS file, sha256, phash, ahash, pdq, pdq_quality FROM blobs").Stdout
	kit.Equal(t, "hashes", "["+lines[1]+"]\n", stored)
}

func TestSimilarListsNearestFirstWithLabels(t *testing.T) {
	w := newWorld(t)
	a := w.Account("a")
	post := a.Post("copy", fakenet.EncodeJPEG(fakenet.Picture(1, 300, 225), 30))
	w.Labeler.Label(post.URI, "spam")
	w.Labeler.Label(a.Post("other", fakenet.JPEG(2)).URI, "spam")
	w.Labeler.Label(a.SetProfile("A", "", fakenet.JPEG(1)).URI, "rude")
	w.run(0, "sync")
	w.Write("wanted.jpg", string(fakenet.JPEG(1)))
	for _, algorithm := range []string{"pdq", "phash", "ahash"} {
		var got []string
		for _, m := range kit.Decode[[]store.Match](t, w.run(0, "similar", "wanted.jpg", "--json", "--algorithm", algorithm).Stdout) {
			got = append(got, fmt.Sprint(m.Kind, " ", m.Labels))
		}
		if algorithm == "pdq" {
			kit.Equal(t, algorithm, got, []string{"avatar [rude]", "post [spam]"})
		}
		kit.Equal(t, algorithm+" matches", len(got), 2)
	}
	kit.Equal(t, "lines at any distance", strings.Count(w.run(0, "similar", "wanted.jpg", "--distance", "256").Stdout, "\n"), 4)
	w.Want(`SELECT hamming_distance('ffffffffffffffff', '00000000000000F0'), hamming_distance(repeat('f', 64), repeat('0', 64)),
		hamming_distance('ff', '00'), hamming_distance(NULL, repeat('0', 16))`, "60|256|NULL|NULL")
}
