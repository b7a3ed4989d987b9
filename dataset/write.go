package dataset

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"skywatch/store"
)

var configs = []struct{ name, table string }{{"posts", "post_examples"}, {"accounts", "account_examples"}}

var copyOptions = map[string]string{
	"parquet": "FORMAT parquet, COMPRESSION zstd",
	"jsonl":   "FORMAT json",
	"csv":     "FORMAT csv, HEADER",
}

// idColumns say nothing of what anyone wrote or showed.
var idColumns = []string{"uri", "did", "cid", "kind", "labels", "record_labels", "former_labels", "rule_labels", "labeled_at", "is_labeled_version"}

func (e *export) fileName(config, split string) string {
	return fmt.Sprintf("%s/%s-00000-of-00001.%s", config, split, e.Format)
}

func (e *export) writeSplits(tx *store.Tx) error {
	for _, config := range configs {
		columns, err := e.columns(tx, config.table)
		if err != nil {
			return err
		}
		if err := os.MkdirAll(filepath.Join(e.dir, config.name), 0o750); err != nil {
			return err
		}
		for _, split := range splitNames {
			_, err := tx.ExecTemplate("export/write", nil, "{{columns}}", columns, "{{table}}", config.table, "{{split}}", store.Literal(split),
				"{{path}}", store.Literal(filepath.Join(e.dir, e.fileName(config.name, split))), "{{options}}", copyOptions[e.Format])
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// columns is a table's select list, in the form that the format needs.
func (e *export) columns(tx *store.Tx, table string) (string, error) {
	var list []string
	err := store.Each(tx, "export/columns", struct{ Table string }{table}, func(c struct{ Name, Type string }) {
		form := "%s"
		switch {
		case e.IDsOnly && !slices.Contains(idColumns, c.Name):
			return
		case c.Type == "TIMESTAMP" && e.Format != "parquet":
			form = "strftime(%s, '%%Y-%%m-%%dT%%H:%%M:%%S.%%fZ')"
		case e.Format != "csv":
		case strings.HasSuffix(c.Type, "[]"):
			form = "to_json(%s)"
		case c.Type == "VARCHAR": // as text.Cell
			form = `regexp_replace(%s, '^[=+@\t\r-]', '''\0')`
		}
		list = append(list, fmt.Sprintf(form, c.Name)+" AS "+c.Name)
	})
	return strings.Join(list, ", "), err
}
