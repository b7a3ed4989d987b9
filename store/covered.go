package store

import (
	"slices"
	"strconv"

	"skywatch/internal/model"
)

// guarded is the input of the operations that must know what NEVER_FETCH_LABELS covers, or will once new labels are
// stored.
type guarded struct {
	Due
	Any      SQL           // false spares them that work
	Labels   []model.Label // the new ones that cover or lift a cover
	Mentions []mention
	Refs     []model.BlobRef
	Subjects []model.Subject
}

func guard(newLabels []model.Label, due Due) guarded {
	in := guarded{Due: due, Any: SQL(strconv.FormatBool(len(due.NeverFetch) > 0))}
	for _, label := range newLabels {
		if slices.Contains(due.NeverFetch, label.Val) {
			in.Labels = append(in.Labels, label)
		}
	}
	return in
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
	return tx.uris("subjects/covered_unread", guard(nil, due))
}

// StoredCovered returns the posts and profiles whose files were stored before a label covered them.
func (tx *Tx) StoredCovered(neverFetch []string) ([]string, error) {
	if len(neverFetch) == 0 {
		return nil, nil
	}
	storage, err := One[struct{ AnyStored bool }](tx, "blobs/any_stored", nil)
	if err != nil || !storage.AnyStored {
		return nil, err
	}
	return tx.uris("blobs/held_covered", guard(nil, Due{NeverFetch: neverFetch}))
}

func (tx *Tx) uris(query string, input any) (uris []string, err error) {
	err = Each(tx, query, input, func(s model.Subject) { uris = append(uris, s.URI) })
	return uris, err
}

// Cover keeps these blobs from ever being downloaded.
func (tx *Tx) Cover(refs []model.BlobRef) error { return tx.Exec("erase/cover", refs) }
