package rules

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/tailscale/hujson"
	"github.com/tidwall/gjson"

	"skywatch/internal/config"
	"skywatch/internal/text"
)

// ruleFile is a path, and whether it may be absent.
type ruleFile struct {
	path     string
	optional bool
}

type loadedFile struct {
	path    string
	entries int
}

// Loaded says which files were read, or else where they were looked for.
func (set *Set) Loaded() string {
	if len(set.files) == 0 {
		s := set.from
		return fmt.Sprintf("no rule file was found at %s, %s or in %s",
			config.Absolute(s.Lists), config.Absolute(s.Thresholds), config.Absolute(s.Dir))
	}
	parts := make([]string, len(set.files))
	for i, file := range set.files {
		parts[i] = fmt.Sprintf("%d from %s", file.entries, file.path)
	}
	return "rule entries loaded: " + strings.Join(parts, ", ")
}

// HasFiles reports whether any rule file was found, even an empty one.
func (set *Set) HasFiles() bool { return len(set.files) > 0 }

// HasChanged reports whether any rule file has been edited, made or removed since Load.
func (set *Set) HasChanged() bool {
	for path, loaded := range set.contents {
		if contentOf(os.ReadFile(path)) != loaded {
			return true
		}
	}
	return false
}

func contentOf(data []byte, err error) string {
	if err != nil {
		return err.Error()
	}
	return string(data)
}

// entries opens a rule file. Problems go to the set, all of them, each naming file, entry and field.
func (set *Set) entries(file ruleFile) (all []*entry) {
	path := config.Absolute(file.path)
	data, err := os.ReadFile(file.path)
	set.contents[file.path] = contentOf(data, err)
	if file.optional && errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		set.problems = append(set.problems, fmt.Errorf("%s: %w", path, errors.Unwrap(err)))
		return nil
	}
	values, err := parseEntries(data)
	if err != nil {
		set.problems = append(set.problems, fmt.Errorf("%s: %w", path, err))
	}
	set.files = append(set.files, loadedFile{path, len(values)})
	for i, value := range values {
		number := fmt.Sprint(": entry ", i+1)
		all = append(all, &entry{rules: set, value: value, where: path + number, asNamed: file.path + number})
	}
	return all
}

var (
	otherComment = regexp.MustCompile("(?m)^[ \t]*(#|```)") // the fence of a code block is copied with it
	wideIndent   = regexp.MustCompile(`(?m)^[ \t\pZ]+`)     // as pasted from a web page
)

// parseEntries takes an array, entries with no brackets around them, or nothing; with comments and trailing commas.
func parseEntries(data []byte) ([]gjson.Result, error) {
	content, err := text.DecodeFile(data)
	if err != nil {
		return nil, err
	}
	content = wideIndent.ReplaceAllStringFunc(content, func(indent string) string {
		return strings.Repeat(" ", utf8.RuneCountInString(indent))
	})
	content = otherComment.ReplaceAllString(content, "//")
	plain, err := hujson.Standardize([]byte("[\n" + content + "\n]"))
	if err != nil {
		return nil, explainSyntax(content, err)
	}
	entries := gjson.ParseBytes(plain).Array()
	if len(entries) == 1 && entries[0].IsArray() {
		return entries[0].Array(), nil
	}
	return entries, nil
}

var (
	syntaxError = regexp.MustCompile(`(?s)^hujson: line (\d+), column (\d+): (.*)`)
	goodEscape  = regexp.MustCompile(`\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})`)
)

// explainSyntax names the usual slips. The error counts the line that parseEntries put first.
func explainSyntax(content string, err error) error {
	var line, column int
	match := syntaxError.FindStringSubmatch(err.Error())
	if match == nil {
		return err
	}
	_, _ = fmt.Sscan(match[1]+" "+match[2], &line, &column)
	lines := strings.Split(content, "\n")
	line--
	if line < 1 || line > len(lines) {
		return errors.New("it ends too soon: a closing ], }, \" or */ is missing")
	}
	whole := lines[line-1]
	before, rest := whole[:min(column-1, len(whole))], whole[min(column-1, len(whole)):]
	cause := text.Excerpt(match[3])
	switch {
	case strings.HasPrefix(rest, `"`) && strings.Contains(goodEscape.ReplaceAllString(rest, ""), `\`):
		cause = `a backslash is not doubled: write \\d for \d, and \\. for \.`
	case strings.ContainsAny(whole, "“”„‘’«»"):
		cause = `it has a smart quote (“ or ”), as word processors make them: use the straight quote "`
	case strings.HasPrefix(rest, "'"):
		cause = `it has a single quote: use the double quote "`
	case strings.Contains(cause, "expecting ','"):
		cause = "a comma or a closing bracket is missing before this place"
	}
	return fmt.Errorf("line %d, column %d: %s", line, utf8.RuneCountInString(before)+1, cause)
}
