package dataset

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"skywatch/store"
	kit "skywatch/testkit"
)

func TestForgedLabelsCountForNothing(t *testing.T) {
	w := newWorld(t, `INSERT INTO posts BY NAME FROM post('a', 'spam', 'a') UNION ALL FROM post('b', 'framed', 'b', source := 'jetstream');
		INSERT INTO labels BY NAME FROM label('a', uri('a', 'spam'), 'spam', 1) UNION ALL FROM label('a', uri('a', 'spam'), 'spam', 2, neg := true)
			UNION ALL FROM label('b', uri('b', 'framed'), 'rude', 3, src := 'did:plc:forger');
		UPDATE labels SET signature = 'invalid' WHERE day(cts) > 1`)
	dir, _ := w.export(func(*Options) {})
	w.Want("SELECT did, kind, labels, former_labels FROM "+parquet(dir, "posts")+" ORDER BY did", "did:plc:a|labeled|[spam]|[]", "did:plc:b|sampled|[]|[]")
	kit.Equal(t, "the card credits the forger", strings.Contains(kit.Files(t, dir)[cardName], "forger"), false)
}

func TestSeedChoosesTheSplitAndThePostsKept(t *testing.T) {
	w := newWorld(t, `INSERT INTO posts (uri, did, text, source, fetched_at)
		SELECT uri(i % 50, i), 'did:plc:' || i % 50, '', 'jetstream', '2026-01-01' FROM range(200) t(i)`)
	outcome := func(seed int64) (splits, kept []string) {
		dir, _ := w.export(func(o *Options) { o.Seed, o.MaxPerAuthor = seed, 1 })
		from := " FROM " + parquet(dir, "posts") + " ORDER BY did"
		return w.Rows("SELECT parse_filename(filename)" + from), w.Rows("SELECT uri" + from)
	}
	splits, kept := outcome(1)
	for seed, same := range map[int64]bool{1: true, 2: false} {
		otherSplits, otherKept := outcome(seed)
		kit.Equal(t, fmt.Sprint("same splits with seed ", seed), slices.Equal(splits, otherSplits), same)
		kit.Equal(t, fmt.Sprint("same posts with seed ", seed), slices.Equal(kept, otherKept), same)
	}
}

func TestIdenticalFilesLinkRowsWithoutAPerceptualHash(t *testing.T) {
	w := newWorld(t, `INSERT INTO posts BY NAME SELECT p.* FROM unnest(['a', 'b', 'c', 'd', 'e']) t(who), post(who, 'p', '', source := 'jetstream') p;
		INSERT INTO blobs (post_uri, blob_cid, sha256) VALUES (uri('a', 'p'), 'a', repeat('1', 64)), (uri('b', 'p'), 'b', repeat('1', 64)),
			(uri('c', 'p'), 'c', repeat('2', 64)), (uri('d', 'p'), 'd', NULL), (uri('e', 'p'), 'e', NULL)`)
	dir, _ := w.export(func(*Options) {})
	w.Want("SELECT string_agg(did[-1], '' ORDER BY did) AS authors FROM "+parquet(dir, "posts")+` GROUP BY "group" ORDER BY authors`, "ab", "c", "d", "e")
}

func TestCardKeepsForeignTextAsText(t *testing.T) {
	const hostile, shown = "`<img src=x>|\n# [a](b)", "`'‹img src=x>\\|\\n# [a](b)`"
	w := newWorld(t, kinds+fmt.Sprintf("; UPDATE labels SET val = %[1]s WHERE val = 'rude'; UPDATE streams SET labeler = %[1]s, url = %[1]s", store.Literal(hostile)))
	dir, _ := w.export(func(o *Options) { o.Labels = []string{hostile} })
	card := kit.Files(t, dir)[cardName]
	kit.Contains(t, card, "("+shown+") | "+shown+" |", "| labels | "+shown+" |", "with the label "+shown+" |")
	kit.Equal(t, "HTML in the card", strings.Contains(card, "<img"), false)
}
