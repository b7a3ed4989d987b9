package jsregex

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"strings"
	"sync"
	"unicode"
)

// set is sorted ranges of characters that do not touch.
type set []span

type span struct{ low, high rune }

func single(r rune) set { return set{{r, r}} }

func fromTable(tables ...*unicode.RangeTable) (s set) {
	add := func(low, high, stride rune) {
		if stride == 1 {
			s = append(s, span{low, high})
			return
		}
		for r := low; r <= high; r += stride {
			s = append(s, span{r, r})
		}
	}
	for _, table := range tables {
		if table == nil {
			continue
		}
		for _, r := range table.R16 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
		for _, r := range table.R32 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
	}
	return s.union(nil)
}

func (s set) union(other set) (merged set) {
	all := slices.Concat(s, other)
	slices.SortFunc(all, func(a, b span) int { return cmp.Compare(a.low, b.low) })
	for _, next := range all {
		if last := len(merged) - 1; last >= 0 && next.low <= merged[last].high+1 {
			merged[last].high = max(merged[last].high, next.high)
		} else {
			merged = append(merged, next)
		}
	}
	return merged
}

func (s set) inverse() (rest set) {
	from := rune(0)
	for _, r := range append(slices.Clip(s), span{unicode.MaxRune + 1, unicode.MaxRune + 1}) {
		if r.low > from {
			rest = append(rest, span{from, r.low - 1})
		}
		from = r.high + 1
	}
	return rest
}

func (s set) has(r rune) bool {
	at := sort.Search(len(s), func(i int) bool { return s[i].high >= r })
	return at < len(s) && s[at].low <= r
}

// cased is every character that has another case.
var cased = sync.OnceValue(func() (all []rune) {
	for _, r := range unicode.CaseRanges {
		for c := rune(r.Lo); c <= rune(r.Hi); c++ {
			all = append(all, c)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(append(all, 'ß')))) // it has no simple mapping of its own
})

// folded adds the other cases. With the u flag those are Unicode's; without, those with the same upper case, and never
// across the border of ASCII.
func (s set) folded(isUnicode bool) set {
	var others set
	for _, r := range s {
		from, _ := slices.BinarySearch(cased(), r.low)
		to, _ := slices.BinarySearch(cased(), r.high+1)
		for _, c := range cased()[from:to] {
			for other := unicode.SimpleFold(c); other != c; other = unicode.SimpleFold(other) {
				if !s.has(other) && (isUnicode || unicode.ToUpper(c) == unicode.ToUpper(other) && (c < 0x80) == (other < 0x80)) {
					others = append(others, span{other, other})
				}
			}
		}
	}
	return s.union(others)
}

// asSymbols moves or drops the surrogates, and without the u flag drops what UTF-16 has no unit for.
func (s set) asSymbols(isUnicode bool) (symbols set) {
	keep := func(low, high, shift rune) {
		for _, r := range s {
			if r.low <= high && r.high >= low {
				symbols = append(symbols, span{max(r.low, low) + shift, min(r.high, high) + shift})
			}
		}
	}
	keep(0, 0xd7ff, 0)
	if isUnicode {
		keep(0xe000, unicode.MaxRune, 0)
	} else {
		keep(0xe000, 0xffff, 0)
		keep(0xd800, 0xdfff, surrogateShift)
	}
	return symbols
}

// String is the set in regexp2's dialect.
func (s set) String() string {
	if len(s) == 0 {
		return "(?!)"
	}
	var out strings.Builder
	for _, r := range s {
		fmt.Fprintf(&out, `\x{%x}`, r.low)
		if r.high > r.low {
			fmt.Fprintf(&out, `-\x{%x}`, r.high)
		}
	}
	return "[" + out.String() + "]"
}
