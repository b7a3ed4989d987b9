// Package text makes foreign text safe to show and foreign files plain to read.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	xunicode "golang.org/x/text/encoding/unicode"
)

// Printable escapes whatever could move a terminal's cursor, break a log line or reorder the text around it.
func Printable(s string) string {
	var out strings.Builder
	for _, r := range s {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			quoted := strconv.QuoteRuneToASCII(r)
			out.WriteString(quoted[1 : len(quoted)-1])
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// Clip shortens s to at most limit characters, marking the cut.
func Clip(s string, limit int) string {
	count, cut := 0, 0
	for i := range s {
		count++
		if count == limit {
			cut = i
		} else if count > limit {
			return s[:cut] + "…"
		}
	}
	return s
}

// Excerpt is a server's words as they may appear in an error message.
func Excerpt(s string) string { return Printable(Clip(s, 200)) }

// Cell keeps a spreadsheet from running s as a formula.
func Cell(s string) string {
	if s != "" && strings.ContainsAny(s[:1], "=+-@\t\r") {
		return "'" + s
	}
	return s
}

// DecodeFile returns a file that an editor saved as UTF-8 or UTF-16, with or without a byte-order mark and with any
// line ending, as UTF-8 with \n.
func DecodeFile(data []byte) (string, error) {
	if order, ok := utf16Order(data); ok {
		decoded, err := xunicode.UTF16(order, xunicode.UseBOM).NewDecoder().Bytes(data)
		if err != nil {
			return "", fmt.Errorf("decode UTF-16: %w", err)
		}
		data = decoded
	}
	content := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimLeft(string(data), "\ufeff"))
	if strings.ContainsRune(content, 0) {
		return "", errors.New("not a text file: save it as UTF-8")
	}
	for i, line := range strings.Split(content, "\n") {
		if !utf8.ValidString(line) {
			return "", fmt.Errorf("line %d is not UTF-8: save the file as UTF-8", i+1)
		}
	}
	return content, nil
}

func utf16Order(data []byte) (xunicode.Endianness, bool) {
	switch {
	case len(data) < 2:
		return xunicode.BigEndian, false
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), data[0] != 0 && data[1] == 0:
		return xunicode.LittleEndian, true
	default:
		return xunicode.BigEndian, bytes.HasPrefix(data, []byte{0xfe, 0xff}) || data[0] == 0 && data[1] != 0
	}
}

// Nearest returns the candidate that name is most likely a misspelling of, or "" if none is within limit edits.
func Nearest(name string, candidates []string, limit int) string {
	best := ""
	for _, candidate := range candidates {
		if d := editDistance(strings.ToLower(name), strings.ToLower(candidate)); d <= limit {
			best, limit = candidate, d-1
		}
	}
	return best
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// Bare is a name in small letters and digits alone, without accents and look-alikes.
func Bare(name string) string {
	isPunctuation := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	return strings.Join(strings.FieldsFunc(strings.ToLower(Normalize(name)), isPunctuation), "")
}

// IsSlipOf reports whether two names are the same but for case, punctuation and one slip of the fingers: a letter that
// is wrong, missing or extra, or two that have changed places.
func IsSlipOf(a, b string) bool {
	a, b = Bare(a), Bare(b)
	if a == b || max(len(a), len(b)) < 4 { // shorter names are all near each other
		return a == b
	}
	for i := range len(a) - 1 {
		if a[:i]+a[i+1:i+2]+a[i:i+1]+a[i+2:] == b {
			return true
		}
	}
	return editDistance(a, b) == 1
}
