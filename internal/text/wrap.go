package text

import (
	"strings"

	"github.com/rivo/uniseg"
)

// Width is how many columns of a terminal s takes.
func Width(s string) int { return uniseg.StringWidth(s) }

// Wrap breaks s into lines of at most that width: between words, and within one that is too long for any line.
func Wrap(s string, width int) (lines []string) {
	line := ""
	for i, word := range strings.Split(s, " ") {
		switch {
		case i == 0:
			line = word
		case Width(line)+1+Width(word) <= width:
			line += " " + word
		default:
			lines, line = append(lines, line), word
		}
		for head, rest := cutAt(line, width); rest != ""; head, rest = cutAt(line, width) {
			lines, line = append(lines, head), rest
		}
	}
	return append(lines, line)
}

// cutAt takes at least one character.
func cutAt(s string, width int) (head, rest string) {
	used := 0
	for characters := uniseg.NewGraphemes(s); characters.Next(); {
		start, _ := characters.Positions()
		used += characters.Width()
		if used > width && start > 0 {
			return s[:start], s[start:]
		}
	}
	return s, ""
}
