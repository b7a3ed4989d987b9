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
	Queued      QueuedBlobs `db:"-"`
}

// QueuedBlobs says which of the blobs in the queue a run takes on.
type QueuedBlobs int

// The choices.
const (
	AllQueued QueuedBlobs = iota
	AllButWithheld
	UnlabeledQueued // those that a scan kept
	NoneQueued
)

var queuedCondition = map[QueuedBlobs]string{
	AllQueued: "true", AllButWithheld: "state <> 'withheld'", UnlabeledQueued: "labeled_at IS NULL", NoneQueued: "false",
}

// DueSubjects returns the subjects to hydrate and the UnreadCovered, as the queue will be once newLabels are stored.
func (tx *Tx) DueSubjects(newLabels []model.Label, due Due) (subjects []model.QueuedSubject, unreadCovered []string, err error) {
	if err := tx.examineQueue(newLabels, due); err != nil {
		return nil, nil, err
	}
	subjects, err = Select[model.QueuedSubject](tx, "subjects/due", due)
	if err == nil && len(due.NeverFetch) > 0 {
		unreadCovered, err = tx.uris("subjects/covered_unread", due)
	}
	return subjects, unreadCovered, err
}

// examineQueue finds the subjects that newLabels touch, and which of the queued ones are covered.
func (tx *Tx) examineQueue(newLabels []model.Label, due Due) error {
	if err := tx.touchSubjects(newLabels); err != nil {
		return err
	}
	if _, err := tx.ExecTemplate("subjects/examine", due, due.forbids()...); err != nil {
		return err
	}
	return tx.findCovered(newLabels, due)
}

func (tx *Tx) touchSubjects(labels []model.Label) error {
	if err := tx.stageMentions(labels); err != nil {
		return err
	}
	return tx.Exec("subjects/touched", nil)
}

func (tx *Tx) stageMentions(labels []model.Label) error {
	type mention struct {
		model.Subject
		LabeledAt time.Time
	}
	mentions := make([]mention, len(labels))
	for i, label := range labels {
		mentions[i] = mention{label.Subject, label.Cts}
		// A label dated in the future must not stay at the head of the queue.
		if label.Cts.After(label.ReceivedAt) {
			mentions[i].LabeledAt = label.ReceivedAt
		}
	}
	return Stage(tx, "staged_mentions", mentions)
}

// DueDownloads returns the blobs to work on, as the queue will be once newLabels and refs are stored. Those whose
// bytes were read before come back Captured, and those that must not be fetched Withheld.
func (tx *Tx) DueDownloads(newLabels []model.Label, refs []model.BlobRef, due Due) ([]model.Download, error) {
	reordering := newLabels
	if due.Queued == NoneQueued {
		reordering = nil
	}
	if err := tx.stageMentions(reordering); err != nil {
		return nil, err
	}
	if err := tx.stageBlobs(refs); err != nil {
		return nil, err
	}
	if _, err := tx.ExecTemplate("blobs/wanted", due, "{{queued}}", queuedCondition[due.Queued]); err != nil {
		return nil, err
	}
	if err := tx.findForbidden(newLabels, due); err != nil {
		return nil, err
	}
	return Select[model.Download](tx, "blobs/due", due)
}

// Retry makes all queued work due, and with failed also queues again what was given up and the pictures that were refused.
func (tx *Tx) Retry(failed bool) error {
	if err := tx.Exec("subjects/retry", struct{ Failed bool }{failed}); err != nil || !failed {
		return err
	}
	for _, table := range []string{"blobs", "profile_blobs"} {
		if _, err := tx.ExecTemplate("blobs/retry_refused", nil, "{{table}}", table); err != nil {
			return err
		}
	}
	return nil
}

// SaveProgress records what became of subjects and blobs that are already stored.
func (tx *Tx) SaveProgress(subjects []model.QueuedSubject, downloads []model.Download) error {
	if _, err := Merge(tx, "staged_progress", subjects, "subjects/progress", nil); err != nil || len(downloads) == 0 {
		return err
	}
	if err := Stage(tx, "staged_downloads", downloads); err != nil {
		return err
	}
	for table, isImage := range map[string]string{"blobs": "b.is_image", "profile_blobs": "true"} {
		if _, err := tx.ExecTemplate("blobs/progress", nil, "{{table}}", table, "{{is image}}", isImage); err != nil {
			return err
		}
	}
	return nil
}
