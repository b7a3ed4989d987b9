package dataset

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"
	"github.com/tidwall/gjson"

	"skywatch/hashing"
	"skywatch/internal/config"
	"skywatch/internal/fakenet"
	"skywatch/store"
	"skywatch/wire"

	kit "skywatch/testkit"
)

type world struct{ *kit.World }

// newWorld has a database with these rows. Its macros post and label shorten them.
func newWorld(t *testing.T, rows string) world {
	w := world{kit.NewWorld(t)}
	w.Create()
	w.Exec(`CREATE TEMP MACRO uri(who, rkey) AS 'at://did:plc:' || who || '/app.bsky.feed.post/' || rkey;
		CREATE TEMP MACRO post(who, rkey, text, source := 'appview') AS TABLE
			SELECT uri(who, rkey) AS uri, 'did:plc:' || who AS did, text AS text, 'cid' AS cid, '["en"]' AS langs, source AS source,
				source = 'jetstream' AS sampled, TIMESTAMP '2026-01-20' AS fetched_at;
		CREATE TEMP MACRO label(who, subject, val, day, neg := false, exp := NULL, cid := 'cid', src := 'did:plc:mod') AS TABLE
			SELECT subject AS uri, 'did:plc:' || who AS did, val AS val, make_date(2026, 1, day) AS cts, neg AS neg, exp::TIMESTAMP AS exp,
				cid AS cid, src AS src, 'valid' AS signature;` + rows)
	return w
}

var defaults = Options{Format: "parquet", Ratios: [3]float64{0.8, 0.1, 0.1}}

func (w world) export(change func(*Options)) (string, Result) {
	w.T.Helper()
	dir, options := filepath.Join(w.T.TempDir(), "it's new"), defaults
	change(&options)
	result, err := Export(w.T.Context(), archiveOf(w.Settings()), dir, options)
	kit.Check(w.T, err)
	return dir, result
}

func parquet(dir, config string) string {
	return "read_parquet(" + string(store.Literal(dir+"/"+config+"/*.parquet")) + ", filename = true)"
}

const kinds = `
	INSERT INTO posts BY NAME FROM post('a', 'labeled', '=1+1') UNION ALL FROM post('a', 'edited', 'b') UNION ALL FROM post('b', 'withdrawn', 'c')
		UNION ALL FROM post('c', 'expired', 'd') UNION ALL FROM post('d', 'sampled', 'e', source := 'jetstream') UNION ALL FROM post('e', 'ours', 'f');
	INSERT INTO labels BY NAME FROM label('a', uri('a', 'labeled'), 'spam', 1) UNION ALL FROM label('a', uri('a', 'labeled'), 'rude', 2, src := 'did:plc:other')
		UNION ALL FROM label('a', uri('a', 'edited'), 'rude', 3, cid := 'before') UNION ALL FROM label('b', uri('b', 'withdrawn'), 'spam', 4)
		UNION ALL FROM label('b', uri('b', 'withdrawn'), 'spam', 9, neg := true) UNION ALL FROM label('c', uri('c', 'expired'), 'spam', 5, exp := '2026-01-08')
		UNION ALL FROM label('e', uri('e', 'ours'), 'spam', 10) UNION ALL FROM label('a', 'did:plc:a', 'spammer', 5, cid := NULL)
		UNION ALL FROM label('f', uri('f', 'gone'), 'spam', 1);
	INSERT INTO subjects BY NAME SELECT DISTINCT uri, 'post' AS kind, if(uri LIKE '%gone', 'gone', 'captured') AS state, 'deleted' AS reason FROM labels;
	INSERT INTO actions BY NAME SELECT 'sent' AS state, 'label' AS kind, uri('e', 'ours') AS uri, 'did:plc:e' AS did, 'spam' AS val, 'text' AS source,
		'r' AS rule, 'k' AS key, '2026-01-10' AS planned_at, '2026-01-10' AS updated_at, '2026-01-10' AS first_sent_at;
	INSERT INTO profile_versions (did, description, fetched_at, checked_at) VALUES
		('did:plc:a', 'before', '2026-01-01', '2026-01-02'), ('did:plc:a', 'when labeled', '2026-01-03', '2026-01-06');
	INSERT INTO profiles (did, description, fetched_at, checked_at) VALUES ('did:plc:a', 'since', '2026-01-07', '2026-01-07');
	INSERT INTO blobs (post_uri, blob_cid, alt, sha256, storage_path) VALUES (uri('a', 'labeled'), 'blob', 'a cat', repeat('a', 64), 'elsewhere/aa/aa/' || repeat('a', 64));
	INSERT INTO streams (url, src, cursor, settled) VALUES ('wss://mod.test', 'did:plc:mod', 4242, true)`

