package run

import "sync/atomic"

// Meter is a catch-up's progress, which may be read while it runs.
type Meter struct {
	Labels  atomic.Int64 // read
	Fetched atomic.Int64 // subjects and blobs
	Unread  atomic.Int64 // seqs, by estimate
	Queued  atomic.Int64 // due subjects and blobs
}

// Settle counts a subject or a blob that has left the due queue.
func (m *Meter) Settle() {
	m.Fetched.Add(1)
	m.Queued.Add(-1)
}
