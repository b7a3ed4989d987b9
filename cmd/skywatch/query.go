package main

import (
	"encoding/csv"
	"encoding/json"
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

// Run prints only once the database is closed, so that a pager does not keep the next sync out.
func (c *queryCommand) Run(a *app) error {
	if err := c.complete(); err != nil {
		return err
	}
	if a.json || c.Format == "json" {
		var rows []json.RawMessage
		err := a.db().Read(a.ctx, func(tx *store.Tx) (err error) {
			rows, err = tx.QueryJSON(c.SQL)
			return err
		})
		if err != nil {
			return err
		}
		return a.printJSON(rows)
	}
	var table store.Table
	err := a.db().Read(a.ctx, func(tx *store.Tx) (err error) {
		table, err = tx.QueryTable(c.SQL)
		return err
	})
	if err != nil {
		return err
	}
	rows := make([][]string, len(table.Rows))
	for i, row := range table.Rows {
		for j, cell := range row {
			rows[i] = append(rows[i], c.cell(cell.String, cell.Valid, table.Numeric[j]))
		}
	}
	if c.Format == "csv" {
		return csv.NewWriter(a.stdout).WriteAll(append([][]string{table.Columns}, rows...))
	}
	if c.Format == "vertical" {
		a.printVertical(newTable(table.Columns, rows))
		return a.say("(%s)", plural(len(rows), "row"))
	}
	return a.printTable(table.Columns, rows)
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
