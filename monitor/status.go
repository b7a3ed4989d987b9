// Package monitor tells how skywatch is doing, also while a run or a notebook holds the database.
//
// Each run leaves a small file beside the database, with a snapshot of it and with what no database can record: the
// runs that failed to commit.
package monitor

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"slices"
	"time"

	"skywatch/internal/atomicfile"
	"skywatch/internal/model"
	"skywatch/store"
)

const recentRuns = 10

// Status is the output of status --json.
type Status struct {
	// Database is "ok", "missing", "error" or "busy". With the last two, the rest is as the last run left it.
	Database      string `json:"database"`
	DatabaseError string `json:"database_error,omitempty"`
	Snapshot
	LastError   *Failure       `json:"last_error"`
	Uncommitted []OutcomeCount `json:"uncommitted_runs"`
}

// Failure is the last run that did not end well.
type Failure struct {
	At      time.Time `json:"at"`
	Command string    `json:"command"`
	Message string    `json:"message"`
	IsOver  bool      `json:"over"` // the same command has ended well since
}

// Monitor keeps the status of one database.
type Monitor struct {
	DB          store.DB
	Storing     bool // blobs, so that those without their bytes are queued
	MetricsFile string
}

func (m Monitor) path() string { return m.DB.Path + ".status.json" }

// saved returns the status that the last run left. A damaged file loses only the count of failed runs.
func (m Monitor) saved() (status Status) {
	if data, err := os.ReadFile(m.path()); err != nil || json.Unmarshal(data, &status) != nil {
		return Status{}
	}
	return status
}

// Load returns the status without waiting for the database.
func (m Monitor) Load(ctx context.Context) Status {
	status := m.saved()
	var snapshot Snapshot
	err := m.DB.Read(ctx, func(tx *store.Tx) error {
		queue, err := tx.Backlog(store.Due{DueBy: m.DB.Clock.Now(), Storing: m.Storing})
		if err != nil {
			return err
		}
		snapshot, err = TakeSnapshot(tx, queue)
		return err
	})
	switch {
	case err == nil:
		status.Database = "ok"
		status.adopt(snapshot)
	case errors.Is(err, store.ErrBusy):
		status.Database = "busy"
	case errors.Is(err, store.ErrMissing):
		status.Database = "missing"
		status.adopt(Snapshot{})
	default:
		status.Database, status.DatabaseError = "error", err.Error()
	}
	if failure := status.LastError; failure != nil {
		last := status.LastRun(failure.Command)
		endedWell := last != nil && last.Outcome == model.RunOK
		failure.IsOver = endedWell || last == nil && status.LastSuccess(failure.Command).After(failure.At)
	}
	return status
}

// adopt replaces the snapshot, keeping among the recent runs those that never reached the database. Their places go by
// the order in which runs were recorded, because the clock may once have been wrong.
func (s *Status) adopt(snapshot Snapshot) {
	unseen := min(max(snapshot.committedRuns()-s.committedRuns(), 0), len(snapshot.Runs))
	runs, older := slices.Clone(snapshot.Runs[:unseen]), snapshot.Runs[unseen:]
	for _, run := range s.Runs {
		if !run.Outcome.Committed() {
			runs = append(runs, run)
		} else if len(older) > 0 {
			runs, older = append(runs, older[0]), older[1:]
		}
	}
	runs = append(runs, older...)
	snapshot.Runs = runs[:min(len(runs), recentRuns)]
	s.Snapshot = snapshot
}

// Record notes how a run ended, and writes METRICS_FILE. snapshot is nil if the run committed nothing. The caller
// holds the database's Lock.
func (m Monitor) Record(run model.Run, snapshot *Snapshot) error {
	status := m.saved()
	if snapshot != nil {
		status.adopt(*snapshot)
	} else {
		status.Runs = slices.Insert(status.Runs[:min(len(status.Runs), recentRuns-1)], 0, run)
		at := slices.IndexFunc(status.Uncommitted, func(c OutcomeCount) bool {
			return c.Command == run.Command && c.Outcome == run.Outcome
		})
		if at < 0 {
			at, status.Uncommitted = len(status.Uncommitted), append(status.Uncommitted, OutcomeCount{
				Command: run.Command, Outcome: run.Outcome,
			})
		}
		status.Uncommitted[at].Runs++
	}
	if len(run.Errors) > 0 {
		status.LastError = &Failure{At: m.DB.Clock.Now(), Command: run.Command, Message: run.Errors[len(run.Errors)-1]}
	}
	data, err := json.Marshal(status)
	if err != nil {
		return err
	}
	return errors.Join(atomicfile.Write(m.path(), data, 0o644), writeMetricsFile(m.MetricsFile, status))
}

// RecordFailure records a run that could not do so itself, unless another run is under way.
func (m Monitor) RecordFailure(command string, start time.Time, failure error) error {
	unlock, err := m.DB.TryLock()
	if err != nil {
		return err
	}
	defer unlock()
	run := FailedRun(command, start.UTC(), failure)
	run.Seconds = run.SecondsAt(m.DB.Clock.Now())
	return m.Record(run, nil)
}

// FailedRun is the summary of a run that committed nothing.
func FailedRun(command string, start time.Time, failure error) model.Run {
	run := model.Run{Command: command, StartedAt: start, Outcome: model.RunFailed}
	run.Warnings, run.Errors = []string{}, []string{failure.Error()}
	if errors.Is(failure, store.ErrBusy) {
		run.Outcome = model.RunBusy
	}
	return run
}

// LastSuccess is when a command last ended well; zero if it never has.
func (s *Status) LastSuccess(command string) time.Time {
	for _, success := range s.Successes {
		if success.Command == command {
			return success.LastSuccessAt
		}
	}
	return time.Time{}
}

// LastRun is a command's newest run, or nil.
func (s *Status) LastRun(command string) *model.Run {
	if at := slices.IndexFunc(s.Runs, func(run model.Run) bool { return run.Command == command }); at >= 0 {
		return &s.Runs[at]
	}
	return nil
}
