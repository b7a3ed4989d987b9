// Package screen shows results: wrapped and in words for a person at a terminal, and in a steady form for a program.
// Whatever it prints is made harmless first.
package screen

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"

	"golang.org/x/term"

	"skywatch/internal/config"
	"skywatch/internal/text"
)

// Screen is where results go.
type Screen struct {
	Out    io.Writer
	Width  int // of the terminal; zero if there is none
	IsJSON bool
}

// JSON writes one value on one line.
func (sc Screen) JSON(value any) error {
	line, err := SafeJSON(value)
	if err == nil {
		_, err = fmt.Fprintln(sc.Out, line)
	}
	return err
}

// SafeJSON also escapes the characters that JSON leaves bare, and that a terminal would act on.
func SafeJSON(value any) (string, error) {
	var plain, safe strings.Builder
	encoder := json.NewEncoder(&plain)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	for _, r := range strings.TrimSuffix(plain.String(), "\n") {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control) {
			fmt.Fprintf(&safe, `\u%04x`, r)
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String(), err
}

// ForPerson reports whether a person reads the output. Otherwise it keeps a form that programs can rely on.
func (sc Screen) ForPerson() bool { return sc.Width > 0 && !sc.IsJSON }

// TerminalWidth is zero if the output goes elsewhere.
func TerminalWidth() int {
	width, _, err := term.GetSize(int(os.Stdout.Fd()))
	switch {
	case err != nil:
		return 0
	case width == 0: // the terminal has not said
		return UsualWidth
	}
	return max(width, 20)
}

// UsualWidth is that of a terminal which does not say.
const UsualWidth = 80

// Say writes a sentence or a few, as one line unless a terminal is too narrow.
func (sc Screen) Say(format string, args ...any) error {
	return sc.printAfter("", "", fmt.Sprintf(format, args...))
}

// printAfter writes a text after a prefix. On a terminal it is wrapped, with indent before its other lines.
func (sc Screen) printAfter(prefix, indent, content string) error {
	content = text.Printable(content)
	if sc.ForPerson() {
		content = strings.Join(text.Wrap(content, sc.Width-text.Width(prefix)), "\n"+indent)
	}
	_, err := fmt.Fprintln(sc.Out, prefix+content)
	return err
}

// Indented is Say, set in a little.
func (sc Screen) Indented(content string) error { return sc.printAfter("  ", "  ", content) }

// printField writes one line of a list of names and values.
func (sc Screen) printField(name, format string, args ...any) {
	sc.printNamed(name+":", 13, fmt.Sprintf(format, args...))
}

// printNamed puts a link, a hash or a path that would not fit beside its name on the next line, to keep it whole.
func (sc Screen) printNamed(name string, nameWidth int, value string) {
	if longest := longestWord(value); sc.ForPerson() && longest > sc.Width-nameWidth-1 {
		fmt.Fprintln(sc.Out, name)
		_ = sc.Indented(value)
	} else {
		_ = sc.printAfter(Pad(name, nameWidth)+" ", strings.Repeat(" ", nameWidth+1), value)
	}
}

func longestWord(s string) (width int) {
	for word := range strings.FieldsSeq(s) {
		width = max(width, text.Width(word))
	}
	return width
}

// Pad fills a text up to a width with spaces.
func Pad(s string, width int) string { return s + strings.Repeat(" ", max(width-text.Width(s), 0)) }

// Path is the whole path for a person, and the path as it was given for a program.
func (sc Screen) Path(path string) string {
	if sc.ForPerson() && !strings.Contains(path, "://") {
		return config.Absolute(path)
	}
	return path
}

// IsTerminal reports whether a person is at the other end of the file.
func IsTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }
