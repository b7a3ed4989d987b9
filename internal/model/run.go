package model

import (
	"reflect"
	"slices"
	"time"
)

// MaxRemarks is the most warnings, and the most errors, that a run keeps.
const MaxRemarks = 20

// Outcome is how a run ended. Each has an exit code.
type Outcome string

// The values of runs.outcome. A run that is RunFailed or RunBusy has committed nothing, so it has no row.
const (
	RunOK       Outcome = "ok"
	RunDegraded Outcome = "degraded"
	RunReset    Outcome = "reset"
	RunFailed   Outcome = "failed"
	RunBusy     Outcome = "busy"
)

// Committed reports whether a run with this outcome reached the database.
func (o Outcome) Committed() bool { return o != RunFailed && o != RunBusy }

// Counts is what a run added.
type Counts struct {
	Labels            int `json:"labels"`
	InvalidSignatures int `json:"invalid_signatures"`
	Malformed         int `json:"malformed"`
	Skipped           int `json:"skipped"` // by CAPTURE_LABELS
	Posts             int `json:"posts"`
	Profiles          int `json:"profiles"`
	Records           int `json:"records"`
	ContextPosts      int `json:"context_posts"`
	Images            int `json:"images"`
	Unhashed          int `json:"unhashed"` // pictures that arrived and got no hash
	Stored            int `json:"stored"`
	Gone              int `json:"gone"`
	Failed            int `json:"failed"`
	Planned           int `json:"planned"` // actions
	Sent              int `json:"sent"`

	// Of a scan.
	Events     int `json:"events"`
	Matched    int `json:"matched"`
	Sampled    int `json:"sampled"`
	Erased     int `json:"erased"`
	Dropped    int `json:"dropped"`
	Timeouts   int `json:"timeouts"`
	GapSeconds int `json:"gap_seconds"`
}

// Plus adds each of the other counts to its own.
func (c Counts) Plus(other Counts) Counts {
	sum, more := reflect.ValueOf(&c).Elem(), reflect.ValueOf(other)
	for i := range sum.NumField() {
		sum.Field(i).SetInt(sum.Field(i).Int() + more.Field(i).Int())
	}
	return c
}

// Backlog is the work that is left.
type Backlog struct {
	Queued       int `json:"queued"` // subjects
	QueuedBlobs  int `json:"queued_blobs"`
	Due          int `json:"due"`           // of both, those that wait for no retry
	QueuedEvents int `json:"queued_events"` // whose images or handles a scan is to check
}

// Run is the summary of one run: a row of the runs table, and the output of --json.
type Run struct {
	Command   string    `json:"command"`
	StartedAt time.Time `json:"started_at"`
	Seconds   float64   `json:"seconds"`
	Outcome   Outcome   `json:"outcome"`
	Stopped   Stop      `json:"stopped"`
	Counts
	Backlog
	Streams  []StreamResult `json:"streams,omitzero" db:"-"`
	Preview  Review         `json:"-" db:"-"` // of a dry run: what it would have planned
	Warnings []string       `json:"warnings"`
	Errors   []string       `json:"errors"`
}

// SecondsAt is how long the run has taken by then.
func (r Run) SecondsAt(now time.Time) float64 {
	return now.Sub(r.StartedAt).Round(time.Millisecond).Seconds()
}

// Then sums up this run and the one after it.
func (r Run) Then(next Run) Run {
	next.Counts = next.Plus(r.Counts)
	next.Seconds += r.SecondsAt(next.StartedAt)
	next.StartedAt = r.StartedAt
	for _, warning := range r.Warnings {
		if len(next.Warnings) < MaxRemarks && !slices.Contains(next.Warnings, warning) {
			next.Warnings = append(next.Warnings, warning)
		}
	}
	return next
}

// StreamResult is one stream's part in a run.
type StreamResult struct {
	URL     string `json:"url"`
	Cursor  int64  `json:"cursor"`
	Stopped Stop   `json:"stopped"`
}
