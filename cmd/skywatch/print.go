package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"unicode"

	"golang.org/x/term"

	"skywatch/internal/config"
	"skywatch/internal/text"
)

// printJSON writes one value on one line.
func (a *app) printJSON(value any) error {
	line, err := safeJSON(value)
	if err == nil {
		_, err = fmt.Fprintln(a.stdout, line)
	}
	return err
}

// safeJSON also escapes the characters that JSON leaves bare, and that a terminal would act on.
func safeJSON(value any) (string, error) {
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

// onTerminal reports whether a person reads the output. Otherwise it keeps a form that programs can rely on.
func (a *app) onTerminal() bool { return a.width > 0 && !a.json }

// terminalWidth is zero if the output goes elsewhere.
func terminalWidth() int {
	width, _, err := term.GetSize(int(os.Stdout.Fd()))
	switch {
	case err != nil:
		return 0
	case width == 0: // the terminal has not said
		return usualWidth
	}
	return max(width, 20)
}

const usualWidth = 80

// say writes a sentence or a few, as one line unless a terminal is too narrow.
func (a *app) say(format string, args ...any) error {
	return a.printAfter("", "", fmt.Sprintf(format, args...))
}

// printAfter writes a text after a prefix. On a terminal it is wrapped, with indent before its other lines.
func (a *app) printAfter(prefix, indent, content string) error {
	content = text.Printable(content)
	if a.onTerminal() {
		content = strings.Join(text.Wrap(content, a.width-text.Width(prefix)), "\n"+indent)
	}
	_, err := fmt.Fprintln(a.stdout, prefix+content)
	return err
}

func (a *app) printIndented(content string) error { return a.printAfter("  ", "  ", content) }

// printField writes one line of a list of names and values.
func (a *app) printField(name, format string, args ...any) {
	a.printNamed(name+":", 13, fmt.Sprintf(format, args...))
}

// printNamed puts a link, a hash or a path that would not fit beside its name on the next line, to keep it whole.
func (a *app) printNamed(name string, nameWidth int, value string) {
	if longest := longestWord(value); a.onTerminal() && longest > a.width-nameWidth-1 {
		fmt.Fprintln(a.stdout, name)
		_ = a.printIndented(value)
	} else {
		_ = a.printAfter(pad(name, nameWidth)+" ", strings.Repeat(" ", nameWidth+1), value)
	}
}

func longestWord(s string) (width int) {
	for word := range strings.FieldsSeq(s) {
		width = max(width, text.Width(word))
	}
	return width
}

func pad(s string, width int) string { return s + strings.Repeat(" ", max(width-text.Width(s), 0)) }

// shownPath is the whole path for a person, and the path as it was given for a program.
func (a *app) shownPath(path string) string {
	if a.onTerminal() && !strings.Contains(path, "://") {
		return config.Absolute(path)
	}
	return path
}
