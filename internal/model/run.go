package model

import "time"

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

// Counts is what a run added.
type Counts struct {
	Labels            int `json:"labels"`
	InvalidSignatures int `json:"invalid_signatures"`
	Malformed         int `json:"malformed"`
	Posts             int `json:"posts"`
	Profiles          int `json:"profiles"`
	Records           int `json:"records"`
	Images            int `json:"images"`
	Stored            int `json:"stored"`
	Gone              int `json:"gone"`
	Failed            int `json:"failed"`
}

// Backlog is the work that is left.
type Backlog struct {
	Queued      int `json:"queued"` // subjects
	QueuedBlobs int `json:"queued_blobs"`
	Due         int `json:"due"` // of both, those that wait for no retry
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
	Streams  []StreamResult `json:"streams" db:"-"`
	Warnings []string       `json:"warnings"`
	Errors   []string       `json:"errors"`
}

// StreamResult is one stream's part in a run.
type StreamResult struct {
	URL     string `json:"url"`
	Cursor  int64  `json:"cursor"`
	Stopped Stop   `json:"stopped"`
}
