package rules

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"skywatch/internal/config"
	kit "skywatch/testkit"
)

func load(t testing.TB, name, content string, env ...string) (*Set, error) {
	w := kit.NewWorld(t)
	w.Write(name, content)
	return Load(filesOf(w.Settings(env...)))
}

func TestExamplesLoadHoweverTheyAreSaved(t *testing.T) {
	utf16 := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder()
	var want string
	for name, save := range map[string]func(string) string{
		"as is":        func(s string) string { return s },
		"BOM and CRLF": func(s string) string { return "\ufeff" + strings.ReplaceAll(s, "\n", "\r\n") },
		"UTF-16":       func(s string) string { s, _ = utf16.String(s); return s },
		"snake_case":   strings.NewReplacer("accountLabel", "account_label", "windowDays", "window_days", "reportPost", "report_post").Replace,
	} {
		w := kit.NewWorld(t)
		for path, content := range kit.Files(t, "../../examples") {
			w.Write(path, save(content))
		}
		rules, err := Load(filesOf(w.Settings()))
		kit.Check(t, err)
		kit.Equal(t, "warnings", rules.Warnings, nil)
		kit.Equal(t, "entries", []int{len(rules.Lists), len(rules.Thresholds), len(rules.images), len(rules.texts), len(rules.Allowed)}, []int{3, 2, 2, 5, 2})
		asJSON, err := json.Marshal([]any{rules.Lists, rules.Thresholds, rules.ContentRules(), rules.Allowed})
		kit.Check(t, err)
		got := strings.ReplaceAll(string(asJSON), w.Dir, "")
		if want == "" {
			want = got
		}
		kit.Equal(t, name, got, want)
	}
}

// Databases hold these. A new id would make every match look new.
func TestIDsAreThoseReleased(t *testing.T) {
	w := kit.NewWorld(t)
	w.Write("tracked-labels.json", `[{"label":["spam","scam"],"threshold":3,"windowDays":7,"accountLabel":"repeat","accountComment":"c"}]`)
	w.Write("rules/blobs.json", `[{"label":"known","comment":"c","phashes":["A5C3E1978B6D4F20"],"takedownPost":true,"ignoreDID":["did:plc:a"]}]`)
	w.Write("rules/posts.json", `[{"label":"kettle","comment":"c","check":"/kettle/i","whitelist":"fish","language":"eng","toLabel":true,"duration":24}]`)
	w.Write("rules/handles.json", `[{"label":"pot","comment":"c","check":"pot","normalize":true}]`)
	w.Write("rules/profiles.json", `[{"label":"pan","comment":"c","check":"pan","description":true,"reportAcct":true}]`)
	rules, err := Load(filesOf(w.Settings()))
	kit.Check(t, err)
	ids := []string{rules.Thresholds[0].Rule}
	for _, rule := range rules.ContentRules() {
		ids = append(ids, rule.ID)
	}
	kit.Equal(t, "ids", strings.Join(ids, " "), "scam,spam>repeat known#e5e87dd0e67b kettle#9d414afb32b9 pot#a01f20d87dd9 pan#498bcf187835")
}

func TestInvalidFilesNameEntryAndField(t *testing.T) {
	const tracked, blobs = "tracked-labels.json", "rules/blobs.json"
	const strikes, known = `"label":"spam","accountLabel":"repeat","accountComment":"c"`, `"label":"spam","comment":"c"`
	for _, c := range []struct{ file, content, want string }{
		{"lists.json", "[\n  {\"label\": \"é\" \"rkey\"}\n]", "line 2, column 17: a comma"},
		{"lists.json", `[{"label":"spam","rkey":"a"}`, "ends too soon"},
		{"lists.json", `[{“label”: “spam”}]`, "line 1, column 3: it has a smart quote"},
		{"lists.json", `[{"label": "spam”, "rkey": "a"}]`, "smart quote"},
		{"lists.json", `[{'label': 'spam'}]`, "single quote"},
		{"rules/posts.json", `[{"check": "\d+ “coins”"}]`, "column 12: a backslash is not doubled"},
		{tracked, `[{` + strikes + `,"threshold":"NaN"}]`, "entry 1: threshold: must be a number"},
		{"lists.json", `[{"label":"spam","rkey":"a"},{"label":"spam"}]`, "entry 2: rkey: is missing"},
		{"lists.json", `[{"label":"spam","rkey":"at://did:plc:a/app.bsky.feed.post/a"}]`, "entry 1: rkey"},
		{"lists.json", `[{"label":"spam","rkey":"a","prune":"false"}]`, "entry 1: prune"},
		{"lists.json", `[{"label":"scam","rkey":"a"}]`, "entry 1: label: the rule must see the label scam"},
		{"lists.json", `["spam"]`, "entry 1: label: the entry must be an object"},
		{tracked, `[{` + strikes + `}]`, "entry 1: threshold: is missing"},
		{tracked, `[{` + strikes + `,"threshold":0}]`, "entry 1: threshold"},
		{tracked, `[{` + strikes + `,"threshold":2.5}]`, "entry 1: threshold"},
		{tracked, `[{` + strikes + `,"threshold":3,"threshold":4}]`, "given twice"},
		{tracked, `[{` + strikes + `,"threshold":3,"window":5}]`, "entry 1: windowUnit"},
		{tracked, `[{` + strikes + `,"threshold":3,"windowDay":5}]`, "did you mean windowDays?"},
		{tracked, `[{"label":"spam","threshold":3,"accountLabel":"other","accountComment":"c"}]`, "accountLabel: the rule must see"},
		{blobs, `[{` + known + `,"phashes":["abc"]}]`, "entry 1: phashes"},
		{blobs, `[{` + known + `,"phashes":["0f0f0f0f0f0f0f0f"],"algorithm":"pdq"}]`, "64 hex digits"},
		{blobs, `[{` + known + `,"phashes":["0f0f0f0f0f0f0f0f"],"hammingThreshold":40}]`, "entry 1: hammingThreshold"},
		{blobs, `[{` + known + `,"phashes":["0f0f0f0f0f0f0f0f"],"takedownAcct":true}]`, "must see the label !takedown"},
		{"rules/posts.json", `[{` + known + `,"check":"(unclosed"}]`, "entry 1: check: missing )"},
		{"rules/posts.json", `[{` + known + `,"check":"spam|"}]`, "matches every text"},
		{"rules/posts.json", `[{` + known + `,"check":"\bspam"}]`, "word boundary"},
		{"rules/posts.json", `[{` + known + `,"check":"a","language":"english"}]`, "entry 1: language"},
		{"rules/posts.json", `[{` + known + `,"check":"a","fields":["title"]}]`, "none of text, links, alt and card"},
		{"rules/posts.json", `[{` + known + `,"check":"a","fields":[]}]`, "nothing to test"},
		{"rules/profiles.json", `[{` + known + `,"check":"a","displayName":false,"description":false}]`, "nothing to test"},
		{"rules/allow.json", `["alice"]`, "entry 1: did"},
		{"rules/allow.json", `["https://bsky.app/profile/a.test/post/3k"]`, "names a post"},
	} {
		_, err := load(t, c.file, c.content, "CAPTURE_LABELS=spam,repeat")
		if _, ok := errors.AsType[*config.Error](err); !ok {
			t.Fatalf("%s: %v", c.content, err)
		}
		kit.Contains(t, err.Error(), c.file+": ", c.want)
	}
	if _, err := load(t, "other.json", "[]", "LISTS_FILE=typo.json"); err == nil {
		t.Error("a file that was named and is missing turned the feature off")
	}
}

