package store

import (
	"slices"
	"strconv"

	"skywatch/internal/model"
)

// forbids fills the hole that spares queries their work when no label forbids downloads.
func (d Due) forbids() []string {
	return []string{"{{any}}", strconv.FormatBool(len(d.NeverFetch) > 0)}
}

// findCovered finds which subjects of the examined accounts are covered, as they will be once newLabels are stored.
func (tx *Tx) findCovered(newLabels []model.Label, due Due) error {
	var forbidding []model.Label
	for _, label := range newLabels {
		if slices.Contains(due.NeverFetch, label.Val) {
			forbidding = append(forbidding, label)
		}
	}
	if err := Stage(tx, "staged_labels", forbidding); err != nil {
		return err
	}
	_, err := tx.ExecTemplate("labels/covered", due, due.forbids()...)
	return err
}

// findForbidden finds which of the examined blobs NEVER_FETCH_LABELS covers, as it will once newLabels are stored.
func (tx *Tx) findForbidden(newLabels []model.Label, due Due) error {
	if err := tx.findCovered(newLabels, due); err != nil {
		return err
	}
	_, err := tx.ExecTemplate("blobs/forbidden", due, due.forbids()...)
	return err
}

// findAllForbidden is findForbidden for every stored blob.
func (tx *Tx) findAllForbidden(due Due) error {
	if _, err := tx.ExecTemplate("blobs/examine_all", due, due.forbids()...); err != nil {
		return err
	}
	return tx.findForbidden(nil, due)
}

// Guard lets a run leave the withheld blobs alone while nothing can have released them. They lie all over their table.
type Guard struct {
	Mark       string
	HasChanged bool // since a run last found none to release
	Withholds  bool // any blob
}

// Guard reads the Guard.
func (tx *Tx) Guard(due Due) (Guard, error) { return One[Guard](tx, "blobs/guard", due) }

// SaveGuard notes whether a run has looked at the withheld blobs, and found none to release.
func (tx *Tx) SaveGuard(guard Guard, isSettled bool) error {
	if !guard.HasChanged {
		return nil
	}
	if !isSettled {
		guard.Mark = ""
	}
	return tx.Exec("blobs/save_guard", guard)
}

// UnreadCovered returns the subjects that hold up every download, because any picture may turn out to be theirs. If it
// leaves some out, it returns more than one run takes on.
func (tx *Tx) UnreadCovered(due Due) ([]string, error) {
	if len(due.NeverFetch) == 0 {
		return nil, nil
	}
	if err := tx.examineQueue(nil, due); err != nil {
		return nil, err
	}
	return tx.uris("subjects/covered_unread", due)
}

// StoredCovered returns the posts and profiles whose files were stored before a label covered them.
func (tx *Tx) StoredCovered(due Due) ([]string, error) {
	if len(due.NeverFetch) == 0 {
		return nil, nil
	}
	storage, err := One[struct{ AnyStored bool }](tx, "blobs/any_stored", nil)
	if err != nil || !storage.AnyStored {
		return nil, err
	}
	if err := tx.findAllForbidden(due); err != nil {
		return nil, err
	}
	return tx.uris("blobs/held_covered", nil)
}

func (tx *Tx) uris(query string, params any) (uris []string, err error) {
	err = Each(tx, query, params, func(s model.Subject) { uris = append(uris, s.URI) })
	return uris, err
}

// Cover keeps these blobs from ever being downloaded.
func (tx *Tx) Cover(refs []model.BlobRef) error {
	_, err := Merge(tx, "staged_covered", refs, "erase/cover", nil)
	return err
}
