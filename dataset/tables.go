package dataset

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"skywatch/internal/config"
	"skywatch/store"
)

// manifestName starts with _, so Spark and Trino pass it over.
const manifestName = "_skywatch.json"

// manifest says how far each table has been exported.
type manifest struct {
	Database time.Time            `json:"database"` // when it was created
	Until    map[string]time.Time `json:"until"`
}

// rawTables are the tables with the time that tells their new rows. Runs take turns, so later commits have later times.
// Their columns stay as they are, so that the files of all exports can be read together.
var rawTables = []struct{ name, from, time string }{
	{"labels", "labels", "received_at"},
	{"posts", "posts", "fetched_at"},
	{"profiles", "(FROM profiles UNION ALL BY NAME FROM profile_versions)", "fetched_at"},
	{"records", "records", "fetched_at"},
	{"blobs", "(SELECT * EXCLUDE (labeled_at) FROM blobs)", "coalesce(hashed_at, queued_at)"},
	{"profile_blobs", "(SELECT * EXCLUDE (labeled_at) FROM profile_blobs)", "coalesce(hashed_at, queued_at)"},
	{"matches", "(SELECT * EXCLUDE (dry_run, began_at) FROM matches)", "found_at"},
	{"actions", "(SELECT * EXCLUDE (rule_name, blob_cids, event_at, cleared_at, undone_at) FROM actions)", "updated_at"},
	{"runs", "runs", "started_at"},
}

// ExportTables adds the rows that are new since the last call to date-partitioned Parquet, and returns how many of each
// table. A file is named after where it begins, so repeating a call that was cut short overwrites what that left.
func ExportTables(ctx context.Context, settings *config.Settings, where string) (map[string]int, error) {
	added := map[string]int{}
	return added, stageFor(ctx, settings, where, func(to destination, dir string) error {
		last, err := readManifest(ctx, to, where)
		if err != nil {
			return err
		}
		next := manifest{Until: map[string]time.Time{}}
		err = store.DB{Path: settings.DBPath, LockWait: settings.LockWait, MemoryMB: databaseMB}.Read(ctx, func(tx *store.Tx) error {
			identity, err := store.One[struct{ CreatedAt time.Time }](tx, "export/identity", nil)
			if next.Database = identity.CreatedAt; err != nil {
				return err
			} else if last != nil && !last.Database.Equal(next.Database) {
				return config.Errorf("%s holds the tables of another database: give each its own folder or prefix", where)
			}
			return appendTables(tx, dir, last, next, added)
		})
		if err != nil {
			return err
		}
		if last == nil { // claim the place first, so that a call that is cut short can be repeated
			if err := publish(ctx, to, filepath.Join(filepath.Dir(dir), "claim"), manifest{Database: next.Database}); err != nil {
				return err
			}
		}
		return publish(ctx, to, dir, next)
	})
}

func appendTables(tx *store.Tx, dir string, last *manifest, next manifest, added map[string]int) error {
	for _, table := range rawTables {
		var params struct{ After time.Time }
		if last != nil {
			params.After = last.Until[table.name]
		}
		fillings := []string{
			"{{table}}", table.from, "{{time}}", table.time, "{{path}}", store.Literal(filepath.Join(dir, table.name)),
			"{{name}}", store.Literal(fmt.Sprintf("after-%d-{i}", max(params.After.UnixMicro(), 0))),
		}
		if _, err := tx.ExecTemplate("export/append", params, fillings...); err != nil {
			return err
		}
		increment, err := store.One[struct {
			Rows  int
			Until time.Time
		}](tx, "export/increment", nil)
		if err != nil {
			return err
		}
		if added[table.name], next.Until[table.name] = increment.Rows, increment.Until; increment.Rows == 0 {
			next.Until[table.name] = params.After
		}
	}
	return nil
}

// readManifest returns nil for an empty destination.
func readManifest(ctx context.Context, to destination, where string) (last *manifest, err error) {
	data, err := to.read(ctx, manifestName)
	if errors.Is(err, fs.ErrNotExist) {
		entries, err := to.entries(ctx)
		if err == nil && len(entries) > 0 {
			err = config.Errorf("%s holds other files: name a new folder or prefix", where)
		}
		return nil, err
	}
	if err == nil {
		err = json.Unmarshal(data, &last)
	}
	if err != nil {
		return nil, fmt.Errorf("read %s in %s: %w", manifestName, where, err)
	}
	return last, nil
}

func publish(ctx context.Context, to destination, dir string, m manifest) error {
	data, err := json.MarshalIndent(m, "", "  ")
	if err = errors.Join(err, os.MkdirAll(dir, 0o750), os.WriteFile(filepath.Join(dir, manifestName), data, 0o640)); err != nil {
		return err
	}
	return to.add(ctx, dir, manifestName)
}
