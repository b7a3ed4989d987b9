package service

import (
	"context"
	"errors"
	"time"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/internal/run"
)

// ErrReconnect asks for a new connection, with nothing wrong.
var ErrReconnect = errors.New("reconnect")

// Follow calls connect until it gives a reason to stop. A stream is down once three connections in a row have failed
// without moving position, or if time runs out before anything at all was read.
func Follow(
	ctx context.Context, report *run.Report, position *int64, connect func() (model.Stop, error),
) (model.Stop, error) {
	const tries = 3
	for failures := 0; ; {
		before, patience := *position, run.TimeLeft(ctx)
		stop, err := connect()
		paused, isPaused := errors.AsType[*fetch.PausedError](err)
		switch {
		case err == nil, stop == model.Reset, stop == model.Down:
			return stop, err
		case errors.Is(err, ErrReconnect):
			continue
		case isPaused && (failures > 0 || paused.Refused):
			paused.Refused = true
			return model.Down, paused
		case isPaused:
			return model.RateLimit, nil
		case report.Interrupted(), errors.Is(err, fetch.ErrNoTime), ctx.Err() != nil && patience < 500*time.Millisecond:
			return report.Spent(), nil
		case *position > before:
			failures = 0
		default:
			failures++
		}
		report.Log.Debug("stream connection failed", "error", err)
		if failures == tries || !fetch.Sleep(ctx, 50*time.Millisecond<<(2*failures)) {
			if failures == 0 || report.Interrupted() {
				return report.Spent(), nil
			}
			return model.Down, err
		}
	}
}
