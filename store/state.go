package store

import (
	"time"

	"skywatch/internal/model"
)

// Streams returns what is remembered of every stream ever read.
func (tx *Tx) Streams() ([]model.Stream, error) {
	return Select[model.Stream](tx, "state/streams", nil)
}

// SaveStreams stores the cursors.
func (tx *Tx) SaveStreams(streams []model.Stream) error {
	_, err := Merge(tx, "staged_streams", streams, "state/save_streams", nil)
	return err
}

// DeleteStream forgets a stream's cursor.
func (tx *Tx) DeleteStream(url string) error {
	return tx.Exec("state/delete_stream", struct{ URL string }{url})
}

// Hosts returns the token buckets as the last run left them.
func (tx *Tx) Hosts() ([]model.Host, error) { return Select[model.Host](tx, "state/hosts", nil) }

// SaveHosts replaces the token buckets.
func (tx *Tx) SaveHosts(hosts []model.Host) error {
	_, err := Merge(tx, "staged_hosts", hosts, "state/save_hosts", nil)
	return err
}

// Backlog counts the queue. If blobs are being stored, those captured without their bytes are part of it.
func (tx *Tx) Backlog(due Due) (model.Backlog, error) {
	return One[model.Backlog](tx, "state/backlog", due)
}

// SaveRun stores a run's summary, replacing an earlier one of the same run.
func (tx *Tx) SaveRun(run model.Run) error {
	_, err := Merge(tx, "staged_run", []model.Run{run}, "state/save_run", nil)
	return err
}

// Outlook lets a run skip opening the database for questions whose answer is "nothing".
type Outlook struct {
	NewestCts             time.Time // a later label cannot be stored already
	HasSubjects, HasBlobs bool      // in the queue
	LacksContext          bool      // some labeled post does
}

// Outlook reads the Outlook.
func (tx *Tx) Outlook(due Due) (Outlook, error) { return One[Outlook](tx, "state/outlook", due) }
