package sync

import (
	"fmt"
	"log/slog"
	"slices"

	"skywatch/internal/model"
)

// stopOrder ranks the reasons to stop: a run reports the last of them that it met.
var stopOrder = []model.Stop{
	model.CaughtUp, model.Live, model.Idle, model.BatchFull, model.RateLimit, model.MaxLabels, model.MaxDuration,
	model.Down, model.Interrupted, model.Reset,
}

func (r *run) stop(reason model.Stop) {
	r.locked(func() {
		if slices.Index(stopOrder, reason) > slices.Index(stopOrder, r.summary.Stopped) {
			r.summary.Stopped = reason
		}
	})
}

// Warn tells the operator of something that needs no other exit code.
func (r *run) Warn(format string, args ...any) {
	r.remark(&r.summary.Warnings, slog.LevelWarn, fmt.Sprintf(format, args...))
}

// Degrade records that a configured service is failing. The run goes on without it.
func (r *run) Degrade(err error) {
	r.remark(&r.summary.Errors, slog.LevelError, err.Error())
	r.locked(func() {
		if r.summary.Outcome == model.RunOK {
			r.summary.Outcome = model.RunDegraded
		}
	})
}

func (r *run) remark(list *[]string, level slog.Level, message string) {
	r.locked(func() {
		if len(*list) < model.MaxRemarks && !slices.Contains(*list, message) {
			*list = append(*list, message)
			r.log.Log(r.grace, level, message)
		}
	})
}
