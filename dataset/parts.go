package dataset

import (
	"fmt"

	"skywatch/store"
)

// usualPartRows is how many labels, posts and profiles an export works on at a time.
const usualPartRows = 25_000

// size is what an export's memory goes by.
type size struct{ Authors, Hashed, Files int }

// part is the examples of a range of DIDs. An export is built part by part, because DuckDB cannot gather labels and
// images into lists on disk. Parts follow each other as their DIDs do, so sorting each one sorts them all.
type part struct {
	Part          int
	AuthorsBefore int
	size
}

func total(parts []part) (all size) {
	for _, p := range parts {
		all = size{all.Authors + p.Authors, all.Hashed + p.Hashed, all.Files + p.Files}
	}
	return all
}

// snapshot copies all that the export needs into temporary tables, and lets go of the database. It returns the number
// of parts.
func (e *export) snapshot(tx *store.Tx) (int, error) {
	if err := e.chooseSources(tx); err != nil {
		return 0, err
	}
	const samplesPerPart = 100
	bounds, err := store.Select[bound](tx, "export/bounds",
		struct{ Rows, Stride int }{e.partRows, max(e.partRows/samplesPerPart, 1)})
	if err != nil {
		return 0, err
	}
	parts := len(bounds) + 1
	if err := e.requireMemory(tx, parts); err != nil {
		return 0, err
	}
	if err := e.keep(tx, partOf(bounds, 0)); err != nil {
		return 0, err
	}
	return parts, tx.LetGo()
}

// keep copies the accounts to which the SQL gives a part.
func (e *export) keep(tx *store.Tx, partOfDID string) error {
	return tx.Exec("export/snapshot", struct {
		Options
		PartOfDID store.SQL
	}{e.Options, store.SQL(partOfDID)})
}

// bound is where a part begins.
type bound struct{ DID string }

// partOf is a binary search in SQL for the part of did, among those from first on. The DIDs are in hex, because the
// script is cut into statements, and searched for parameters, without regard to quotes.
func partOf(bounds []bound, first int) string {
	if len(bounds) == 0 {
		return fmt.Sprint(first)
	}
	middle := len(bounds) / 2
	return fmt.Sprintf("if(did < decode(unhex('%x')), %s, %s)",
		bounds[middle].DID, partOf(bounds[:middle], first), partOf(bounds[middle+1:], first+middle+1))
}

// collect turns the snapshot into examples.
func (e *export) collect(tx *store.Tx, count int) (parts []part, err error) {
	for i := range count {
		p := part{Part: i, AuthorsBefore: total(parts).Authors}
		if p.size, err = e.buildPart(tx, p); err != nil {
			return nil, err
		}
		if err := tx.Exec("export/collect", partOptions{e.Options, p}); err != nil {
			return nil, err
		}
		parts = append(parts, p)
	}
	return parts, tx.Exec("export/context", nil)
}

type partOptions struct {
	Options
	part
}

func (e *export) buildPart(tx *store.Tx, p part) (size, error) {
	if err := tx.Exec("export/examples", partOptions{e.Options, p}); err != nil {
		return size{}, err
	}
	return store.One[size](tx, "export/size", nil)
}
