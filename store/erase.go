package store

import "skywatch/internal/model"

// UnusedBlobs returns the stored blobs that should be deleted: those whose rows were erased, and those of the suspects
// that no row names.
func (tx *Tx) UnusedBlobs(suspects []model.StoredFile) ([]model.StoredFile, error) {
	if _, err := Merge(tx, "staged_files", suspects, "erase/suspect", nil); err != nil {
		return nil, err
	}
	if blobs, err := Select[model.StoredFile](tx, "erase/unused_list", nil); err != nil || len(blobs) == 0 {
		return nil, err
	}
	if err := tx.Exec("erase/unused", nil); err != nil {
		return nil, err
	}
	return Select[model.StoredFile](tx, "erase/unused_list", nil)
}

// Swept records that these blobs have been deleted.
func (tx *Tx) Swept(blobs []model.StoredFile) error {
	_, err := Merge(tx, "staged_swept", blobs, "erase/swept", nil)
	return err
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
	if err := Stage(tx, "staged_subjects", subjects); err != nil {
		return nil, err
	}
	return Select[Holding](tx, "erase/preview", nil)
}

// Forget erases the subjects' content and marks them, so that nothing brings it back. A DID covers all that the account
// has posted or will.
func (tx *Tx) Forget(subjects []model.Subject, neverFetch []string) (Erased, error) {
	if _, err := Merge(tx, "staged_subjects", subjects, "erase/mark", nil); err != nil || len(subjects) == 0 {
		return Erased{}, err
	}
	erased, err := One[Erased](tx, "erase/count", nil)
	if err != nil {
		return erased, err
	}
	erased.ContextPosts, err = tx.eraseDoomed(neverFetch)
	return erased, err
}

// eraseDoomed erases the content of the subjects in the table "doomed". What was covered stays so.
func (tx *Tx) eraseDoomed(neverFetch []string) (contextPosts int, err error) {
	if err := tx.findAllForbidden(Due{NeverFetch: neverFetch}); err != nil {
		return 0, err
	}
	if err := tx.Exec("erase/keep_covered", nil); err != nil {
		return 0, err
	}
	if err := tx.Exec("erase/content", nil); err != nil {
		return 0, err
	}
	return tx.ExecTemplate("erase/context", nil)
}

// ErasedWithoutFile returns the blobs that Forget has just erased and for which it knew of no file. There may be one all
// the same, as after the database was restored.
func (tx *Tx) ErasedWithoutFile() ([]model.StoredFile, error) {
	return Select[model.StoredFile](tx, "erase/unnamed", nil)
}

// Captured pages through the subjects that have content, in the order of their URIs.
func (tx *Tx) Captured(after string, limit int) ([]model.QueuedSubject, error) {
	return Select[model.QueuedSubject](tx, "erase/captured", struct {
		After string
		Limit int
	}{after, limit})
}