func TestKindsOfExampleAndFilters(t *testing.T) {
	w := newWorld(t, kinds)
	day := func(n int) time.Time { return time.Date(2026, 1, n, 0, 0, 0, 0, time.UTC) }
	dir, _ := w.export(func(*Options) {})
	w.Want("SELECT split_part(uri, '/', 5), kind, labels, former_labels, rule_labels, is_labeled_version, alt_text, langs FROM "+parquet(dir, "posts")+" ORDER BY uri",
		"edited|labeled|[rude]|[]|[]|false|[]|[en]", "labeled|labeled|[rude, spam]|[]|[]|true|[a cat]|[en]", "withdrawn|withdrawn|[]|[spam]|[]|true|[]|[en]",
		"expired|expired|[]|[spam]|[]|true|[]|[en]", "sampled|sampled|[]|[]|[]|NULL|[]|[en]", "ours|labeled|[spam]|[]|[spam]|true|[]|[en]")
	w.Want("SELECT uri, text, labels FROM "+parquet(dir, "accounts"), "did:plc:a|when labeled|[spammer]")
	kit.Contains(t, kit.Files(t, dir)["README.md"], "- config_name: posts\n  data_files:\n  - split: train\n    path: posts/train-00000-of-00001.parquet\n",
		"`did:plc:mod` | `wss://mod.test` | 4242", "Of 7 labeled subjects, 1 (14.3%) were gone", "with the label `spam`")

	for want, change := range map[string]func(*Options){
		"edited [rude], labeled [rude], sampled []":                             func(o *Options) { o.Labels = []string{"rude"} },
		"labeled [rude], sampled []":                                            func(o *Options) { o.Labelers = []string{"did:plc:other"} },
		"edited [rude], withdrawn []":                                           func(o *Options) { o.From, o.Until = day(3), day(10) },
		"edited [rude], expired [spam], labeled [rude, spam], withdrawn [spam]": func(o *Options) { o.AsOf = day(6) },
	} {
		dir, _ := w.export(change)
		got := w.Rows("SELECT split_part(uri, '/', 5) || ' ' || labels::VARCHAR AS row FROM " + parquet(dir, "posts") + " WHERE kind <> 'expired' ORDER BY row")
		kit.Equal(t, "rows", strings.Join(got, ", "), want)
	}
	dir, _ = w.export(func(o *Options) { o.MaxPerAuthor, o.IDsOnly = 1, true })
	w.Want("SELECT count(*), count(DISTINCT did) FROM "+parquet(dir, "posts"), "5|5")
	w.Want("SELECT count(*) FROM (DESCRIBE FROM "+parquet(dir, "*")+") WHERE column_name IN ('text', 'handle', 'display_name', 'alt_text', 'images')", "0")
}

func allInTrain(format string) func(*Options) {
	return func(o *Options) { o.Format, o.Ratios = format, [3]float64{1, 0, 0} }
}

func TestOtherReadersOpenEachFormat(t *testing.T) {
	w := newWorld(t, kinds)
	dir, _ := w.export(allInTrain("parquet"))
	file := strings.NewReader(kit.Files(t, dir)["posts/train-00000-of-00001.parquet"])
	table, err := pqarrow.ReadTable(t.Context(), file, nil, pqarrow.ArrowReadProperties{}, memory.DefaultAllocator)
	kit.Check(t, err)
	labels := table.Column(table.Schema().FieldIndices("labels")[0]).Data().Chunk(0).(*array.List)
	kit.Equal(t, "labels, as Arrow reads them", labels.ValueStr(1), `["rude","spam"]`)

	dir, _ = w.export(allInTrain("jsonl"))
	row := gjson.Get(kit.Files(t, dir)["posts/train-00000-of-00001.jsonl"], "..1")
	kit.Equal(t, "JSON", row.Get("[text,labeled_at,images.0.cid]").Raw, `["=1+1","2026-01-01T00:00:00.000000Z","blob"]`)

	dir, _ = w.export(allInTrain("csv"))
	rows, err := csv.NewReader(strings.NewReader(kit.Files(t, dir)["posts/train-00000-of-00001.csv"])).ReadAll()
	kit.Check(t, err)
	kit.Equal(t, "CSV", rows[2][3:6], []string{"'=1+1", `["a cat"]`, `["en"]`})
}

