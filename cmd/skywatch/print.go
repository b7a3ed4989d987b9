package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"

	"skywatch/internal/text"
)

// printJSON writes one value on one line.
func (a *app) printJSON(value any) error {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	// JSON leaves these bare, and a terminal would act on them.
	var out bytes.Buffer
	for _, r := range line.String() {
		if r != '\n' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) {
			fmt.Fprintf(&out, `\u%04x`, r)
		} else {
			out.WriteRune(r)
		}
	}
	_, err := out.WriteTo(a.stdout)
	return err
}

// printField writes one line of a list of names and values.
func (a *app) printField(name, format string, args ...any) {
	fmt.Fprintf(a.stdout, "%-13s %s\n", name+":", text.Printable(fmt.Sprintf(format, args...)))
}

// printTable aligns rows under a header.
func (a *app) printTable(header []string, rows [][]string) error {
	const widest = 100 // a longer cell is printed whole, but the other rows do not make room for it
	lines := append([][]string{header}, rows...)
	widths := make([]int, len(header))
	for _, line := range lines {
		for i := range line {
			line[i] = text.Printable(line[i])
			widths[i] = max(widths[i], min(uniseg.StringWidth(line[i]), widest))
		}
	}
	var out bytes.Buffer
	for _, line := range lines {
		for i, cell := range line {
			if out.WriteString(cell); i < len(line)-1 {
				out.WriteString(strings.Repeat(" ", max(widths[i]-uniseg.StringWidth(cell), 0)+2))
			}
		}
		out.WriteByte('\n')
	}
	_, err := out.WriteTo(a.stdout)
	return err
}
