package store

import "skywatch/internal/model"

// UnusedBlobs returns the stored blobs that should be deleted: those whose rows were erased, and those of the suspects
// that no row names.
func (tx *Tx) UnusedBlobs(suspects []model.StoredFile) ([]model.StoredFile, error) {
	listed, err := One[struct{ HasAny bool }](tx, "erase/suspect", struct{ Files []model.StoredFile }{suspects})
	if err != nil || !listed.HasAny {
		return nil, err
	}
	return Select[model.StoredFile](tx, "erase/unused", nil)
}

// Erased counts the rows that Forget removed.
type Erased struct {
	Posts        int `json:"posts"`
	Profiles     int `json:"profiles"`
	Records      int `json:"records"`
	Blobs        int `json:"blobs"`
	ContextPosts int `json:"context_posts"`
}

// Holding is what is stored of a subject.
type Holding struct {
	model.Subject
	Erased
	IsKnown bool // if only from a label
}

// Holdings says what Forget would erase of each subject. No subject may be given twice.
func (tx *Tx) Holdings(subjects []model.Subject) ([]Holding, error) {
	return Select[Holding](tx, "erase/preview", subjects)
}

// Forget erases the subjects' content and marks them, so that nothing brings it back. A DID covers all that the account
// has posted or will. It also returns the SHA-256 of each erased blob for which it knew of no file. There may be one
// all the same, as after the database was restored.
func (tx *Tx) Forget(subjects []model.Subject, neverFetch []string) (_ Erased, withoutFile []string, err error) {
	in := guard(nil, Due{NeverFetch: neverFetch})
	in.Subjects = subjects
	result, err := One[struct {
		Erased
		WithoutFile []string
	}](tx, "erase/forget", in)
	return result.Erased, result.WithoutFile, err
}

// Captured pages through the subjects that have content, in the order of their URIs.
func (tx *Tx) Captured(after string, limit int) ([]model.QueuedSubject, error) {
	return Select[model.QueuedSubject](tx, "erase/captured", struct {
		After string
		Limit int
	}{after, limit})
}
