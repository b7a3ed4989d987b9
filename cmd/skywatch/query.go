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
	if a.json || c.Format == "json" {
		ask, show = (*store.Tx).QueryJSON, printObjects
	}
	return a.db().Read(a.ctx, func(tx *store.Tx) error {
		answer, err := ask(tx, c.SQL)
		if err != nil {
			return err
		}
		out := bufio.NewWriter(a.stdout)
		buffered := *a
		buffered.stdout = out
		return errors.Join(show(&buffered, answer), answer.Err, out.Flush())
	})
}

func printObjects(a *app, answer *store.Answer) error {
	fmt.Fprint(a.stdout, "[")
	separator := ""
	for row := range answer.Rows {
		object, err := safeJSON(json.RawMessage(row[0].String))
		if err != nil {
			return err
		}
		fmt.Fprint(a.stdout, separator, object)
		separator = ","
	}
	_, err := fmt.Fprintln(a.stdout, "]")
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
	t := table{answer.Columns, rows}
	switch c.Format {
	case "csv":
		return t.writeCSV(a.stdout)
	case "vertical":
		a.printVertical(t)
		return a.say("(%s)", plural(int(answer.Count), "row"))
	}
	return a.printCounted(t, int(answer.Count))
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
	case isTerminal(os.Stdout):
		return text.Printable(text.Cell(value))
	}
	return text.Cell(value)
}
