package dataset

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"skywatch/hashing"
	"skywatch/store"
	kit "skywatch/testkit"
)

// pictures makes n hashes. Near-copies differ from one picture in up to half of distance.
func pictures(n int, algorithm hashing.Algorithm, distance int, nearCopies bool) []hashing.Bits {
	random, hashes := rand.New(rand.NewPCG(1, 2)), make([]hashing.Bits, n)
	for i := range hashes {
		if nearCopies && i > 0 {
			hashes[i] = hashes[0]
			for range (distance + 1) / 2 {
				bit := random.IntN(algorithm.Size())
				hashes[i][bit/64] ^= 1 << (bit % 64)
			}
			continue
		}
		for word := range algorithm.Size() / 64 {
			hashes[i][word] = random.Uint64()
		}
	}
	return hashes
}

// BenchmarkExport exports 20,000 posts by as many authors, each with a picture.
func BenchmarkExport(b *testing.B) {
	const n = 20_000
	for _, kind := range []string{"distinct", "near-copies"} {
		b.Run(kind, func(b *testing.B) {
			pdq, phash := pictures(n, hashing.PDQ, 20, kind != "distinct"), pictures(n, hashing.Phash, phashDistance, kind != "distinct")
			var rows []byte
			for i := range n {
				rows = fmt.Appendf(rows, "%d,%016x,%016x%016x%016x%016x\n", i, phash[i][0], pdq[i][0], pdq[i][1], pdq[i][2], pdq[i][3])
			}
			w := kit.NewWorld(b)
			w.Create()
			w.Write("hashes.csv", string(rows))
			w.Exec(`CREATE TEMP TABLE h AS SELECT *, 'at://did:plc:' || i || '/app.bsky.feed.post/p' AS uri
					FROM read_csv(` + string(store.Literal(filepath.Join(w.Dir, "hashes.csv"))) + `, names = ['i', 'phash', 'pdq'], header = false, all_varchar = true);
				INSERT INTO posts (uri, did, text, source, fetched_at) SELECT uri, 'did:plc:' || i, '', 'jetstream', '2026-01-01' FROM h;
				INSERT INTO blobs (post_uri, blob_cid, phash, pdq, pdq_quality) SELECT uri, i, phash, pdq, 100 FROM h`)
			for b.Loop() {
				result, err := Export(b.Context(), archiveOf(w.Settings()), filepath.Join(b.TempDir(), "set"), defaults)
				kit.Check(b, err)
				b.ReportMetric(float64(result.Groups), "groups")
			}
		})
	}
}

// BenchmarkGrouping links authors by PDQ alone.
func BenchmarkGrouping(b *testing.B) {
	for _, n := range []int{20_000, 200_000, 2_000_000} {
		for _, kind := range []string{"distinct", "near-copies"} {
			b.Run(fmt.Sprint(n, "/", kind), func(b *testing.B) {
				made := pictures(n, hashing.PDQ, 20, kind != "distinct")
				hashes := make([]hashing.Owned, n)
				for b.Loop() {
					for i, hash := range made {
						hashes[i] = hashing.Owned{Hash: hash, Owner: int32(i)}
					}
					newSets(n).linkNear(hashing.PDQ, hashes, hashing.PDQ.UsualDistance())
				}
			})
		}
	}
}
