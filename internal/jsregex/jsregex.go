// Package jsregex matches JavaScript regular expressions as JavaScript does.
//
// The matching is regexp2's, whose own dialect is .NET's. The two differ in what \w, \b, \s, the dot, $ and the i flag
// mean, and JavaScript without the u flag sees UTF-16 units. So each pattern is parsed here and written out again with
// nothing left to interpretation.
package jsregex

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"
	"unicode/utf16"

	"github.com/dlclark/regexp2/v2"
)

// ErrTooSlow means that a pattern backtracked past its limits on a text.
var ErrTooSlow = errors.New("the pattern takes too long")

const timeLimit = 100 * time.Millisecond

// Pattern is a compiled regular expression.
type Pattern struct {
	tree    *node
	unicode bool
	engine  *regexp2.Regexp
}

var literal = regexp.MustCompile(`(?s)^/(.+)/([dgimsuvy]*)$`)

// Compile takes "pattern" or "/pattern/flags".
func Compile(source string) (*Pattern, error) {
	flags := ""
	if parts := literal.FindStringSubmatch(source); parts != nil {
		source, flags = parts[1], parts[2]
	}
	has := func(flag string) bool { return strings.Contains(flags, flag) }
	if has("v") {
		return nil, errors.New("the v flag is not supported: use u")
	}
	p := parser{unicode: has("u"), ignoreCase: has("i"), multiline: has("m"), dotAll: has("s")}
	tree, err := p.parse(source)
	if err != nil {
		return nil, err
	}
	var exact strings.Builder
	if has("y") {
		exact.WriteString(`\A`)
	}
	tree.write(&exact)
	engine, err := regexp2.Compile(exact.String())
	if err != nil {
		return nil, fmt.Errorf("not supported: %w", err)
	}
	engine.MatchTimeout = timeLimit
	return &Pattern{tree, p.unicode, engine}, nil
}

// Find returns the first match in text.
func (p *Pattern) Find(text string) (match string, found bool, err error) {
	m, err := p.engine.FindRunesMatch(symbols(nil, text, p.unicode))
	if err != nil {
		return "", false, ErrTooSlow
	} else if m == nil {
		return "", false, nil
	}
	if p.unicode {
		return string(m.Runes()), true, nil
	}
	units := make([]uint16, m.RuneLength)
	for i, symbol := range m.Runes() {
		if symbol > 0xffff {
			symbol -= surrogateShift
		}
		units[i] = uint16(symbol)
	}
	return string(utf16.Decode(units)), true, nil
}

// Without the u flag a pattern sees surrogates, which Go's strings cannot hold. They are moved above U+FFFF, where
// such a pattern sees nothing else.
const surrogateShift = 0x10000

// symbols appends text as the engine is to see it.
func symbols(to []rune, text string, unicode bool) []rune {
	for _, r := range text {
		if r <= 0xffff || unicode {
			to = append(to, r)
		} else {
			high, low := utf16.EncodeRune(r)
			to = append(to, high+surrogateShift, low+surrogateShift)
		}
	}
	return to
}

type operation int

const (
	oneOf operation = iota // a symbol in set
	sequence
	choice
	repeat
	capture
	look      // ahead or behind; text is its opening bracket
	reference // to the group numbered min
	anchor    // text is the whole of it
)

type node struct {
	op       operation
	set      set
	parts    []*node
	min, max int // of a repeat; max is -1 for no limit
	text     string
}

// write spells the node in regexp2's dialect.
func (n *node) write(out *strings.Builder) {
	enclose := func(open, between, end string) {
		out.WriteString(open)
		for i, part := range n.parts {
			if i > 0 {
				out.WriteString(between)
			}
			part.write(out)
		}
		out.WriteString(end)
	}
	switch n.op {
	case oneOf:
		out.WriteString(n.set.String())
	case sequence:
		enclose("", "", "")
	case choice:
		enclose("(?:", "|", ")")
	case capture:
		enclose("(", "", ")")
	case look:
		enclose(n.text, "", ")")
	case repeat:
		enclose("(?:", "", ")"+strings.Replace(fmt.Sprintf("{%d,%d}", n.min, n.max), "-1", "", 1)+n.text)
	case reference: // a group that has matched nothing matches the empty text
		fmt.Fprintf(out, `(?(%d)(?%s:\%[1]d)|)`, n.min, n.text)
	case anchor:
		out.WriteString(n.text)
	}
}
