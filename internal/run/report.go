package run

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"

	"skywatch/internal/model"
)

// maxLogged is far more remarks than the summary keeps, so that many small ones hide no grave one.
const maxLogged = 1000

// Report gathers a run's summary, and logs its remarks as they are made. Its methods are safe for concurrent use.
type Report struct {
	// Summary is for the run's own goroutine, between its stages.
	Summary model.Run
	// Outages names the configured services that were down. It too is for the run's own goroutine.
	Outages []string
	Log     *slog.Logger
	model.Clock

	ctx    context.Context // ends on a signal
	mu     sync.Mutex
	logged map[string]bool
}

// NewReport begins the report of a run that starts now, and that ctx interrupts.
func NewReport(ctx context.Context, command string, log *slog.Logger, clock model.Clock) *Report {
	return &Report{Log: log, Clock: clock, ctx: ctx, logged: map[string]bool{}, Summary: model.Run{
		Command: command, StartedAt: clock.Now(), Outcome: model.RunOK, Stopped: model.CaughtUp,
		Streams: []model.StreamResult{}, Warnings: []string{}, Errors: []string{},
	}}
}

// stopOrder ranks the reasons to stop: a run reports the last of them that it met.
var stopOrder = []model.Stop{
	model.CaughtUp, model.Live, model.Idle, model.BatchFull, model.RateLimit, model.MaxLabels, model.MaxDuration,
	model.Down, model.Interrupted, model.Reset,
}

// Stop records why a stage ended.
func (r *Report) Stop(reason model.Stop) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if slices.Index(stopOrder, reason) > slices.Index(stopOrder, r.Summary.Stopped) {
		r.Summary.Stopped = reason
	}
}

// Stream records where reading a stream ended, and why.
func (r *Report) Stream(stream model.Stream) {
	r.Stop(stream.Stopped)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.Summary.Streams = append(r.Summary.Streams, model.StreamResult{
		URL: stream.URL, Cursor: stream.Cursor, Stopped: stream.Stopped,
	})
}

// Interrupted reports whether a signal has told the run to stop.
func (r *Report) Interrupted() bool { return r.ctx.Err() != nil }

// Spent says why a phase ran out of time.
func (r *Report) Spent() model.Stop {
	if r.Interrupted() {
		return model.Interrupted
	}
	return model.MaxDuration
}

// Warn tells the operator of something that needs no other exit code.
func (r *Report) Warn(format string, args ...any) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.remark(&r.Summary.Warnings, slog.LevelWarn, fmt.Sprintf(format, args...))
}

// Degrade records that a configured service is failing. The run goes on without it.
func (r *Report) Degrade(err error) { r.worsen(model.RunDegraded, err) }

// Outage is Degrade for a service that is down, and that may come back.
func (r *Report) Outage(name string, err error) {
	r.Degrade(err)
	r.Stop(model.Down)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.Outages = append(r.Outages, name)
}

// Reset records that a labeler was reset, which only the operator can put right.
func (r *Report) Reset(err error) { r.worsen(model.RunReset, err) }

func (r *Report) worsen(outcome model.Outcome, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.remark(&r.Summary.Errors, slog.LevelError, err.Error())
	if r.Summary.Outcome != model.RunReset {
		r.Summary.Outcome = outcome
	}
}

func (r *Report) remark(list *[]string, level slog.Level, message string) {
	isFull := len(r.logged) >= maxLogged && len(*list) >= model.MaxRemarks
	if r.logged[message] || isFull {
		return
	}
	r.logged[message] = true
	r.Log.Log(context.WithoutCancel(r.ctx), level, message)
	if len(*list) < model.MaxRemarks {
		*list = append(*list, message)
	}
}
