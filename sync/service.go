package sync

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/internal/text"
)

// errLater means that work was not done for a reason that the run has noted and that says nothing about the work. It
// stays in the queue exactly as it was.
var errLater = errors.New("left for a later run")

// errTooSlow is a download that had most of a run's time, and would take it again on every run.
var errTooSlow = errors.New("the download does not finish within MAX_DURATION")

// outageError is a stranger's whole server failing.
type outageError struct{ error }

func (e outageError) Unwrap() error { return e.error }

// service tells a server's outage from a fault that concerns one subject, and stops calling a server that is down.
type service struct {
	run        *run
	name       string
	configured bool                        // by the operator: its outage is the run's exit code
	check      func(context.Context) error // a request that a healthy server answers; nil if there is none

	served atomic.Bool // it has answered in this run
	mu     sync.Mutex
	down   error
}

func (r *run) service(name string, configured bool, check func(context.Context) error) *service {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.services[name] == nil {
		r.services[name] = &service{run: r, name: name, configured: configured, check: check}
	}
	return r.services[name]
}

func (r *run) directory(did syntax.DID) *service {
	host, configured := r.client.DirectoryOf(did)
	if configured {
		return r.service("directory "+host, true, r.client.CheckDirectory)
	}
	return r.service("did:web host "+host, false, nil)
}

func (r *run) pds(repo *fetch.Repo) *service {
	return r.service("PDS "+text.Excerpt(repo.URL), false, repo.CheckHost)
}

// call makes a request unless the service is down. Its error is errLater, an outageError, or one that concerns what was
// asked for.
func (s *service) call(ctx context.Context, request func() error) error {
	s.mu.Lock()
	down := s.down
	s.mu.Unlock()
	if down != nil {
		return down
	}
	start, err := time.Now(), ctx.Err()
	if err == nil {
		err = request()
	}
	paused, isPaused := errors.AsType[*fetch.PausedError](err)
	switch {
	case err == nil, fetch.IsGone(err), errors.Is(err, errLater), errors.Is(err, fetch.ErrTooLarge), errors.Is(err, fetch.ErrTooDeep),
		errors.Is(err, errTooSlow):
		s.served.Store(true)
		return err
	case errors.Is(err, fetch.ErrNoTime), ctx.Err() != nil && time.Since(start) < s.run.settings.Patience()/2:
		s.run.stop(s.run.spent())
		return errLater
	case isPaused && !s.configured:
		s.run.Warn("%s asks for a pause (429 or RateLimit headers), and its accounts stay queued", s.name)
		return err
	case isPaused && !paused.Refused:
		s.run.stop(model.RateLimit)
		return errLater
	case errors.Is(err, fetch.ErrForbiddenHost):
		s.run.Warn("%s: %v", s.name, err)
		return err
	}
	return s.judge(ctx, err)
}

// judge decides whose fault a failure was.
func (s *service) judge(ctx context.Context, failure error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.down != nil {
		return s.down
	}
	if !fetch.IsPaused(failure) && s.isUp(ctx) {
		return failure
	}
	// Our own deadline is no outage, unless the server let all of the time pass without one answer.
	if s.run.ctx.Err() != nil || ctx.Err() != nil && s.served.Load() {
		s.run.stop(s.run.spent())
		return errLater
	}
	if errors.Is(failure, context.DeadlineExceeded) {
		failure = errors.New("stalled: no answer within the time budget")
	}
	if s.configured {
		s.down = errLater
		s.run.Degrade(fmt.Errorf("%s is down, and its work stays queued: %w", s.name, failure))
		s.run.stop(model.Down)
	} else {
		s.down = outageError{failure}
		s.run.Warn("%s is down, and its accounts stay queued: %v", s.name, failure)
	}
	return s.down
}

// isUp gives a server that fails quickly three chances, and one that keeps us waiting a single one.
func (s *service) isUp(ctx context.Context) bool {
	start := time.Now()
	for try := 0; s.check != nil && try < 3 && time.Since(start) < time.Second; try++ {
		if !fetch.Sleep(ctx, time.Duration(try)*150*time.Millisecond) {
			return false
		}
		if err := s.check(ctx); err == nil || errors.Is(err, fetch.ErrNoTime) {
			return true
		}
	}
	return false
}
