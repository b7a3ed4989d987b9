//go:build e2e

package e2e

import (
	"fmt"
	"path/filepath"
	"testing"

	kit "skywatch/internal/testkit"
)

// emptyUser has a database with no rows, and no network.
func emptyUser(b *testing.B) user {
	u := (&testnet{}).user(b)
	u.db.Create()
	return u
}

// BenchmarkExport exports labeled posts of 150 characters, ten by each author, a fifth of them with an image.
func BenchmarkExport(b *testing.B) {
	for _, posts := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(posts), func(b *testing.B) {
			u := emptyUser(b)
			u.db.Exec(fmt.Sprintf(`
				CREATE TEMP TABLE p AS SELECT i, 'did:plc:' || md5((hash(i) %% (%d // 10))::VARCHAR)[:24] AS did, 'at://' || did || '/app.bsky.feed.post/' || i AS uri,
					TIMESTAMP '2026-01-01' + to_seconds(i * 20) AS t FROM range(%[1]d) r(i);
				INSERT INTO posts BY NAME SELECT uri, did, 'bafy' || md5(uri) AS cid, '["en"]' AS langs, t AS fetched_at, 'appview' AS source,
					if(i %% 1000 = 0, 'one campaign posts this very text', sha256(uri) || ' some words that many posts have ' || sha1(uri)) AS text FROM p;
				INSERT INTO labels BY NAME SELECT uri, did, 'bafy' || md5(uri) AS cid, 'label-' || i %% 7 AS val, t AS cts, 'did:plc:mod' AS src, 'valid' AS signature FROM p;
				INSERT INTO subjects BY NAME SELECT uri, did, 'post' AS kind, 'captured' AS state, t AS labeled_at FROM p;
				INSERT INTO blobs BY NAME SELECT uri AS post_uri, did, 'bafk' || md5(uri) AS blob_cid, sha256(uri) AS sha256, md5(uri)[:16] AS phash,
					md5(uri)[17:] AS ahash, sha256(uri || 'pdq') AS pdq, 100 AS pdq_quality, 'alt' AS alt FROM p WHERE i %% 5 = 0`, posts))
			for b.Loop() {
				cost := u.Measure("export", filepath.Join(b.TempDir(), "set"))
				kit.Contains(b, cost.Stdout, fmt.Sprint("Wrote ", posts, " rows"))
				b.ReportMetric(cost.PeakMB, "peak-MB")
			}
		})
	}
}
