package jsregex

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
)

// parser reads ECMAScript's pattern grammar, and without the u flag the lenient one of its Annex B.
type parser struct {
	unicode, ignoreCase, multiline, dotAll bool

	src    []rune // UTF-16 units, without the u flag
	at     int
	groups []string // each group's name or "", known from a first pass
	found  []string // those read so far
	final  bool     // this is the second pass
	err    error
}

func (p *parser) parse(source string) (tree *node, err error) {
	p.src = []rune(source)
	if !p.unicode {
		units := utf16.Encode(p.src)
		p.src = make([]rune, len(units))
		for i, unit := range units {
			p.src[i] = rune(unit)
		}
	}
	// What \2 or \k means depends on groups that may come later.
	for _, p.final = range []bool{false, true} {
		p.at, p.groups, p.found = 0, p.found, nil
		tree = p.choice()
		if p.at < len(p.src) {
			p.fail("unmatched )")
		}
	}
	return tree, p.err
}

func (p *parser) fail(problem string) {
	if p.err == nil {
		p.err = errors.New(problem + " at character " + strconv.Itoa(min(p.at, len(p.src))))
	}
	p.at = len(p.src)
}

// ahead is enough of what follows to recognise any token.
func (p *parser) ahead() string { return string(p.src[p.at:min(p.at+80, len(p.src))]) }

// eat consumes an ASCII prefix, if it is there.
func (p *parser) eat(prefix string) bool {
	if end := p.at + len(prefix); end <= len(p.src) && string(p.src[p.at:end]) == prefix {
		p.at = end
		return true
	}
	return false
}

// match consumes a token, if it is there, and returns its groups.
func (p *parser) match(token *regexp.Regexp) []string {
	parts := token.FindStringSubmatch(p.ahead())
	if parts != nil {
		p.at += len([]rune(parts[0]))
	}
	return parts
}

func (p *parser) next() rune {
	if p.at == len(p.src) {
		p.fail("the pattern ends too soon")
		return 0
	}
	p.at++
	return p.src[p.at-1]
}

func (p *parser) choice() *node {
	n := &node{op: choice}
	for more := true; more; more = p.eat("|") {
		terms := &node{op: sequence}
		for p.at < len(p.src) && p.src[p.at] != '|' && p.src[p.at] != ')' {
			terms.parts = append(terms.parts, p.quantified(p.term()))
		}
		n.parts = append(n.parts, terms)
	}
	return n
}

var (
	quantifier = regexp.MustCompile(`^(?:([*+?])|\{(\d+)(,?)(\d*)\})(\??)`)
	lookAround = regexp.MustCompile(`^\(\?<?[=!]`)
	namedGroup = regexp.MustCompile(`^\(\?<([\pL$_][\pL\d$_]*)>`)
	byNumber   = regexp.MustCompile(`^\\([1-9]\d*)`)
	byName     = regexp.MustCompile(`^\\k<([^>]*)>`)
)

func (p *parser) quantified(term *node) *node {
	parts := p.match(quantifier)
	if parts == nil {
		return term
	}
	number := func(digits string) int {
		n, _ := strconv.ParseInt(digits, 10, 31) // the largest, if it overflows
		return int(n)
	}
	n := &node{op: repeat, parts: []*node{term}, min: number(parts[2]), max: -1, text: parts[5]}
	switch {
	case parts[1] == "+":
		n.min = 1
	case parts[1] == "?":
		n.max = 1
	case parts[4] != "":
		n.max = number(parts[4])
	case parts[2] != "" && parts[3] == "":
		n.max = n.min
	}
	if term.op == anchor || term.op == look && (p.unicode || strings.Contains(term.text, "<")) {
		p.fail("nothing to repeat")
	} else if n.max >= 0 && n.max < n.min {
		p.fail("numbers out of order")
	}
	return n
}

