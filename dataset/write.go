package dataset

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"skywatch/store"
)

var configs = []struct{ name, table string }{{"posts", "post_rows"}, {"accounts", "account_rows"}}

var copyOptions = map[string]store.SQL{
	"parquet": "FORMAT parquet, COMPRESSION zstd, ROW_GROUP_SIZE 16384",
	"jsonl":   "FORMAT json",
	"csv":     "FORMAT csv, HEADER",
}

// idColumns say nothing of what anyone wrote or showed.
var idColumns = []string{
	"uri", "did", "cid", "kind", "labels", "record_labels", "former_labels", "rule_labels", "labeled_at",
	"is_labeled_version",
	"group", "labelers", "label_sources", "parent_uri", "root_uri", "quoted_uri",
}

func (e *export) fileName(config, split string) string {
	return fmt.Sprintf("%s/%s-00000-of-00001.%s", config, split, e.Format)
}

func (e *export) writeSplits(tx *store.Tx) error {
	e.columns = map[string][]column{}
	for _, config := range configs {
		columns, err := e.columnsOf(tx, config.table)
		if err != nil {
			return err
		}
		e.columns[config.name] = columns
		if err := os.MkdirAll(filepath.Join(e.dir, config.name), 0o750); err != nil {
			return err
		}
		for _, split := range splitNames {
			path := filepath.Join(e.dir, e.fileName(config.name, split))
			in := struct{ Columns, Table, Split, Path, Options store.SQL }{
				selectList(columns), store.SQL(config.table), store.Literal(split), store.Literal(path), copyOptions[e.Format],
			}
			if err := tx.Exec("export/write", in); err != nil {
				return err
			}
		}
	}
	return nil
}

// column is one as it is written.
type column struct {
	Name, Type string // as DuckDB has them
	value      string // SQL
}

// columnsOf gives a table's columns the form that the format needs.
func (e *export) columnsOf(tx *store.Tx, table string) (columns []column, err error) {
	err = store.Each(tx, "export/columns", struct{ Table string }{table}, func(c column) {
		form := `"%s"`
		switch {
		case e.IDsOnly && !slices.Contains(idColumns, c.Name):
			return
		case c.Type == "TIMESTAMP" && e.Format != "parquet":
			form, c.Type = `strftime("%s", '%%Y-%%m-%%dT%%H:%%M:%%S.%%fZ')`, "VARCHAR"
		case e.Format != "csv":
		case strings.HasSuffix(c.Type, "[]"):
			form, c.Type = `to_json("%s")`, "VARCHAR"
		case c.Type == "VARCHAR": // as text.Cell
			form = `regexp_replace("%s", '^[=+@\t\r-]', '''\0')`
		}
		c.value = fmt.Sprintf(form, c.Name)
		columns = append(columns, c)
	})
	return columns, err
}

func selectList(columns []column) store.SQL {
	list := make([]string, len(columns))
	for i, c := range columns {
		list[i] = fmt.Sprintf(`%s AS "%s"`, c.value, c.Name)
	}
	return store.SQL(strings.Join(list, ", "))
}
