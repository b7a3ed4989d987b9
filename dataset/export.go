// Package dataset turns the database into things to hand on: a training set, raw tables and a report.
package dataset

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"skywatch/internal/atomicfile"
	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/store"
	"skywatch/store/blob"
)

const databaseMB = 1000

// Options choose what an export holds.
type Options struct {
	Labels       []string // empty for all
	Labelers     []string // DIDs, or names that LABELER has had; empty for all
	From, Until  time.Time
	AsOf         time.Time     // zero for now
	KeepOthers   bool          // subjects that have only other labels than Labels
	MinAge       time.Duration // of sampled posts
	MaxPerAuthor int
	Seed         int64
	Images       bool
	IDsOnly      bool       `db:"-"`
	Format       string     `db:"-"`
	Ratios       [3]float64 `db:"-"` // adding up to one
	ByTime       bool       `db:"-"`
	Overwrite    bool       `db:"-"`
}

// Result describes a finished export.
type Result struct {
	Balance
	Counts   []Count  `json:"counts"`
	Images   int      `json:"images"`
	Warnings []string `json:"warnings"`
}

// Count is the rows of one kind, or with one label, in each split.
type Count struct {
	Config     string `json:"config"`
	Name       string `json:"name"`
	IsLabel    bool   `json:"is_label"`
	Train      int    `json:"train"`
	Validation int    `json:"validation"`
	Test       int    `json:"test"`
}

// export is one export, as it is put together in a folder of its own.
type export struct {
	Options
	Result
	dir        string
	Sources    []source
	Losses     []loss
	Vocabulary []term
	columns    map[string][]column // by config
	files      []storedImage
}

type source struct {
	Src, Name, Handle, URL string
	Cursor                 int64
}

// term is one labeler's label.
type term struct {
	model.Definition
	Posts, Accounts int
	Versions        int // of its definition
}

type loss struct {
	State, Reason string
	Subjects      int
}

type storedImage struct{ SHA256, StoragePath, File string }

// Export writes a training set to a folder or to s3://bucket/prefix.
func Export(ctx context.Context, settings *config.Settings, where string, options Options) (Result, error) {
	e := &export{Options: options, Result: Result{Warnings: []string{}}}
	if e.AsOf.IsZero() {
		e.AsOf = model.Now()
	}
	err := stageFor(ctx, settings, where, func(to destination, dir string) error {
		if err := mayReplace(ctx, to, where, options.Overwrite); err != nil {
			return err
		}
		e.dir = dir
		if err := store.For(settings).Within(databaseMB).Read(ctx, e.build); err != nil {
			return err
		}
		if err := e.copyImages(ctx, settings); err != nil {
			return err
		}
		if err := e.writeCard(); err != nil {
			return err
		}
		if err := mayReplace(ctx, to, where, options.Overwrite); err != nil { // time has passed
			return err
		}
		return to.replace(ctx, dir, cardName)
	})
	return e.Result, err
}

func (e *export) build(tx *store.Tx) error {
	if err := e.snapshot(tx); err != nil {
		return err
	}
	return e.writeGroups(tx)
}

// snapshot copies all that the export needs into temporary tables, and lets go of the database.
func (e *export) snapshot(tx *store.Tx) (err error) {
	spill := filepath.Join(filepath.Dir(e.dir), "spill") // it goes with the scratch folder
	if _, err := tx.ExecTemplate("export/spill", nil, "{{path}}", store.Literal(spill)); err != nil {
		return err
	}
	if err := e.chooseSources(tx); err != nil {
		return err
	}
	if err := tx.Exec("export/examples", e.Options); err != nil {
		return err
	}
	if e.Losses, err = store.Select[loss](tx, "export/losses", e.Options); err != nil {
		return err
	}
	if e.Vocabulary, err = store.Select[term](tx, "export/vocabulary", e.Options); err != nil {
		return err
	}
	return detach(tx)
}

func detach(tx *store.Tx) error {
	database, err := store.One[struct{ Name string }](tx, "export/database", nil)
	if err != nil {
		return err
	}
	quoted := func(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }
	_, err = tx.ExecTemplate("export/detach", nil, "{{database}}", quoted(database.Name), "{{other}}", quoted(database.Name+"_closed"))
	return err
}

// writeGroups groups and splits the snapshot's rows, and writes them.
func (e *export) writeGroups(tx *store.Tx) error {
	linked, err := link(tx)
	if err != nil {
		return err
	}
	if e.Balance, e.Warnings = linked.split(e.Options), []string{}; e.Rows == 0 {
		e.Warnings = append(e.Warnings, "no captured content fits the filters, so the export is empty")
	} else if warning := e.distortion(e.Ratios); warning != "" {
		e.Warnings = append(e.Warnings, warning)
	}
	aboutNegatives, err := e.negativeWarnings(tx)
	if err != nil {
		return err
	}
	e.Warnings = append(e.Warnings, aboutNegatives...)
	if err := store.Stage(tx, "staged_authors", linked.authors); err != nil {
		return err
	}
	var errs [3]error
	errs[0] = e.writeSplits(tx)
	e.Counts, errs[1] = store.Select[Count](tx, "export/counts", nil)
	e.files, errs[2] = store.Select[storedImage](tx, "export/files", nil)
	return errors.Join(errs[:]...)
}

// chooseSources turns the labelers' names into DIDs.
func (e *export) chooseSources(tx *store.Tx) error {
	all, err := store.Select[source](tx, "export/sources", nil)
	if e.Sources = all; err != nil || len(e.Labelers) == 0 {
		return err
	}
	e.Sources, e.Labelers = nil, slices.Clone(e.Labelers)
	for i, name := range e.Labelers {
		at := slices.IndexFunc(all, func(s source) bool { return s.Src == name || s.Name == name || s.Handle == name })
		if at < 0 {
			return config.Errorf("--labeler: no stored label is from %s: use a DID from the column labels.src", name)
		}
		e.Sources, e.Labelers[i] = append(e.Sources, all[at]), all[at].Src
	}
	return nil
}

// copyImages runs once the database is closed, because the images may be in S3.
func (e *export) copyImages(ctx context.Context, settings *config.Settings) error {
	stores := blob.NewLocator(settings)
	for _, image := range e.files {
		src, err := stores.Open(ctx, image.SHA256, image.StoragePath)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return err
		}
		path := filepath.Join(e.dir, image.File)
		if err = os.MkdirAll(filepath.Dir(path), 0o750); err == nil {
			err = atomicfile.Copy(path, e.dir, src, 0o640)
		}
		if err := errors.Join(err, src.Close(), ctx.Err()); err != nil {
			return err
		}
		e.Result.Images++
	}
	if missing := len(e.files) - e.Result.Images; missing > 0 {
		e.Warnings = append(e.Warnings, fmt.Sprintf("%d stored images are missing from storage, and from the export", missing))
	} else if e.Options.Images && len(e.files) == 0 {
		e.Warnings = append(e.Warnings, "none of these images is stored: set HYDRATE_BLOBS=true and sync first")
	}
	return nil
}
