package store

import (
	"time"

	"skywatch/internal/model"
)

// Due selects the work of one run.
type Due struct {
	DueBy       time.Time
	RetryFailed bool
	Limit       int
	Storing     bool
	WithContext bool
	NeverFetch  []string
	Queued      SQL // which of the blobs in the queue it takes on; all by default
}

// The choices for Queued.
const (
	AllButWithheld  SQL = "AND state <> 'withheld'"
	UnlabeledQueued SQL = "AND labeled_at IS NULL" // those that a scan kept
	NoneQueued      SQL = "AND false"
)

// mention is a subject of a new label.
type mention struct {
	model.Subject
	LabeledAt time.Time
}

func mentionsOf(labels []model.Label) []mention {
	mentions := make([]mention, len(labels))
	for i, label := range labels {
		mentions[i] = mention{label.Subject, label.Cts}
		// A label dated in the future must not stay at the head of the queue.
		if label.Cts.After(label.ReceivedAt) {
			mentions[i].LabeledAt = label.ReceivedAt
		}
	}
	return mentions
}

// DueSubjects returns the subjects to hydrate and the UnreadCovered, as the queue will be once newLabels are stored.
func (tx *Tx) DueSubjects(
	newLabels []model.Label, due Due,
) (subjects []model.QueuedSubject, unread []string, err error) {
	in := guard(newLabels, due)
	in.Mentions = mentionsOf(newLabels)
	err = Each(tx, "subjects/due", in, func(subject model.QueuedSubject) {
		if subject.State == model.Pending {
			subjects = append(subjects, subject)
		} else {
			unread = append(unread, subject.URI)
		}
	})
	return subjects, unread, err
}

// DueDownloads returns the blobs to work on, as the queue will be once newLabels and refs are stored. Those whose
// bytes were read before come back Captured, and those that must not be fetched Withheld.
func (tx *Tx) DueDownloads(newLabels []model.Label, refs []model.BlobRef, due Due) ([]model.Download, error) {
	in := guard(newLabels, due)
	in.Refs = refs
	if due.Queued != NoneQueued { // new labels reorder the queue
		in.Mentions = mentionsOf(newLabels)
	}
	return Select[model.Download](tx, "blobs/due", in)
}

// blobTable is the input of an operation that serves both tables of blobs.
type blobTable struct {
	Table, IsImage SQL
	Downloads      []model.Download
}

func (tx *Tx) onBothBlobTables(name string, downloads []model.Download) error {
	return tx.InOrder(
		Do(name, blobTable{"blobs", "b.is_image", downloads}),
		Do(name, blobTable{"profile_blobs", "true", downloads}),
	)
}

// Retry makes all queued work due. With failed it also queues again what was given up, and the refused pictures.
func (tx *Tx) Retry(failed bool) error {
	if err := tx.Exec("subjects/retry", struct{ Failed bool }{failed}); err != nil || !failed {
		return err
	}
	return tx.onBothBlobTables("blobs/retry_refused", nil)
}

// SaveProgress records what became of subjects and blobs that are already stored.
func (tx *Tx) SaveProgress(subjects []model.QueuedSubject, downloads []model.Download) error {
	if err := tx.Exec("subjects/progress", subjects); err != nil || len(downloads) == 0 {
		return err
	}
	return tx.onBothBlobTables("blobs/progress", downloads)
}
