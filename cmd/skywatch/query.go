package main

import (
	"encoding/csv"
	"encoding/json"
	"os"

	"skywatch/internal/config"
	"skywatch/internal/text"
	"skywatch/store"
)

type queryCommand struct {
	SQL    string `arg:"" help:"One SELECT, DESCRIBE, SHOW or SUMMARIZE statement."`
	Format string `help:"table, csv or json." enum:"table,csv,json" default:"table"`
}

func (*queryCommand) topics() []config.Topic { return []config.Topic{config.General} }

// Run prints only once the database is closed, so that a pager does not keep the next sync out.
func (c *queryCommand) Run(a *app) error {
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
	return a.printTable(table.Columns, rows)
}

func (c *queryCommand) cell(value string, valid, numeric bool) string {
	switch {
	case c.Format == "table" && !valid:
		return "NULL"
	case c.Format == "table", numeric:
		return value
	case isTerminal(os.Stdout):
		return text.Printable(text.Cell(value))
	}
	return text.Cell(value)
}
