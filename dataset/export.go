package dataset

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"skywatch/internal/config"
	"skywatch/internal/memory"
	"skywatch/internal/model"
	"skywatch/store"
	"skywatch/store/blob"
)

// Archive is what there is to export.
type Archive struct {
	DB      store.DB
	Storage blob.Storage
}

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
	memory     int64 // of the machine, in bytes
	partRows   int
	Sources    []source
	Losses     []loss
	Vocabulary []term
	columns    map[string][]column // by config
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

// Export writes a training set to a folder or to s3://bucket/prefix.
func Export(ctx context.Context, from Archive, where string, options Options) (Result, error) {
	e := &export{Options: options, memory: memory.Limit(), partRows: usualPartRows}
	err := e.run(ctx, from, where)
	return e.Result, err
}

func (e *export) run(ctx context.Context, from Archive, where string) error {
	if e.AsOf.IsZero() {
		e.AsOf = from.DB.Clock.Now()
	}
	return stageFor(ctx, from, where, func(to destination, dir string) error {
		if err := mayReplace(ctx, to, where, e.Overwrite); err != nil {
			return err
		}
		e.dir = dir
		err := readInto(ctx, from, dir, func(tx *store.Tx) error {
			count, err := e.snapshot(tx)
			if err != nil {
				return err
			}
			return e.writeSnapshot(ctx, tx, count, from.Storage.Locator())
		})
		if err != nil {
			return err
		}
		if err := e.writeCard(); err != nil {
			return err
		}
		if err := mayReplace(ctx, to, where, e.Overwrite); err != nil { // time has passed
			return err
		}
		return to.replace(ctx, dir, cardName)
	})
}

// readInto calls write with the database open and dir empty, as it must be again if a try runs out of memory.
func readInto(ctx context.Context, from Archive, dir string, write func(*store.Tx) error) error {
	return from.DB.Within(databaseMB(memory.Limit())).Read(ctx, func(tx *store.Tx) error {
		if err := errors.Join(os.RemoveAll(dir), os.Mkdir(dir, 0o750)); err != nil {
			return err
		}
		return write(tx)
	})
}

// writeSnapshot groups and splits the rows of that many parts, and writes them.
func (e *export) writeSnapshot(ctx context.Context, tx *store.Tx, count int, stores *blob.Locator) error {
	e.Result = Result{Warnings: []string{}}
	parts, err := e.collect(tx, count)
	if err != nil {
		return err
	}
	if err := e.place(tx, parts); err != nil {
		return err
	}
	if err := e.describe(tx); err != nil {
		return err
	}
	if err := e.writeSplits(tx); err != nil || !e.Options.Images {
		return err
	}
	return e.copyImages(ctx, tx, parts, stores)
}

// place gives each example its group and its split.
func (e *export) place(tx *store.Tx, parts []part) error {
	linked, err := link(tx, parts)
	if err != nil {
		return err
	}
	groups, err := gather(tx, parts, linked, e.Seed)
	if err != nil {
		return err
	}
	e.Balance = split(groups, e.Options)
	type placed struct {
		Author       int
		Group, Split string
	}
	for _, p := range parts {
		var authors []placed
		for author := p.AuthorsBefore; author < p.AuthorsBefore+p.Authors; author++ {
			g := groups[linked.find(int32(author))]
			authors = append(authors, placed{author, fmt.Sprintf("%016x", g.name), splitNames[g.split]})
		}
		in := struct {
			Authors []placed
			Part    store.SQL
		}{authors, store.SQL(fmt.Sprint(p.Part))}
		if err := tx.Exec("export/place", in); err != nil {
			return err
		}
	}
	return nil
}

// describe finds the figures and warnings for the card.
func (e *export) describe(tx *store.Tx) error {
	if e.Rows == 0 {
		e.Warnings = append(e.Warnings, "no captured content fits the filters, so the export is empty")
	} else if warning := e.distortion(e.Ratios); warning != "" {
		e.Warnings = append(e.Warnings, warning)
	}
	var errs [4]error
	var aboutNegatives []string
	aboutNegatives, errs[0] = e.negativeWarnings(tx)
	e.Warnings = append(e.Warnings, aboutNegatives...)
	e.Counts, errs[1] = store.Select[Count](tx, "export/counts", nil)
	e.Losses, errs[2] = store.Select[loss](tx, "export/losses", nil)
	e.Vocabulary, errs[3] = store.Select[term](tx, "export/vocabulary", e.Options)
	return errors.Join(errs[:]...)
}

// chooseSources turns the labelers' names into DIDs.
func (e *export) chooseSources(tx *store.Tx) error {
	all, err := store.Select[source](tx, "export/sources", nil)
	e.Sources = all
	if err != nil || len(e.Labelers) == 0 {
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