func (p *parser) term() *node {
	if p.match(quantifier) != nil {
		p.fail("nothing to repeat")
	}
	if n := p.anchor(); n != nil {
		return n
	}
	if n := p.reference(); n != nil {
		return n
	}
	switch {
	case strings.HasPrefix(p.ahead(), "("):
		return p.group()
	case p.eat("."):
		if p.dotAll {
			return p.symbol(nil, true)
		}
		return p.symbol(lineEnds, true)
	case p.eat("["):
		negated := p.eat("^")
		return p.symbol(p.class(), negated)
	case p.eat(`\`):
		s, _ := p.escape(false)
		return p.symbol(s, false)
	}
	r := p.next()
	if p.unicode && strings.ContainsRune("{}]", r) {
		p.fail("lone bracket")
	}
	return p.symbol(single(r), false)
}

// symbol makes the node for one character of a set, as the engine is to see it.
func (p *parser) symbol(s set, negated bool) *node {
	if p.ignoreCase {
		s = s.folded(p.unicode)
	}
	if negated {
		s = s.inverse()
	}
	return &node{op: oneOf, set: s.asSymbols(p.unicode)}
}

func (p *parser) anchor() *node {
	isLineStart, isLineEnd := p.at < len(p.src) && p.src[p.at] == '^', p.at < len(p.src) && p.src[p.at] == '$'
	n := &node{op: anchor}
	switch {
	case p.multiline && isLineStart:
		p.at, n.text = p.at+1, "(?<!"+p.symbol(lineEnds, true).set.String()+")"
	case p.multiline && isLineEnd:
		p.at, n.text = p.at+1, "(?!"+p.symbol(lineEnds, true).set.String()+")"
	case p.eat("^"):
		n.text = `\A`
	case p.eat("$"):
		n.text = `\z`
	case p.eat(`\b`):
		n.text = fmt.Sprintf("(?:(?<=%s)(?!%[1]s)|(?<!%[1]s)(?=%[1]s))", p.word())
	case p.eat(`\B`):
		n.text = fmt.Sprintf("(?:(?<=%s)(?=%[1]s)|(?<!%[1]s)(?!%[1]s))", p.word())
	default:
		return nil
	}
	return n
}

func (p *parser) reference() *node {
	start, number := p.at, 0
	hasNames := slices.ContainsFunc(p.groups, func(name string) bool { return name != "" })
	if parts := p.match(byNumber); parts != nil {
		number, _ = strconv.Atoi(parts[1])
		if number > len(p.groups) && p.final && !p.unicode {
			p.at = start // an octal escape
			return nil
		}
	} else if !p.unicode && !hasNames {
		return nil
	} else if parts := p.match(byName); parts != nil {
		number = slices.Index(p.groups, parts[1]) + 1
	} else {
		return nil
	}
	if p.final && (number < 1 || number > len(p.groups)) {
		p.fail("no such group")
	}
	if p.ignoreCase {
		return &node{op: reference, min: number, text: "i"}
	}
	return &node{op: reference, min: number}
}

func (p *parser) group() *node {
	n := &node{op: capture}
	if parts := p.match(lookAround); parts != nil {
		n.op, n.text = look, parts[0]
	} else if parts := p.match(namedGroup); parts != nil {
		p.found = append(p.found, parts[1])
	} else {
		switch {
		case p.eat("(?:"):
			n.op = sequence
		case p.eat("(?"):
			p.fail("invalid group; flags go after the pattern, as in /pattern/i")
		case p.eat("("):
			p.found = append(p.found, "")
		}
	}
	n.parts = []*node{p.choice()}
	if !p.eat(")") {
		p.fail("missing )")
	}
	return n
}

// class reads up to the closing bracket.
func (p *parser) class() (s set) {
	atom := func() (set, bool) {
		if p.eat(`\`) {
			return p.escape(true)
		}
		return single(p.next()), true
	}
	for p.err == nil && !p.eat("]") {
		low, isChar := atom()
		if strings.HasPrefix(p.ahead(), "-]") || !p.eat("-") {
			s = s.union(low)
			continue
		}
		switch high, alsoChar := atom(); {
		case isChar && alsoChar && low[0].low <= high[0].low:
			s = s.union(set{{low[0].low, high[0].low}})
		case isChar && alsoChar, p.unicode:
			p.fail("invalid range")
		default:
			s = s.union(low).union(single('-')).union(high)
		}
	}
	return s
}
