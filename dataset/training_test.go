package dataset

import (
	"path/filepath"
	"strings"
	"testing"
	"time"

	"skywatch/wire"

	kit "skywatch/testkit"
)

const threads = `
	CREATE TEMP MACRO reply(parent, root) AS {reply: {parent: {uri: parent}, root: {uri: root}}}::JSON;
	INSERT INTO posts BY NAME
	SELECT p.*, record, record IS NOT NULL AS is_reply, embeds, facets, tags
	FROM (VALUES
		('a', reply(uri('x', 'parent'), uri('x', 'root')), NULL, NULL, NULL),
		('b', reply(uri('x', 'deleted'), uri('x', 'root')), NULL, NULL, NULL),
		('c', NULL, [{record: {uri: uri('x', 'parent')}}]::JSON, NULL, NULL),
		('d', NULL, [{record: {record: {uri: uri('e', 'post')}}, media: {external: {uri: 'https://card.test', title: '=Title', description: 'About'}}}]::JSON,
			'[{"features":[{"uri":"https://link.test"},{"tag":"inline"},{"uri":7}]}]', '["beside", null]'),
		('e', NULL, '[{"external":{"title":{}},"record":{"uri":"at://did:plc:x/app.bsky.graph.list/a"}}]', '"odd"', '{}'),
		('f', NULL, NULL, NULL, NULL)
	) t(who, record, embeds, facets, tags), post(who, 'post', 'by ' || who) p;
	INSERT INTO context_posts (uri, did, text) VALUES (uri('x', 'parent'), 'did:plc:x', 'the parent'), (uri('x', 'root'), 'did:plc:x', 'the root');
	INSERT INTO labels BY NAME SELECT l.* FROM posts p, label(p.did[9:], p.uri, 'rude', 1) l
		UNION ALL FROM label('a', uri('a', 'post'), 'spam', 1, src := 'did:plc:other')`

func TestRowsCarryTheirContextAndStayWithTheirThread(t *testing.T) {
	w := newWorld(t, threads)
	dir, _ := w.export(func(*Options) {})
	posts := parquet(dir, "posts")
	w.Want("SELECT parent_uri[-6:], parent_text, root_text, quoted_uri[-4:], quoted_text FROM "+posts+" ORDER BY uri",
		"parent|the parent|the root|NULL|NULL", "eleted|NULL|the root|NULL|NULL", "NULL|NULL|NULL|rent|the parent", "NULL|NULL|NULL|post|by e",
		"NULL|NULL|NULL|NULL|NULL", "NULL|NULL|NULL|NULL|NULL")
	w.Want("SELECT links, card_title, card_description, tags FROM "+posts+" WHERE did >= 'did:plc:d' ORDER BY uri",
		"['https://card.test', 'https://link.test']|=Title|About|[beside, inline]", "[]|NULL|NULL|[]", "[]|NULL|NULL|[]")
	w.Want("SELECT labelers, label_sources FROM "+posts+" WHERE did = 'did:plc:a'",
		"['did:plc:mod', 'did:plc:other']|[{'val': rude, 'src': 'did:plc:mod'}, {'val': spam, 'src': 'did:plc:other'}]")
	w.Want(`SELECT string_agg(did[9:], '' ORDER BY did) FROM `+posts+` GROUP BY "group" ORDER BY 1`, "abc", "de", "f")

	dir, _ = w.export(func(o *Options) { o.IDsOnly, o.Format = true, "jsonl" })
	for name, content := range kit.Files(t, dir) {
		for _, text := range []string{"the parent", "by e", "link.test", "card.test", "Title", "About", "inline"} {
			kit.Equal(t, text+" is in "+name, strings.Contains(content, text), false)
		}
	}
}

func TestKeepOthersAndMinAgeChooseTheNegatives(t *testing.T) {
	w := newWorld(t, kinds)
	rows := func(change func(*Options)) string {
		dir, _ := w.export(func(o *Options) {
			o.AsOf = time.Date(2026, 1, 30, 0, 0, 0, 0, time.UTC)
			change(o)
		})
		return w.Rows("SELECT string_agg(split_part(uri, '/', 5) || ':' || kind || labels::VARCHAR, ' ' ORDER BY uri) FROM " + parquet(dir, "posts"))[0]
	}
	kit.Equal(t, "others", rows(func(o *Options) { o.Labels, o.KeepOthers, o.MinAge = []string{"rude"}, true, 9*24*time.Hour }),
		"edited:labeled[rude] labeled:labeled[rude] withdrawn:other[] expired:other[] sampled:sampled[] ours:other[]")
	kit.Equal(t, "none that another labeler gave the label, and none too young", rows(func(o *Options) {
		o.Labels, o.Labelers, o.KeepOthers, o.MinAge = []string{"rude"}, []string{"did:plc:mod"}, true, 11*24*time.Hour
	}), "edited:labeled[rude] withdrawn:other[] expired:other[] ours:other[]")
}

