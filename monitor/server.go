package monitor

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"sync"
	"time"

	"skywatch/internal/model"
)

// health is the answer of /health.
type health struct {
	Status    string    `json:"status"` // healthy or unhealthy
	Database  string    `json:"database"`
	Timestamp time.Time `json:"timestamp"`
	Reason    string    `json:"reason,omitempty"`
}

// Schedule is the runs that are to be expected.
type Schedule struct {
	Commands []string // of each turn
	Next     func(time.Time) time.Time
	Duration time.Duration // of one run, at most
}

// Handler serves /metrics and /health.
func (m Monitor) Handler(schedule Schedule) http.Handler {
	started := m.DB.Clock.Now()
	// One at a time: closing the database in one request would release the lock that another holds.
	var mu sync.Mutex
	load := func(r *http.Request) Status {
		mu.Lock()
		defer mu.Unlock()
		return m.Load(context.WithoutCancel(r.Context()))
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /metrics", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
		if err := writeMetrics(w, m.saved()); err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
		}
	})
	mux.HandleFunc("GET /health", func(w http.ResponseWriter, r *http.Request) {
		status := load(r)
		answer := health{Status: "healthy", Database: status.Database, Timestamp: m.DB.Clock.Now()}
		w.Header().Set("Content-Type", "application/json")
		answer.Reason = status.ailment(schedule, started, answer.Timestamp)
		if answer.Reason != "" {
			answer.Status = "unhealthy"
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		_ = json.NewEncoder(w).Encode(answer)
	})
	return mux
}

// ailment says what is wrong, or "". A passing outage is not, until three runs in a row have been due and none has
// ended well.
func (s *Status) ailment(schedule Schedule, started, now time.Time) string {
	if s.Database == "error" {
		return "the database cannot be read"
	}
	for _, command := range schedule.Commands {
		last, success := s.LastRun(command), s.LastSuccess(command)
		if last != nil && (last.Outcome == model.RunFailed || last.Outcome == model.RunReset || success.IsZero()) {
			return fmt.Sprintf("the last %s ended as %s", command, last.Outcome)
		}
		due := success
		if last == nil || last.Outcome == model.RunOK && success.Before(started) { // we were not running
			due = started
		}
		for range 3 {
			due = schedule.Next(due.Local())
		}
		if now.After(due.Add(time.Duration(len(schedule.Commands)) * schedule.Duration)) {
			return "no recent " + command + " has ended well"
		}
	}
	return ""
}
