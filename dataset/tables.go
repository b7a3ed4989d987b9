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
	IDs      map[string]int64     `json:"ids,omitempty"` // earlier releases wrote none
}

// rawTable is a table, with the id that rises as rows are written. A row is dated by UsualTime, or else by OtherTime.
type rawTable struct {
	name                            string
	Table, ID, UsualTime, OtherTime store.SQL
}

func (t rawTable) time() store.SQL { return "coalesce(" + t.UsualTime + ", " + t.OtherTime + ")" }

// rawTables keep their columns as they are, so that the files of all exports can be read together.
var rawTables = []rawTable{
	{"labels", "labels", "id", "received_at", "NULL"},
	{"posts", "posts", "revision", "fetched_at", "NULL"},
	{"context_posts", "context_posts", "revision", "fetched_at", "NULL"},
	{"label_definitions", "label_definitions", "revision", "replaced_at", "seen_at"},
	{"profiles", "(FROM profiles UNION ALL BY NAME FROM profile_versions)", "revision", "fetched_at", "NULL"},
	{"records", "records", "revision", "fetched_at", "NULL"},
	{"blobs", "(SELECT * EXCLUDE (labeled_at) FROM blobs)", "revision", "hashed_at", "queued_at"},
	{"profile_blobs", "(SELECT * EXCLUDE (labeled_at) FROM profile_blobs)", "revision", "hashed_at", "queued_at"},
	{"matches", "(SELECT * EXCLUDE (dry_run, began_at) FROM matches)", "revision", "found_at", "NULL"},
	{
		"actions", "(SELECT * EXCLUDE (rule_name, blob_cids, event_at, cleared_at, undone_at) FROM actions)", "revision",
		"updated_at", "NULL",
	},
	{"runs", "(SELECT * EXCLUDE (unhashed, context_posts, skipped) FROM runs)", "id", "started_at", "NULL"},
}

// ExportTables adds the rows that are new since the last call to date-partitioned Parquet, and returns how many of each
// table. A file is named after where it begins, so repeating a call that was cut short overwrites what that left.
func ExportTables(ctx context.Context, from Archive, where string) (map[string]int, error) {
	added := map[string]int{}
	return added, stageFor(ctx, from, where, func(to destination, dir string) error {
		last, err := readManifest(ctx, to, where)
		if err != nil {
			return err
		}
		next := manifest{Until: map[string]time.Time{}, IDs: map[string]int64{}}
		err = readInto(ctx, from, dir, func(tx *store.Tx) error {
			identity, err := store.One[struct{ CreatedAt time.Time }](tx, "export/identity", nil)
			next.Database = identity.CreatedAt
			if err != nil {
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
			err := publish(ctx, to, filepath.Join(filepath.Dir(dir), "claim"), manifest{Database: next.Database})
			if err != nil {
				return err
			}
		}
		return publish(ctx, to, dir, next)
	})
}

func appendTables(tx *store.Tx, dir string, last *manifest, next manifest, added map[string]int) error {
	for _, table := range rawTables {
		written, err := table.append(tx, filepath.Join(dir, table.name), table.resume(last))
		if err != nil {
			return err
		}
		added[table.name], next.IDs[table.name], next.Until[table.name] = written.Rows, written.ID, written.Until
	}
	return nil
}

// increment is a table's new rows.
type increment struct {
	Rows  int
	ID    int64
	Until time.Time
	Dates []string
}

// append writes a file for each day that has new rows.
func (t rawTable) append(tx *store.Tx, dir string, from resumption) (increment, error) {
	in := struct {
		rawTable
		resumption
		Time, Date, Path store.SQL
	}{rawTable: t, resumption: from, Time: t.time()}
	news, err := store.One[increment](tx, "export/days", in)
	if err != nil {
		return news, err
	}
	for _, date := range news.Dates {
		path := filepath.Join(dir, "date="+date, from.name+"-0.parquet")
		if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
			return news, err
		}
		in.Date, in.Path = store.Literal(date), store.Literal(path)
		if err := tx.Exec("export/append", in); err != nil {
			return news, err
		}
	}
	return news, nil
}

// resumption is where an export of one table begins.
type resumption struct {
	After time.Time
	IsNew store.SQL
	name  string // of its files
}

func (t rawTable) resume(last *manifest) resumption {
	if last == nil {
		last = &manifest{}
	}
	after := last.Until[t.name]
	name := fmt.Sprint("after-", max(after.UnixMicro(), 0))
	id, hasID := last.IDs[t.name]
	switch {
	case hasID:
		return resumption{
			after, store.SQL(fmt.Sprintf("(%s > %d OR %s > $after)", t.ID, id, t.time())), fmt.Sprint(name, "-id-", id),
		}
	case after.IsZero():
		return resumption{after, "true", name}
	}
	// An earlier release noted only the time of its last row, from which that row's id can be found.
	lastID := fmt.Sprintf("coalesce((SELECT %[1]s FROM %[3]s WHERE coalesce(%[2]s <= $after, true) ORDER BY %[2]s DESC, "+
		"%[1]s DESC LIMIT 1), 0)",
		t.ID, t.time(), t.Table)
	return resumption{after, store.SQL(fmt.Sprintf("(%s > %s OR %s > $after)", t.ID, lastID, t.time())), name}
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
	err = errors.Join(err, os.MkdirAll(dir, 0o750), os.WriteFile(filepath.Join(dir, manifestName), data, 0o640))
	if err != nil {
		return err
	}
	return to.add(ctx, dir, manifestName)
}