func TestWarningsAboutNegatives(t *testing.T) {
	w := newWorld(t, kinds)
	warnings := func(change func(*Options)) string {
		_, result := w.export(func(o *Options) {
			o.Ratios = [3]float64{1, 0, 0}
			change(o)
		})
		return strings.Join(result.Warnings, "\n")
	}
	soonAfter := func(o *Options) { o.AsOf = time.Date(2026, 1, 21, 0, 0, 0, 0, time.UTC) }
	kit.Contains(t, warnings(soonAfter), "100% of the negatives are too young", "--min-age 14d", "another period")
	kit.Contains(t, warnings(func(o *Options) { o.Until = time.Date(2026, 1, 15, 0, 0, 0, 0, time.UTC) }), "no negatives", "scan", "SAMPLE_RATE")
	kit.Contains(t, warnings(func(o *Options) {
		o.Labels, o.KeepOthers, o.Until = []string{"spam", "rude"}, true, time.Date(2026, 1, 15, 0, 0, 0, 0, time.UTC)
	}), "no negatives")
	w.Exec("UPDATE posts SET fetched_at = '2026-01-05'")
	kit.Equal(t, "warnings about old negatives of the same period", warnings(soonAfter), "")
}

func TestCardAndReportQuoteDefinitionsAsText(t *testing.T) {
	w := newWorld(t, kinds+`; INSERT INTO labelers VALUES ('did:plc:mod', 'mod.test', 'Mod', '2026-01-01');
		INSERT INTO label_definitions (src, val, name, description, seen_at, replaced_at) VALUES
			('did:plc:mod', 'spam', 'Junk', 'At first', '2026-01-05', '2026-01-15'),
			('did:plc:mod', 'spam', 'Junk', E'<img src=x>\n---\n`+"`"+` | ' || repeat('x', 100000), '2026-01-15', NULL)`)
	dir, _ := w.export(func(o *Options) { o.Labelers = []string{"mod.test"} })
	kit.Contains(t, kit.Files(t, dir)["README.md"], "| `spam` | `mod.test` | 2 | 0 | `Junk` | `‹img src=x> --- ' \\| xx", "x…` (one of 2 versions) |",
		"| `rude` | `mod.test` | 1 | 0 |  | none is known |", "Unlabeled does not mean harmless")
	dir, _ = w.export(func(o *Options) { o.AsOf = time.Date(2026, 1, 2, 0, 0, 0, 0, time.UTC) })
	kit.Contains(t, kit.Files(t, dir)["README.md"], "`At first`")

	kit.Check(t, Report(t.Context(), wire.DB(w.Settings()), "", filepath.Join(w.Dir, "report.html")))
	kit.Contains(t, kit.Files(t, w.Dir)["report.html"], `Labels of <a href="https://bsky.app/profile/did:plc:mod"><bdi>mod.test</bdi>`, "&lt;img src=x&gt; ---")
}

func TestTheCardsHeaderDeclaresTypesAndChangesWithTheData(t *testing.T) {
	w := newWorld(t, kinds)
	header := func(format string) string {
		dir, _ := w.export(allInTrain(format))
		return strings.Split(kit.Files(t, dir)["README.md"], "---\n")[1]
	}
	before := header("parquet")
	kit.Contains(t, before, "parquet\n  default: true\n", "  - name: labels\n    list: string\n", "  - name: labeled_at\n    dtype: timestamp[us]\n",
		"  - name: images\n    list:\n    - name: kind\n      dtype: string\n")
	kit.Equal(t, "a column has no type", strings.Contains(before, ": \n"), false)
	kit.Contains(t, header("csv"), "  - name: labels\n    dtype: string\n", "  - name: labeled_at\n    dtype: string\n")
	kit.Equal(t, "the header of the same data", header("parquet"), before)
	w.Exec("UPDATE posts SET text = 'x' WHERE text = 'b'")
	kit.Equal(t, "the header is the same for other data", header("parquet") == before, false)
}
