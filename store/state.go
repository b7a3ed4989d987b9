package store

import (
	"time"

	"skywatch/internal/model"
)

// Streams returns what is remembered of every stream ever read.
func (tx *Tx) Streams() ([]model.Stream, error) {
	return Select[model.Stream](tx, "state/streams", nil)
}

// SaveStreams replaces the cursors of one source.
func (tx *Tx) SaveStreams(kind model.StreamKind, streams []model.Stream) error {
	return tx.Exec("state/save_streams", struct {
		Kind    model.StreamKind
		Streams []model.Stream
	}{kind, streams})
}

// Hosts returns the token buckets as the last run left them.
func (tx *Tx) Hosts() ([]model.Host, error) { return Select[model.Host](tx, "state/hosts", nil) }

// SaveHosts replaces the token buckets.
func (tx *Tx) SaveHosts(hosts []model.Host) error {
	return tx.Exec("state/save_hosts", hosts)
}

// Backlog counts the queue. If blobs are being stored, those captured without their bytes are part of it.
func (tx *Tx) Backlog(due Due) (model.Backlog, error) {
	return One[model.Backlog](tx, "state/backlog", due)
}

// SaveRun stores a run's summary, replacing an earlier one of the same run.
func (tx *Tx) SaveRun(run model.Run) error {
	return tx.Exec("state/save_run", []model.Run{run})
}

// Outlook lets a run skip opening the database for questions whose answer is "nothing".
type Outlook struct {
	NewestCts             time.Time // a later label cannot be stored already
	HasSubjects, HasBlobs bool      // in the queue
	LacksContext          bool      // some labeled post does
}

// Outlook reads the Outlook.
func (tx *Tx) Outlook(due Due) (Outlook, error) { return One[Outlook](tx, "state/outlook", due) }