func TestExportIsWholeOrAbsentAndOverwritesOnlyWhenAsked(t *testing.T) {
	kit.SetAWSEnv(t)
	w := newWorld(t, kinds)
	w.Write("blobs/aa/aa/"+strings.Repeat("a", 64), "picture")
	s3, local := w.AddS3(), filepath.Join(w.Dir, "out", "set")
	export := func(where string, overwrite bool) error {
		options := defaults
		options.Overwrite, options.Images, options.AsOf = overwrite, true, time.Date(2026, 2, 1, 0, 0, 0, 0, time.UTC)
		_, err := Export(t.Context(), archiveOf(w.Settings()), where, options)
		return err
	}
	s3.SetFault(fakenet.When("posts/train", fakenet.Status(http.StatusForbidden)))
	kit.Contains(t, fmt.Sprint(export("s3://bucket/set", false)), "403")
	kit.Equal(t, "objects after a failure", s3.Objects(), map[string]string{})
	s3.SetFault(nil)

	for _, where := range []string{local, "s3://bucket/set"} {
		kit.Check(t, export(where, false))
		kit.Contains(t, fmt.Sprint(export(where, false)), "--overwrite")
		kit.Check(t, export(where, true))
	}
	files := kit.Files(t, filepath.Dir(local))
	kit.Equal(t, "files", len(files), 8)
	kit.Equal(t, "image", files["set/images/aa/"+strings.Repeat("a", 64)], "picture")
	kit.Equal(t, "objects", s3.Objects(), files)
	kit.Contains(t, fmt.Sprint(export(w.Dir, true)), "not a finished export")

	w.Write("out/set/notebook.ipynb", "")
	kit.Contains(t, fmt.Sprint(export(local, true)), "left as it is")
	kit.Check(t, os.Remove(filepath.Join(local, "notebook.ipynb")))

	w.Exec("DROP VIEW all_blobs")
	kit.Contains(t, fmt.Sprint(export(local, true)), "all_blobs")
	kit.Equal(t, "files after a failure", kit.Files(t, filepath.Dir(local)), files)
}

func TestNoAuthorTextOrImageIsOnTwoSides(t *testing.T) {
	// Each picture in two encodings; the last is flat.
	var pictures []string
	for i := range 42 {
		picture := fakenet.Picture(uint64(i/2), 160+80*(i%2), 120+60*(i%2))
		if i >= 40 {
			clear(picture.Pix)
		}
		h, err := hashing.NewPool().Hash(t.Context(), fakenet.EncodeJPEG(picture, 90-30*(i%2)))
		kit.Check(t, err)
		pictures = append(pictures, fmt.Sprintf("'%s', '%s', %d, '%d'", h.Phash, h.PDQ, h.PDQQuality, i/2))
	}
	for seed := range uint64(4) {
		random := rand.New(rand.NewPCG(seed, 7))
		var posts, blobs []string
		for i := range 600 {
			who, text := random.IntN(400), fmt.Sprint("nobody else wrote number ", i)
			switch family := random.IntN(25); random.IntN(8) {
			case 0:
				text = fmt.Sprintf([]string{"free kettles for all of you %d", "FREE  kettles, for all of you! %d", "ｆｒéé kеttles for\u200b all of you %d"}[random.IntN(3)], family)
			case 1:
				text = []string{"", "gm", "good morning!"}[random.IntN(3)]
			case 2:
				blobs = append(blobs, fmt.Sprintf("(uri('%d', '%d'), 'blob', %s)", who, i, pictures[random.IntN(42)]))
			case 3:
				blobs = append(blobs, fmt.Sprintf("(uri('%d', '%d'), 'blob', %s)", who, i, pictures[40]))
			}
			posts = append(posts, fmt.Sprintf("(uri('%d', '%d'), 'did:plc:%[1]d', '%[3]s', 'jetstream', DATE '2026-01-01' + %d)", who, i, text, i/10))
		}
		w := newWorld(t, "INSERT INTO posts (uri, did, text, source, fetched_at) VALUES "+strings.Join(posts, ",")+
			"; INSERT INTO blobs (post_uri, blob_cid, phash, pdq, pdq_quality, alt) VALUES "+strings.Join(blobs, ",")+
			"; INSERT INTO profiles (did, description, source, fetched_at) SELECT DISTINCT did, '', 'jetstream', '2026-01-01' FROM posts")
		options := func(o *Options) { o.Seed, o.ByTime, o.Ratios = int64(seed), seed == 3, [3]float64{0.6, 0.2, 0.2} }
		dir, result := w.export(options)
		rows := "(SELECT parse_filename(filename) AS split, * FROM read_parquet(" + string(store.Literal(dir+"/*/*.parquet")) + ", filename = true, union_by_name = true))"
		for _, key := range []string{"did", `"group"`, "if(text LIKE '%of you%', regexp_extract(text, '\\d+'), NULL)", "nullif(alt_text[1], '20')"} {
			w.Want("SELECT max(splits) FROM (SELECT "+key+" AS key, count(DISTINCT split) AS splits FROM "+rows+" GROUP BY key HAVING key IS NOT NULL)", "1")
		}
		// Short texts and flat pictures link nothing, and the shares are near those asked for.
		w.Want("SELECT count(DISTINCT split) FILTER (text = 'good morning!'), count(DISTINCT split) FILTER (alt_text[1] = '20') FROM "+rows, "3|3")
		if seed < 3 {
			kit.Equal(t, "warnings", result.Warnings, []string{})
		} else {
			w.Want("SELECT max(fetched_at) FILTER (split LIKE 'train%') <= max(fetched_at) FILTER (split LIKE 'valid%') FROM "+rows, "true")
		}
		const assignment = `SELECT uri, "group", parse_filename(filename) FROM %s ORDER BY uri`
		again, _ := w.export(options)
		w.Want(fmt.Sprintf(assignment, parquet(again, "posts")), w.Rows(fmt.Sprintf(assignment, parquet(dir, "posts")))...)
	}
}

