package text

import (
	"strings"
	"sync"
	"unicode"
)

// folds maps a small letter to the first of all that it can stand for, by way of any case and look-alike. That joins
// some Latin letters too: the Greek Ν passes for N, and its small form ν for v. It is a slice for the sake of speed.
var folds = sync.OnceValue(func() []rune {
	var table []rune
	for alike, latin := range lookAlikes {
		if !unicode.IsLetter(alike) { // it has no case, so Normalize is enough
			continue
		}
		alike, latin = small(alike), small(latin)
		for int(max(alike, latin)) >= len(table) {
			table = append(table, rune(len(table)))
		}
		first, other := min(table[alike], table[latin]), max(table[alike], table[latin])
		for r := range table {
			if table[r] == other {
				table[r] = first
			}
		}
	}
	return table
})

// small goes by way of the capital, which ς and σ share.
func small(r rune) rune { return unicode.ToLower(unicode.ToUpper(r)) }

func foldRune(r rune) rune {
	if r > unicode.MaxASCII && unicode.IsMark(r) { // the Greek iota subscript has a letter for its capital
		return r
	}
	r = small(r)
	if table := folds(); int(r) < len(table) {
		return table[r]
	}
	return r
}

// Fold is the same for texts that differ only in case and in what Normalize folds, in any mix. It is for comparing, not
// for reading: h, n and v become one letter, as do i and l, and u and y.
func Fold(text string) string {
	// Letters are folded first too, because decomposition turns some look-alikes, such as ϲ, into other letters.
	folded := strings.Map(foldRune, Normalize(strings.Map(foldRune, text)))
	return strings.ReplaceAll(folded, "ß", "ss")
}
