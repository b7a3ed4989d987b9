package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"skywatch/internal/config"
	"skywatch/internal/text"
	"skywatch/screen"
	"skywatch/store"
)

type queryCommand struct {
	SQL      string `arg:"" help:"One SELECT, DESCRIBE, SHOW or SUMMARIZE statement, or - to read it from standard input."`
	Format   string `help:"table, vertical, csv or json." enum:"table,vertical,csv,json" default:"table" placeholder:"NAME"`
	Vertical bool   `help:"The same as --format vertical: a line for each value." short:"x"`
}

func (*queryCommand) topics() []config.Topic { return []config.Topic{config.General} }

func (c *queryCommand) Run(a *app) error {
	if err := c.complete(); err != nil {
		return err
	}
	ask, show := (*store.Tx).Query, c.printRows
	if a.screen.IsJSON || c.Format == "json" {
		ask, show = (*store.Tx).QueryJSON, printObjects
	}
	return a.db().Read(a.ctx, func(tx *store.Tx) error {
		answer, err := ask(tx, c.SQL)
		if err != nil {
			return err
		}
		out := bufio.NewWriter(a.screen.Out)
		buffered := *a
		buffered.screen.Out = out
		return errors.Join(show(&buffered, answer), answer.Err, out.Flush())
	})
}

func printObjects(a *app, answer *store.Answer) error {
	fmt.Fprint(a.screen.Out, "[")
	separator := ""
	for row := range answer.Rows {
		object, err := screen.SafeJSON(json.RawMessage(row[0].String))
		if err != nil {
			return err
		}
		fmt.Fprint(a.screen.Out, separator, object)
		separator = ","
	}
	_, err := fmt.Fprintln(a.screen.Out, "]")
	return err
}

func (c *queryCommand) printRows(a *app, answer *store.Answer) error {
	rows := func(yield func([]string) bool) {
		for row := range answer.Rows {
			cells := make([]string, len(row))
			for i, cell := range row {
				cells[i] = c.cell(cell.String, cell.Valid, answer.Numeric[i])
			}
			if !yield(cells) {
				return
			}
		}
	}
	switch c.Format {
	case "csv":
		return a.screen.CSV(answer.Columns, rows)
	case "vertical":
		a.screen.Vertical(answer.Columns, rows)
		return a.screen.Say("(%s)", screen.Plural(int(answer.Count), "row"))
	}
	return a.screen.Counted(answer.Columns, rows, int(answer.Count))
}

// complete fills in what - and --vertical stand for.
func (c *queryCommand) complete() error {
	if c.Vertical {
		c.Format = "vertical"
	}
	if strings.TrimSpace(c.SQL) != "-" {
		return nil
	}
	data, err := io.ReadAll(os.Stdin)
	if err == nil {
		c.SQL, err = text.DecodeFile(data)
	}
	if err == nil && strings.TrimSpace(c.SQL) == "" {
		return config.Errorf("standard input has no query: try `skywatch query - < query.sql`")
	}
	return err
}

func (c *queryCommand) cell(value string, valid, numeric bool) string {
	switch {
	case c.Format != "csv" && !valid:
		return "NULL"
	case c.Format != "csv", numeric:
		return value
	case screen.IsTerminal(os.Stdout):
		return text.Printable(text.Cell(value))
	}
	return text.Cell(value)
}
