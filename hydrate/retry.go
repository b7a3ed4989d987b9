package hydrate

import (
	"cmp"
	"errors"
	"time"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/internal/model"
	"skywatch/internal/text"
)

const (
	maxAttempts  = 8
	firstBackOff = time.Minute
	maxBackOff   = 24 * time.Hour
	maxOutage    = 30 * 24 * time.Hour // after which a stranger's server is taken to be dead
)

// setback is a piece of work's place in the queue after an error other than service.ErrLater.
func setback(before model.Progress, err error, now time.Time) model.Progress {
	if gone, ok := errors.AsType[*fetch.GoneError](err); ok {
		return model.Progress{State: model.Gone, Reason: gone.Reason}
	}
	next := model.Progress{
		State: model.Pending, Reason: "error", Detail: text.Clip(err.Error(), 500),
		Attempts: before.Attempts, FailingSince: cmp.Or(before.FailingSince, now),
	}
	failingFor := now.Sub(next.FailingSince)
	next.NextTryAt = now.Add(min(max(firstBackOff<<(2*min(before.Attempts, 6)), failingFor), maxBackOff))
	_, outage := errors.AsType[service.OutageError](err)
	paused, isPaused := errors.AsType[*fetch.PausedError](err)
	switch {
	case isPaused:
		next.Reason, next.NextTryAt = model.RateLimited, paused.Until
	case outage:
		next.Reason = "host_down"
	case errors.Is(err, errCrashed):
		next.Reason, next.State = "crashed", model.Failed
	case errors.Is(err, fetch.ErrTooLarge):
		next.Reason, next.State = "too_large", model.Failed
	case errors.Is(err, fetch.ErrTooDeep):
		next.Reason, next.State = "too_deep", model.Failed
	case errors.Is(err, fetch.ErrForbiddenHost):
		next.Reason, next.Attempts = "forbidden_host", next.Attempts+1
	case errors.Is(err, fetch.ErrCIDMismatch):
		next.Reason, next.Attempts = "cid_mismatch", next.Attempts+1
	default:
		next.Attempts++
	}
	if next.State == model.Failed || next.Attempts >= maxAttempts || failingFor > maxOutage {
		next.State, next.NextTryAt = model.Failed, time.Time{}
	}
	return next
}
