package main

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"skywatch/internal/text"
)

const (
	columnGap = 2
	// widestPiped is the most room that piped rows make for a cell. A longer one is printed whole.
	widestPiped = 100
	// leastProse is the narrowest column that a text is wrapped in.
	leastProse = 16
)

// table is a header and its rows, with every cell made printable.
type table [][]string

func newTable(header []string, rows [][]string) table {
	t := append(table{header}, rows...)
	for _, line := range t {
		for i := range line {
			line[i] = text.Printable(line[i])
		}
	}
	return t
}

// printTable aligns rows under a header. On a terminal it fits the width, and ends with the number of rows.
func (a *app) printTable(header []string, rows [][]string) error {
	if err := a.printRows(newTable(header, rows)); err != nil || !a.onTerminal() {
		return err
	}
	return a.say("(%s)", plural(len(rows), "row"))
}

// printSection prints a table after a blank line, unless it has no rows.
func (a *app) printSection(header []string, rows [][]string) error {
	if len(rows) == 0 {
		return nil
	}
	fmt.Fprintln(a.stdout)
	return a.printTable(header, rows)
}

func (a *app) printRows(t table) error {
	var out bytes.Buffer
	if !a.onTerminal() {
		widths := t.widths(func(cell string) int { return min(text.Width(cell), widestPiped) })
		for _, line := range t {
			out.WriteString(aligned(line, widths) + "\n")
		}
	} else if widths, fits := t.fitted(a.width); fits {
		for _, row := range t {
			for _, line := range wrapped(row, widths) {
				out.WriteString(strings.TrimRight(aligned(line, widths), " ") + "\n")
			}
		}
	} else {
		a.printVertical(t)
	}
	_, err := out.WriteTo(a.stdout)
	return err
}

// printVertical gives each cell a line of its own.
func (a *app) printVertical(t table) {
	nameWidth := min(slices.Max(table{t[0]}.widths(text.Width)), 24) + 1
	for _, row := range t[1:] {
		for i, cell := range row {
			a.printNamed(text.Clip(t[0][i], nameWidth-1)+":", nameWidth, cell)
		}
		fmt.Fprintln(a.stdout)
	}
}

func (t table) widths(measure func(string) int) []int {
	widths := make([]int, len(t[0]))
	for _, line := range t {
		for i, cell := range line {
			widths[i] = max(widths[i], measure(cell))
		}
	}
	return widths
}

// fitted narrows the columns of prose, the widest first. A cell of one word, such as a URI, is never broken.
func (t table) fitted(room int) (widths []int, fits bool) {
	widths = t.widths(func(cell string) int { return min(text.Width(cell), room) })
	least := t.widths(func(cell string) int {
		if strings.Contains(cell, " ") {
			return min(text.Width(cell), leastProse)
		}
		return min(text.Width(cell), room)
	})
	excess := columnGap*(len(widths)-1) - room
	for _, width := range widths {
		excess += width
	}
	for ; excess > 0; excess-- {
		widest := -1
		for i, width := range widths {
			if width > least[i] && (widest < 0 || width > widths[widest]) {
				widest = i
			}
		}
		if widest < 0 {
			return nil, false
		}
		widths[widest]--
	}
	return widths, true
}

// wrapped turns a row into as many lines as its longest cell needs.
func wrapped(row []string, widths []int) (lines [][]string) {
	for i, cell := range row {
		for n, part := range text.Wrap(cell, widths[i]) {
			if n == len(lines) {
				lines = append(lines, make([]string, len(row)))
			}
			lines[n][i] = part
		}
	}
	return lines
}

func aligned(cells []string, widths []int) string {
	var line strings.Builder
	for i, cell := range cells[:len(cells)-1] {
		line.WriteString(pad(cell, widths[i]) + strings.Repeat(" ", columnGap))
	}
	return line.String() + cells[len(cells)-1]
}
