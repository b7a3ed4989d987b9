package jsregex

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
)

var (
	lineEnds = set{{'\n', '\n'}, {'\r', '\r'}, {0x2028, 0x2029}}
	digits   = set{{'0', '9'}}
	spaces   = fromTable(unicode.Zs).union(lineEnds).union(set{{'\t', '\r'}, {0xfeff, 0xfeff}})

	hexEscape     = regexp.MustCompile(`^(?:x([[:xdigit:]]{2})|u([[:xdigit:]]{4}))`)
	bracedEscape  = regexp.MustCompile(`^u\{0*([[:xdigit:]]{1,5}|10[[:xdigit:]]{4})\}`)
	pairEscape    = regexp.MustCompile(`^u([dD][89abAB][[:xdigit:]]{2})\\u([dD][c-fC-F][[:xdigit:]]{2})`)
	octalEscape   = regexp.MustCompile(`^(?:[0-3][0-7]{0,2}|[4-7][0-7]?)`)
	controlEscape = regexp.MustCompile(`^c([A-Za-z])`)
	classControl  = regexp.MustCompile(`^c(\w)`)
	property      = regexp.MustCompile(`^([pP])\{(?:(\w+)=)?(\w+)\}`)
)

// word is \w. With both i and u it also has the two letters that fold into ASCII.
func (p *parser) word() set {
	word := set{{'0', '9'}, {'A', 'Z'}, {'_', '_'}, {'a', 'z'}}
	if p.unicode && p.ignoreCase {
		return word.folded(true)
	}
	return word
}

// escape reads what follows a backslash, and says whether it stands for one character.
func (p *parser) escape(inClass bool) (s set, isChar bool) {
	if s, ok := p.classEscape(); ok {
		return s, false
	}
	return single(p.characterEscape(inClass)), true
}

func (p *parser) classEscape() (set, bool) {
	for letter, s := range map[string]set{"d": digits, "s": spaces, "w": p.word()} {
		if p.eat(letter) {
			return s, true
		} else if p.eat(strings.ToUpper(letter)) {
			return s.inverse(), true
		}
	}
	if !p.unicode {
		return nil, false
	}
	parts := p.match(property)
	if parts == nil {
		return nil, false
	}
	s := propertySet(parts[2], parts[3])
	if s == nil {
		p.fail("the Unicode property " + parts[0][1:] + " is not supported")
	} else if parts[1] == "P" {
		s = s.inverse()
	}
	return s, true
}

func (p *parser) characterEscape(inClass bool) rune {
	number := func(digits string, base int) rune {
		n, _ := strconv.ParseInt(digits, base, 32) // the token has checked it
		return rune(n)
	}
	if p.unicode {
		if parts := p.match(pairEscape); parts != nil {
			return utf16.DecodeRune(number(parts[1], 16), number(parts[2], 16))
		} else if parts := p.match(bracedEscape); parts != nil {
			return number(parts[1], 16)
		} else if p.eat("0") {
			return 0
		}
	} else if parts := p.match(octalEscape); parts != nil {
		return number(parts[0], 8)
	}
	control := controlEscape
	if inClass && !p.unicode {
		control = classControl
	}
	if parts := p.match(hexEscape); parts != nil {
		return number(parts[1]+parts[2], 16)
	} else if parts := p.match(control); parts != nil {
		return rune(parts[1][0] % 32)
	}
	r := p.next()
	switch at := strings.IndexRune("btnvfr", r); {
	case at >= 0:
		return rune('\b' + at)
	case p.unicode && !strings.ContainsRune(`^$\.*+?()[]{}|/`, r) && (r != '-' || !inClass):
		p.fail("invalid escape")
	case r == 'c': // without a letter after it, the backslash stands for itself
		p.at--
		return '\\'
	}
	return r
}

// propertySet is \p{key=name} or \p{name}; nil if it is unknown.
func propertySet(key, name string) set {
	if short, ok := unicode.CategoryAliases[name]; ok {
		name = short
	}
	if key == "Script" || key == "sc" {
		return fromTable(unicode.Scripts[name])
	} else if category := unicode.Categories[name]; key == "General_Category" || key == "gc" ||
		key == "" && category != nil {
		return fromTable(category)
	} else if key != "" {
		return nil
	}
	lower, upper := fromTable(unicode.Ll, unicode.Other_Lowercase), fromTable(unicode.Lu, unicode.Other_Uppercase)
	switch name {
	case "Any":
		return set{}.inverse()
	case "ASCII":
		return set{{0, 0x7f}}
	case "Lowercase", "Lower":
		return lower
	case "Uppercase", "Upper":
		return upper
	case "Alphabetic", "Alpha":
		return fromTable(unicode.L, unicode.Nl, unicode.Other_Alphabetic).union(lower).union(upper)
	}
	return fromTable(unicode.Properties[name]).union(emojiSet(name))
}
