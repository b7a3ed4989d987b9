package store

import (
	"context"
	"os"
	"path/filepath"
	"strings"

	"skywatch/internal/atomicfile"
)

// Literal quotes text for the places in SQL that take no parameter.
func Literal(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// Compact rewrites the database without its free pages, where erased content can linger. It takes the Lock itself.
func (db DB) Compact(ctx context.Context) error {
	unlock, err := db.lockExisting(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	path, err := filepath.EvalSymlinks(db.Path)
	if err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	draft := path + ".new"
	defer os.Remove(draft)
	// The old file stays open until the new one has its name, so that nobody can write to it in between.
	return db.use(ctx, readWrite, func(tx *Tx) error {
		if err := removeAll(draft, draft+".wal"); err != nil {
			return err
		}
		var name string
		if err := tx.conn.QueryRowContext(ctx, "SELECT current_database()").Scan(&name); err != nil {
			return err
		}
		source := `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
		err := tx.exec(`CHECKPOINT; ATTACH ` + Literal(draft) + ` AS "compact draft"; COPY FROM DATABASE ` + source + ` TO "compact draft"; DETACH "compact draft"`)
		if err != nil {
			return err
		}
		if err := os.Chmod(draft, info.Mode()); err != nil {
			return err
		}
		return atomicfile.Rename(draft, path)
	})
}
