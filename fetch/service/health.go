package service

import (
	"context"
	"errors"
	"fmt"
	"time"

	"skywatch/fetch"
	"skywatch/internal/model"
)

// ErrLater means that work was not done for a reason that the run has noted and that says nothing about the work. It
// stays in the queue exactly as it was.
var ErrLater = errors.New("left for a later run")

// ErrTooSlow is a download that had most of a run's time, and would take it again on every run.
var ErrTooSlow = errors.New("the download does not finish within MAX_DURATION")

// OutageError is a stranger's whole server failing.
type OutageError struct{ Err error }

func (e OutageError) Error() string { return e.Err.Error() }

func (e OutageError) Unwrap() error { return e.Err }

const (
	// A server that is down is checked again after half as long as it has been failing, within these bounds.
	shortestProbePause = 400 * time.Millisecond
	longestProbePause  = 30 * time.Second
	// leastGrace is the shortest time after a server's first failure for which a phase with nothing else to do waits.
	leastGrace = 3 * time.Second
)

// blamedError is a request that failed although the server then proved to be up.
type blamedError struct {
	error
	wasQuick bool
}

// call makes a job's request unless the server is down. A failure may be the last of an outage that ended before the
// check, so what failed quickly is blamed only when it fails a second time.
func (s *Service) call(job Job) error {
	for tries := 1; ; tries++ {
		err := s.try(job)
		blamed, isBlamed := errors.AsType[blamedError](err)
		if !isBlamed {
			return err
		} else if tries > 1 || !blamed.wasQuick {
			return blamed.error
		}
	}
}

func (s *Service) try(job Job) error {
	if outage := s.outage(); outage != nil {
		return outage
	}
	ctx, report := s.pool.ctx, s.pool.report
	start, err := s.request(job)
	paused, isPaused := errors.AsType[*fetch.PausedError](err)
	switch {
	case errors.Is(err, ErrLater):
		return err
	case err == nil, fetch.IsGone(err), errors.Is(err, fetch.ErrTooLarge), errors.Is(err, fetch.ErrTooDeep),
		errors.Is(err, ErrTooSlow):
		s.pool.mu.Lock()
		defer s.pool.mu.Unlock()
		s.served = true
		if s.failure == nil {
			s.failingSince = time.Time{}
		}
		return err
	case errors.Is(err, fetch.ErrNoTime), ctx.Err() != nil && time.Since(start) < s.pool.client.Patience/2:
		report.Stop(report.Spent())
		return ErrLater
	case isPaused && !s.configured:
		report.Warn("%s asks for a pause (429 or RateLimit headers), and its accounts stay queued", s.name)
		return err
	case isPaused && !paused.Refused:
		report.Stop(model.RateLimit)
		return ErrLater
	case errors.Is(err, fetch.ErrForbiddenHost):
		report.Warn("%s: %v", s.name, err)
		return err
	}
	return s.judge(start, err)
}

func (s *Service) request(job Job) (start time.Time, err error) {
	if job.Turn != nil {
		defer job.Turn()()
	}
	start = time.Now()
	if s.pool.ctx.Err() != nil {
		return start, fetch.ErrNoTime
	}
	return start, job.Request()
}

func (s *Service) outage() error {
	s.pool.mu.Lock()
	defer s.pool.mu.Unlock()
	if s.failure == nil {
		return nil
	}
	return OutageError{s.failure}
}

// judge decides whose fault the failure of a request was.
func (s *Service) judge(start time.Time, failure error) error {
	wasQuick := time.Since(start) < s.pool.client.Patience/2
	s.judging.Lock()
	defer s.judging.Unlock()
	if outage := s.outage(); outage != nil {
		return outage
	}
	if !fetch.IsPaused(failure) && s.isUp() {
		return blamedError{failure, wasQuick}
	}
	pool := s.pool
	pool.mu.Lock()
	defer pool.mu.Unlock()
	// Our own deadline is no outage, unless the server let all of the time pass without one answer.
	if pool.report.Interrupted() || pool.ctx.Err() != nil && s.served {
		pool.report.Stop(pool.report.Spent())
		return ErrLater
	}
	s.failure = failure
	if errors.Is(failure, context.DeadlineExceeded) || errors.Is(failure, context.Canceled) {
		s.failure = errors.New("stalled: no answer within the time budget")
	}
	if s.failingSince.IsZero() {
		s.failingSince = start
	}
	pool.report.Log.Debug("a server is down, and will be tried again", "server", s.name, "error", s.failure)
	since := s.failingSince
	pool.probes.Go(func() { s.awaitReturn(since) })
	return OutageError{s.failure}
}

// isUp gives a server that fails quickly three chances, and one that keeps us waiting a single one.
func (s *Service) isUp() bool {
	start := time.Now()
	for try := 0; try < 3 && time.Since(start) < time.Second; try++ {
		if !fetch.Sleep(s.pool.ctx, time.Duration(try)*150*time.Millisecond) {
			return false
		}
		if err := s.check(s.pool.ctx); err == nil || errors.Is(err, fetch.ErrNoTime) {
			return true
		}
	}
	return false
}

// awaitReturn checks on a server that is down, ever more rarely, and gives it its jobs when it answers.
func (s *Service) awaitReturn(failingSince time.Time) {
	ctx := s.pool.probeCtx
	for fetch.Sleep(ctx, min(max(time.Since(failingSince)/2, shortestProbePause), longestProbePause)) {
		if s.check(ctx) != nil {
			continue
		}
		s.pool.mu.Lock()
		defer s.pool.mu.Unlock()
		if !s.givenUp {
			s.failure = nil
			s.unpark()
		}
		return
	}
}

// giveUp reports a server that is still down, and lets its jobs end. It needs the pool's lock.
func (s *Service) giveUp() {
	if s.failure == nil || s.givenUp {
		return
	}
	s.givenUp = true
	if report := s.pool.report; s.configured {
		report.Outage(s.name, fmt.Errorf("%s is down, and its work stays queued: %w", s.name, s.failure))
	} else if len(s.parked) > 0 {
		report.Warn("%s is down, and its accounts stay queued: %v", s.name, s.failure)
	}
	s.unpark()
}
