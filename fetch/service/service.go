// Package service calls servers on a run's behalf. Requests go in; out come their results, with a server's outage told
// apart from a fault that concerns one subject.
package service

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
	"skywatch/internal/run"
	"skywatch/internal/text"
)

// ErrLater means that work was not done for a reason that the run has noted and that says nothing about the work. It
// stays in the queue exactly as it was.
var ErrLater = errors.New("left for a later run")

// ErrTooSlow is a download that had most of a run's time, and would take it again on every run.
var ErrTooSlow = errors.New("the download does not finish within MAX_DURATION")

// OutageError is a stranger's whole server failing.
type OutageError struct{ error }

func (e OutageError) Unwrap() error { return e.error }

// Service tells a server's outage from a fault that concerns one subject, and stops calling a server that is down.
type Service struct {
	Name string

	report     *run.Report
	patience   time.Duration
	configured bool                        // by the operator: its outage is the run's exit code
	check      func(context.Context) error // a request that a healthy server answers; nil if there is none

	served atomic.Bool // it has answered in this run
	mu     sync.Mutex
	down   error
}

// Pool is the services of one stage.
type Pool struct {
	Client   *fetch.Client
	Report   *run.Report
	Patience time.Duration

	mu       sync.Mutex
	services map[string]*Service
}

// Service returns the service of that name.
func (p *Pool) Service(name string, configured bool, check func(context.Context) error) *Service {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.services == nil {
		p.services = map[string]*Service{}
	}
	if p.services[name] == nil {
		p.services[name] = &Service{report: p.Report, patience: p.Patience, Name: name, configured: configured, check: check}
	}
	return p.services[name]
}

// Directory is where a DID is looked up.
func (p *Pool) Directory(did syntax.DID) *Service {
	host, configured := p.Client.DirectoryOf(did)
	if configured {
		return p.Service("directory "+host, true, p.Client.CheckDirectory)
	}
	return p.Service("did:web host "+host, false, nil)
}

// PDS is an account's server.
func (p *Pool) PDS(repo *fetch.Repo) *Service {
	return p.Service("PDS "+text.Excerpt(repo.URL), false, repo.CheckHost)
}

// Call makes a request unless the service is down. Its error is ErrLater, an OutageError, or one that concerns what was
// asked for.
func (s *Service) Call(ctx context.Context, request func() error) error {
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
	case err == nil, fetch.IsGone(err), errors.Is(err, ErrLater), errors.Is(err, fetch.ErrTooLarge), errors.Is(err, fetch.ErrTooDeep),
		errors.Is(err, ErrTooSlow):
		s.served.Store(true)
		return err
	case errors.Is(err, fetch.ErrNoTime), ctx.Err() != nil && time.Since(start) < s.patience/2:
		s.report.Stop(s.report.Spent())
		return ErrLater
	case isPaused && !s.configured:
		s.report.Warn("%s asks for a pause (429 or RateLimit headers), and its accounts stay queued", s.Name)
		return err
	case isPaused && !paused.Refused:
		s.report.Stop(model.RateLimit)
		return ErrLater
	case errors.Is(err, fetch.ErrForbiddenHost):
		s.report.Warn("%s: %v", s.Name, err)
		return err
	}
	return s.judge(ctx, err)
}

// judge decides whose fault a failure was.
func (s *Service) judge(ctx context.Context, failure error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.down != nil {
		return s.down
	}
	if !fetch.IsPaused(failure) && s.isUp(ctx) {
		return failure
	}
	// Our own deadline is no outage, unless the server let all of the time pass without one answer.
	if s.report.Interrupted() || ctx.Err() != nil && s.served.Load() {
		s.report.Stop(s.report.Spent())
		return ErrLater
	}
	if errors.Is(failure, context.DeadlineExceeded) {
		failure = errors.New("stalled: no answer within the time budget")
	}
	if s.configured {
		s.down = ErrLater
		s.report.Degrade(fmt.Errorf("%s is down, and its work stays queued: %w", s.Name, failure))
		s.report.Stop(model.Down)
	} else {
		s.down = OutageError{failure}
		s.report.Warn("%s is down, and its accounts stay queued: %v", s.Name, failure)
	}
	return s.down
}

// isUp gives a server that fails quickly three chances, and one that keeps us waiting a single one.
func (s *Service) isUp(ctx context.Context) bool {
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
