package sql

import (
	"io/fs"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	comment    = regexp.MustCompile(`--.*`)
	word       = regexp.MustCompile(`\w+`)
	sentence   = regexp.MustCompile(`^-- [A-Z].*\.$`)
	createTemp = regexp.MustCompile(`\bTEMP (?:TABLE|VIEW) (?:IF NOT EXISTS )?(\w+)`)
	tableUse   = regexp.MustCompile(`(?:\b(?:FROM|JOIN|INTO|UPDATE|USING)|\{\{in)\s+(\w+)`) // {{in scope}} reads scope
	withClause = regexp.MustCompile(`(?:\bWITH|,)\s+(\w+) AS \(`)
)

// queryNames lists every name that Query takes.
func queryNames(t *testing.T) (names []string) {
	t.Helper()
	err := fs.WalkDir(files, "queries", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, strings.TrimSuffix(strings.TrimPrefix(path, "queries/"), ".sql"))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return names
}

// namesIn returns what the pattern's group matches in a script, outside its comments.
func namesIn(script string, pattern *regexp.Regexp) (names []string) {
	for _, match := range pattern.FindAllStringSubmatch(comment.ReplaceAllString(script, ""), -1) {
		names = append(names, match[1])
	}
	return names
}

// borrowedTables lists the temporary tables that a script takes from another.
func borrowedTables(script string, createdByAny []string) (tables []string) {
	own := slices.Concat(namesIn(script, createTemp), namesIn(script, withClause))
	for _, table := range namesIn(script, tableUse) {
		if slices.Contains(createdByAny, table) && !slices.Contains(own, table) {
			tables = append(tables, table)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(tables)))
}

func TestFirstLineGivesPurposeAndBorrowedTables(t *testing.T) {
	var created []string
	for _, name := range queryNames(t) {
		created = append(created, namesIn(Query(name), createTemp)...)
	}
	for _, name := range queryNames(t) {
		first, _, _ := strings.Cut(Query(name), "\n")
		if !sentence.MatchString(first) {
			t.Errorf("%s: open it with a one-line comment, in whole sentences, that says what it is for", name)
			continue
		}
		for _, table := range borrowedTables(Query(name), created) {
			if !slices.Contains(word.FindAllString(first, -1), table) {
				t.Errorf("%s: its first line must say that it reads the temporary table %s", name, table)
			}
		}
	}
}

// The store splits a script and finds its parameters without parsing it.
func TestCommentsHoldNoParameterAndEndNoStatement(t *testing.T) {
	parameter := regexp.MustCompile(`\$[a-z_]+`)
	for _, name := range queryNames(t) {
		code := comment.ReplaceAllString(Query(name), "")
		for _, remark := range comment.FindAllString(Query(name), -1) {
			if strings.HasSuffix(remark, ";") {
				t.Errorf("%s: the script would be split at the semicolon that ends %q", name, remark)
			}
			for _, mentioned := range parameter.FindAllString(remark, -1) {
				if !slices.Contains(parameter.FindAllString(code, -1), mentioned) {
					t.Errorf("%s: %s in a comment would be taken for a parameter", name, mentioned)
				}
			}
		}
	}
}

func TestAChangeThatIsExportedAgainTakesANewRevision(t *testing.T) {
	exportedTime := regexp.MustCompile(`(?s)UPDATE (actions|matches|posts|\{\{table\}\}).*\b(updated_at|found_at|fetched_at|hashed_at) = `)
	checked := 0
	for _, name := range queryNames(t) {
		for statement := range strings.SplitSeq(Query(name), ";\n") {
			if !exportedTime.MatchString(statement) {
				continue
			}
			if checked++; !strings.Contains(statement, "nextval('revisions')") {
				t.Errorf("%s changes a row's time and not its revision:\n%s", name, statement)
			}
		}
	}
	if checked == 0 {
		t.Error("no statement was checked")
	}
}
