package screen

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"iter"
	"slices"
	"strings"

	"skywatch/internal/text"
)

const (
	columnGap = 2
	// widestPiped is the most room that piped rows make for a cell. A longer one is printed whole.
	widestPiped = 100
	// LeastProse is the narrowest column that a text is wrapped in.
	LeastProse = 16
)

// table is a header and its rows, which are read several times and never held.
type table struct {
	header []string
	rows   iter.Seq[[]string]
}

// lines yields the header and then the rows, with every cell made printable.
func (t table) lines(yield func([]string) bool) {
	if !yield(printable(t.header)) {
		return
	}
	for row := range t.rows {
		if !yield(printable(row)) {
			return
		}
	}
}

func printable(cells []string) []string {
	shown := make([]string, len(cells))
	for i, cell := range cells {
		shown[i] = text.Printable(cell)
	}
	return shown
}

// CSV writes the cells as they are.
func (sc Screen) CSV(header []string, rows iter.Seq[[]string]) error {
	writer := csv.NewWriter(sc.Out)
	_ = writer.Write(header) // Error reports a failure
	for row := range rows {
		if writer.Write(row) != nil {
			break
		}
	}
	writer.Flush()
	return writer.Error()
}

// Table aligns rows under a header. On a terminal it fits the width, and ends with the number of rows.
func (sc Screen) Table(header []string, rows [][]string) error {
	return sc.Counted(header, slices.Values(rows), len(rows))
}

// Counted is Table for rows that are not held.
func (sc Screen) Counted(header []string, rows iter.Seq[[]string], count int) error {
	if err := sc.printRows(table{header, rows}); err != nil || !sc.ForPerson() {
		return err
	}
	return sc.Say("(%s)", Plural(count, "row"))
}

// Section prints a table after a blank line, unless it has no rows.
func (sc Screen) Section(header []string, rows [][]string) error {
	if len(rows) == 0 {
		return nil
	}
	fmt.Fprintln(sc.Out)
	return sc.Table(header, rows)
}

func (sc Screen) printRows(t table) error {
	out := bufio.NewWriter(sc.Out)
	if !sc.ForPerson() {
		widths := t.widths(func(cell string) int { return min(text.Width(cell), widestPiped) })
		for line := range t.lines {
			fmt.Fprintln(out, aligned(line, widths))
		}
	} else if widths, fits := t.fitted(sc.Width); fits {
		for row := range t.lines {
			for _, line := range wrapped(row, widths) {
				fmt.Fprintln(out, strings.TrimRight(aligned(line, widths), " "))
			}
		}
	} else {
		sc.Vertical(t.header, t.rows)
	}
	return out.Flush()
}

// Vertical gives each cell a line of its own.
func (sc Screen) Vertical(header []string, rows iter.Seq[[]string]) {
	names, nameWidth := printable(header), 0
	for _, name := range names {
		nameWidth = min(max(nameWidth, text.Width(name)), 24)
	}
	for row := range rows {
		for i, cell := range printable(row) {
			sc.printNamed(text.Clip(names[i], nameWidth)+":", nameWidth+1, cell)
		}
		fmt.Fprintln(sc.Out)
	}
}

func (t table) widths(measure func(string) int) []int {
	widths := make([]int, len(t.header))
	for line := range t.lines {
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
			return min(text.Width(cell), LeastProse)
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
		line.WriteString(Pad(cell, widths[i]) + strings.Repeat(" ", columnGap))
	}
	return line.String() + cells[len(cells)-1]
}
