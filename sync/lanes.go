package sync

import "sync"

// laneWidth is how many requests one host gets at a time.
const laneWidth = 4

// lanes runs jobs with a queue for each host, so that a slow host holds up only its own. A job may add more.
type lanes struct {
	mu      sync.Mutex
	hosts   map[string]*lane
	workers sync.WaitGroup
}

type lane struct {
	jobs    []func()
	running int
}

func (l *lanes) add(host string, job func()) {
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
	queue.jobs = append(queue.jobs, job)
	if queue.running < laneWidth {
		queue.running++
		l.workers.Go(func() {
			for job := l.next(queue); job != nil; job = l.next(queue) {
				job()
			}
		})
	}
}

func (l *lanes) next(queue *lane) (job func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(queue.jobs) == 0 {
		queue.running--
		return nil
	}
	job, queue.jobs = queue.jobs[0], queue.jobs[1:]
	return job
}

func (l *lanes) wait() { l.workers.Wait() }
