package service

import (
	"container/list"
	"sync"
)

// laneWidth is how many requests one host gets at a time.
const laneWidth = 4

// Lanes runs jobs with a queue for each host, so that a slow host holds up only its own. A job may add more.
type Lanes struct {
	mu      sync.Mutex
	hosts   map[string]*lane
	workers sync.WaitGroup
}

type lane struct {
	jobs    list.List
	running int
}

// Add queues a job.
func (l *Lanes) Add(host string, job func()) { l.insert(host, job, (*list.List).PushBack) }

// AddFirst is for a job that finishes what another began. At the back of a long lane, it might never be reached.
func (l *Lanes) AddFirst(host string, job func()) { l.insert(host, job, (*list.List).PushFront) }

func (l *Lanes) insert(host string, job func(), push func(*list.List, any) *list.Element) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.hosts == nil {
		l.hosts = map[string]*lane{}
	}
	queue := l.hosts[host]
	if queue == nil {
		queue = &lane{}
		l.hosts[host] = queue
	}
	push(&queue.jobs, job)
	if queue.running < laneWidth {
		queue.running++
		l.workers.Go(func() {
			for job := l.next(queue); job != nil; job = l.next(queue) {
				job()
			}
		})
	}
}

func (l *Lanes) next(queue *lane) func() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if queue.jobs.Len() == 0 {
		queue.running--
		return nil
	}
	return queue.jobs.Remove(queue.jobs.Front()).(func())
}

// Wait returns when every job is done.
func (l *Lanes) Wait() { l.workers.Wait() }
