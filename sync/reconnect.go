package sync

import (
	"context"
	"errors"
	"time"

	"skywatch/fetch"
	"skywatch/internal/model"
)

// errReconnect asks for a new connection, with nothing wrong.
var errReconnect = errors.New("reconnect")

// follow calls connect until it gives a reason to stop. A stream is down once three connections in a row have failed
// without moving position, or if time runs out before anything at all was read.
func (r *run) follow(ctx context.Context, position *int64, connect func() (model.Stop, error)) (model.Stop, error) {
	const tries = 3
	for failures := 0; ; {
		before, patience := *position, timeLeft(ctx)
		stop, err := connect()
		paused, isPaused := errors.AsType[*fetch.PausedError](err)
		switch {
		case err == nil, stop == model.Reset:
			return stop, err
		case errors.Is(err, errReconnect):
			continue
		case isPaused && (failures > 0 || paused.Refused):
			paused.Refused = true
			return model.Down, paused
		case isPaused:
			return model.RateLimit, nil
		case r.ctx.Err() != nil, errors.Is(err, fetch.ErrNoTime), ctx.Err() != nil && patience < 500*time.Millisecond:
			return r.spent(), nil
		case *position > before:
			failures = 0
		default:
			failures++
		}
		r.log.Debug("stream connection failed", "error", err)
		if failures == tries || !fetch.Sleep(ctx, 50*time.Millisecond<<(2*failures)) {
			if failures == 0 || r.ctx.Err() != nil {
				return r.spent(), nil
			}
			return model.Down, err
		}
	}
}