func TestFilesAsPeopleTypeThem(t *testing.T) {
	const rule = `{"label":"a","comment":"see https://a.test/*","phashes":["a5c3e1978b6d4f20"],"hammingThreshold":5}`
	plain, err := load(t, "rules/blobs.json", "["+rule+"]")
	kit.Check(t, err)
	for _, content := range []string{
		rule, rule + ",", "/*\n# old */\n" + rule + " /* new */", "```json\n" + rule + "\n```", strings.Replace(rule, "{", `{"algorithm":" AHash ",`, 1),
		"// ours\n# mine\n[ /* one */\n\u00a0" + rule + ", // the last\n]\n// end",
		strings.NewReplacer(`:5}`, `:" 5",}`, `"a5c3`, `"0XA5C3`).Replace(rule),
	} {
		typed, err := load(t, "rules/blobs.json", content)
		kit.Check(t, err)
		kit.Equal(t, content, []string{typed.images[0].ID, typed.images[0].Comment}, []string{plain.images[0].ID, plain.images[0].Comment})
	}
	for _, nothing := range []string{"", " \n", "// none yet", "\ufeff"} {
		empty, err := load(t, "rules/blobs.json", nothing)
		kit.Check(t, err)
		kit.Equal(t, "there are rules", empty.Any(), false)
	}
}

func TestFlatHashGetsAWarning(t *testing.T) {
	for _, rule := range []string{`["0000000000000000"]`, `["8000000000000000"],"algorithm":"phash"`, `["` + strings.Repeat("0000ffff", 8) + `"],"algorithm":"pdq"`} {
		rules, err := load(t, "rules/blobs.json", `[{"label":"a","comment":"c","phashes":`+rule+`}]`)
		kit.Check(t, err)
		kit.Contains(t, strings.Join(rules.Warnings, ""), "entry 1", "flat picture")
	}
}

func TestAnUnknownFieldThatWidensARuleSaysSo(t *testing.T) {
	const strikes, pattern = `"label":"a","threshold":3,"accountLabel":"b","accountComment":"c"`, `"label":"a","comment":"c","check":"a"`
	for _, c := range []struct{ file, fields, want string }{
		{"tracked-labels.json", strikes + `,"days":30`, "wider than you may have meant: its window is unlimited"},
		{"tracked-labels.json", strikes + `,"exempt":[]`, "put exempt accounts in allow.json"},
		{"tracked-labels.json", strikes + `,"window":1,"windowUnit":"day","days":30`, "days is unknown, and is ignored."},
		{"rules/posts.json", pattern + `,"exempt":[]`, "did you mean ignoreDID?"},
		{"rules/posts.json", pattern + `,"expiresIn":24`, "never expires"},
		{"rules/posts.json", pattern + `,"author":"me"`, "author is unknown, and is ignored."},
	} {
		rules, err := load(t, c.file, "{"+c.fields+"}")
		kit.Check(t, err)
		kit.Contains(t, strings.Join(rules.Warnings, "")+".", c.want)
	}
}

func filesOf(s *config.Settings) Files {
	return Files{
		Lists: s.ListsFile, Thresholds: s.TrackedLabelsFile, Dir: s.RulesDir,
		HammingThreshold: s.HammingThreshold, Captured: s.KeptLabels(),
	}
}
