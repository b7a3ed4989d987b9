package run

import (
	"sync/atomic"
	"time"
)

// Meter is a catch-up's progress, which may be read while it runs.
type Meter struct {
	Labels     atomic.Int64 // read
	Seqs       atomic.Int64 // passed
	UnreadSeqs atomic.Int64 // by estimate, as they stood before any was passed; zero while there is none

	Subjects, Blobs Tally
	Viewed, Found   atomic.Int64 // subjects that the AppView was asked about, and the blobs that they brought

	contentBegan atomic.Pointer[time.Time]
}

// Tally counts one kind of work.
type Tally struct{ Queued, Done atomic.Int64 }

// Settle counts one that has left the due queue.
func (t *Tally) Settle() {
	t.Done.Add(1)
	t.Queued.Add(-1)
}

// BeginContent notes that the labels have been read to the head.
func (m *Meter) BeginContent() { m.contentBegan.CompareAndSwap(nil, new(time.Now())) }

// Progress is a reading of a Meter. A time left of zero is not known.
type Progress struct {
	OnContent       bool
	Labels          int64
	LabelsLeft      time.Duration
	Fetched, Queued int64
	ContentLeft     time.Duration
}

// Read reckons the time left from the pace since began.
func (m *Meter) Read(began, now time.Time) Progress {
	subjects, blobs := max(m.Subjects.Queued.Load(), 0), max(m.Blobs.Queued.Load(), 0)
	progress := Progress{
		Labels: m.Labels.Load(), Fetched: m.Subjects.Done.Load() + m.Blobs.Done.Load(), Queued: subjects + blobs,
	}
	contentBegan := m.contentBegan.Load()
	if contentBegan == nil {
		progress.LabelsLeft = timeFor(float64(m.UnreadSeqs.Load()-m.Seqs.Load()), m.Seqs.Load(), now.Sub(began))
		return progress
	}
	// Subjects and blobs are fetched side by side, so the slower sets the time. Those subjects will bring more blobs.
	toCome := float64(subjects) * float64(m.Found.Load()) / float64(max(m.Viewed.Load(), 1))
	elapsed := now.Sub(*contentBegan)
	progress.OnContent = true
	progress.ContentLeft = max(timeFor(float64(subjects), m.Subjects.Done.Load(), elapsed),
		timeFor(float64(blobs)+toCome, m.Blobs.Done.Load(), elapsed))
	return progress
}

func timeFor(left float64, done int64, elapsed time.Duration) time.Duration {
	const aYear = 365 * 24 * time.Hour
	if left <= 0 || done <= 0 {
		return 0
	}
	return time.Duration(min(float64(elapsed)*left/float64(done), float64(aYear)))
}
