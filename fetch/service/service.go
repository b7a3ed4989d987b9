package service

import (
	"container/heap"
	"context"
	"errors"
	"sync"
	"time"
)

// Job is one request to a server, or a few that belong together.
type Job struct {
	// Rank orders a server's jobs: the latest goes first.
	Rank time.Time
	// Turn, if set, waits until the request may be made, and returns what to call after it. That time is not the server's.
	Turn func() (done func())
	// Request is made again if the server was down and comes back.
	Request func() error
	// Done is called once, with nil, ErrLater, an OutageError, or an error that concerns what was asked for. It may add
	// jobs.
	Done func(error)
	// Impatient jobs are done as soon as the server is found to be down, and do not wait for it to come back.
	Impatient bool
}

type server struct {
	name       string
	configured bool                        // by the operator: its outage is the run's exit code
	width      int                         // requests at a time
	check      func(context.Context) error // a request that a healthy server answers
}

// Service is one server's queue and health.
type Service struct {
	server
	pool    *Pool
	judging sync.Mutex // so that one check serves all the requests that failed together

	// The pool's lock guards these.
	queue        jobHeap
	added        int
	workers      int
	parked       []Job     // until the server is back
	failure      error     // why it is down; nil while it is up
	failingSince time.Time // with no job served since
	served       bool      // it has answered in this phase
	givenUp      bool
}

// Add queues a job.
func (s *Service) Add(job Job) {
	s.pool.mu.Lock()
	defer s.pool.mu.Unlock()
	s.add(job)
}

// add needs the pool's lock.
func (s *Service) add(job Job) {
	s.added++
	heap.Push(&s.queue, queuedJob{job, s.added})
	if s.workers < s.width {
		s.workers++
		s.pool.start(s.work)
	}
}

func (s *Service) work() {
	for job, ok := s.next(); ok; job, ok = s.next() {
		err := s.call(job)
		outage, isDown := errors.AsType[OutageError](err)
		switch {
		case !isDown:
			job.Done(err)
		case !job.Impatient && s.park(job):
		case s.configured:
			job.Done(ErrLater)
		default:
			job.Done(outage)
		}
	}
}

func (s *Service) next() (Job, bool) {
	s.pool.mu.Lock()
	defer s.pool.mu.Unlock()
	if len(s.queue) == 0 {
		s.workers--
		return Job{}, false
	}
	return heap.Pop(&s.queue).(queuedJob).Job, true
}

// park keeps a job for when the server is back, unless the pool has given up on that.
func (s *Service) park(job Job) bool {
	s.pool.mu.Lock()
	defer s.pool.mu.Unlock()
	switch {
	case s.givenUp:
		return false
	case s.failure == nil: // it is back already
		s.add(job)
	default:
		s.parked = append(s.parked, job)
	}
	return true
}

// unpark needs the pool's lock.
func (s *Service) unpark() {
	for _, job := range s.parked {
		s.add(job)
	}
	s.parked = nil
}

type queuedJob struct {
	Job
	arrival int
}

type jobHeap []queuedJob

func (h jobHeap) Len() int      { return len(h) }
func (h jobHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *jobHeap) Push(job any) { *h = append(*h, job.(queuedJob)) }

func (h jobHeap) Less(i, j int) bool {
	if h[i].Rank.Equal(h[j].Rank) {
		return h[i].arrival < h[j].arrival
	}
	return h[i].Rank.After(h[j].Rank)
}

func (h *jobHeap) Pop() any {
	last := len(*h) - 1
	job := (*h)[last]
	(*h)[last], *h = queuedJob{}, (*h)[:last]
	return job
}