func TestOneLargeGroupGetsAWarning(t *testing.T) {
	w := newWorld(t, `INSERT INTO posts (uri, did, text, source, fetched_at)
		SELECT uri(i, i), 'did:plc:' || i, if(i < 95, 'the very same campaign text', ''), 'jetstream', '2026-01-01' FROM range(100) t(i)`)
	_, result := w.export(func(*Options) {})
	kit.Equal(t, "largest group", result.LargestGroup, 95)
	kit.Contains(t, strings.Join(result.Warnings, ""), "95% of the rows")
}

func TestTablesAddOnlyWhatIsNew(t *testing.T) {
	w := newWorld(t, kinds)
	dir := filepath.Join(w.Dir, "lake")
	export := func(w world) map[string]int {
		added, err := ExportTables(t.Context(), archiveOf(w.Settings()), dir)
		kit.Check(t, err)
		return added
	}
	kit.Equal(t, "posts", export(w)["posts"], 6)
	before := kit.Files(t, dir)
	kit.Equal(t, "labels", export(w)["labels"], 0)
	kit.Equal(t, "files", kit.Files(t, dir), before)

	w.Exec("INSERT INTO posts (uri, did, fetched_at) VALUES ('same day', 'd', '2026-01-20 12:00:00'), ('next day', 'd', '2026-01-21')")
	for range 2 { // the first is cut short before its manifest
		kit.WriteFile(t, filepath.Join(dir, manifestName), before[manifestName])
		kit.Equal(t, "posts", export(w)["posts"], 2)
	}
	w.Want("SELECT date, count(*), count(DISTINCT uri) FROM '"+dir+"/posts/*/*.parquet' GROUP BY ALL ORDER BY ALL", "2026-01-20|7|7", "2026-01-21|1|1")

	other := newWorld(t, "UPDATE schema_migrations SET applied_at = '2020-01-01'")
	_, err := ExportTables(t.Context(), archiveOf(other.Settings()), dir)
	kit.Contains(t, fmt.Sprint(err), "another database")
}

func TestReportKeepsForeignTextAsText(t *testing.T) {
	w := newWorld(t, kinds+`; UPDATE labels SET val = '<img src=//x.test>"' WHERE val = 'rude'; UPDATE profiles SET handle = '<script>', source = 'appview'`)
	for _, w := range []world{w, newWorld(t, "")} {
		kit.Check(t, Report(t.Context(), wire.DB(w.Settings()), "", filepath.Join(w.Dir, "report.html")))
		page := kit.Files(t, w.Dir)["report.html"]
		kit.Contains(t, page, "Labels per day", "Top labels", "Captured against gone", "Delay from label", "Most-labeled", "Most-repeated", "Run history")
		for _, active := range []string{"<img", "<script", "src=\"", "url(", "ZgotmplZ"} {
			kit.Equal(t, active+" in the page", strings.Contains(page, active), false)
		}
	}
	kit.Contains(t, kit.Files(t, w.Dir)["report.html"], "&lt;script&gt;", `title="2026-01-01: 2"`, `title="2026-01-06: 0"`)
	kit.Contains(t, fmt.Sprint(Report(t.Context(), wire.DB(w.Settings()), "", w.Path)), "left as it is")
}

func archiveOf(s *config.Settings) Archive { return Archive{DB: wire.DB(s), Storage: wire.Storage(s)} }
