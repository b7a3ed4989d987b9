package dataset

import (
	"errors"
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"skywatch/internal/config"
	kit "skywatch/testkit"
)

// crowd has 200 authors, who share texts, pictures and threads with authors far from them in the order of DIDs.
const crowd = kinds + `;
	INSERT INTO posts (uri, did, text, source, fetched_at, is_reply, record)
	SELECT uri(i % 200, i), 'did:plc:' || i % 200, if(i % 29 = 0, 'one of a few campaign texts ' || i % 3, 'hi ' || i), 'jetstream', '2026-01-01', i % 31 = 0,
		to_json({reply: {parent: {uri: uri(199, 199)}, root: {uri: uri(199, 199)}}})
	FROM range(400) t(i);
	INSERT INTO labels (uri, did, val, cts, src) SELECT uri, did, 'spam', '2026-01-02', 'did:plc:mod' FROM posts WHERE text LIKE 'hi %0';
	INSERT INTO blobs (post_uri, blob_cid, pdq, pdq_quality) SELECT uri, 'blob', sha256(text[-2:]), 100 FROM posts WHERE text LIKE 'hi %7'`

func (w world) exportIn(partRows int, memory int64) (map[string]string, error) {
	e := &export{Options: defaults, partRows: partRows, memory: memory}
	e.Format, e.AsOf = "jsonl", time.Date(2026, 2, 1, 0, 0, 0, 0, time.UTC)
	dir := filepath.Join(w.T.TempDir(), "set")
	err := e.run(w.T.Context(), archiveOf(w.Settings()), dir)
	return kit.Files(w.T, dir), err
}

func TestAnExportInManyPartsIsTheSameAsInOne(t *testing.T) {
	w := newWorld(t, crowd)
	whole, err := w.exportIn(usualPartRows, 1<<30)
	kit.Check(t, err)
	kit.Contains(t, whole["posts/train-00000-of-00001.jsonl"], `"parent_text":"hi 199"`)
	inParts, err := w.exportIn(60, 1<<30)
	kit.Check(t, err)
	kit.Equal(t, "files", inParts, whole)
}

func TestAnExportThatCannotFitIsRefusedWithWhatWould(t *testing.T) {
	files, err := newWorld(t, crowd).exportIn(60, 200<<20)
	_, isUsage := errors.AsType[*config.Error](err)
	kit.Equal(t, "refused as a setting is, and files written", fmt.Sprint(isUsage, len(files)), "true 0")

	fiveMillionLabels := size{Authors: 500_000, Hashed: 2_600_000}
	kit.Check(t, fiveMillionLabels.fit(512<<20))
	kit.Contains(t, fmt.Sprint(size{Authors: 2_000_000, Hashed: 10_400_000}.fit(512<<20)), "too many to group in 512 MB", "where there are", "--from")
}
