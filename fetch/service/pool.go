// Package service calls servers on a run's behalf. Jobs go in, and each server takes its own, newest first. Their
// results come out, with a server's outage told apart from a fault that concerns one subject.
package service

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/internal/text"
)

// How many requests a server gets at a time.
const (
	hostWidth      = 4
	directoryWidth = 16 // enough for its rate, a third of a second away
)

// Pool is the services of one phase. A slow or dead one holds up only its own jobs.
type Pool struct {
	ctx    context.Context
	client *fetch.Client
	report *run.Report

	probeCtx  context.Context // ends with Wait
	endProbes context.CancelFunc
	probes    sync.WaitGroup
	changed   chan struct{} // wakes Wait

	mu       sync.Mutex // guards what follows, and the state of every service
	services map[string]*Service
	busy     int // goroutines at work
}

// NewPool makes a pool whose jobs run until ctx ends. Call Wait.
func NewPool(ctx context.Context, client *fetch.Client, report *run.Report) *Pool {
	p := &Pool{ctx: ctx, client: client, report: report, changed: make(chan struct{}, 1), services: map[string]*Service{}}
	p.probeCtx, p.endProbes = context.WithCancel(ctx)
	return p
}

// AppView is the service that serves this kind of subject.
func (p *Pool) AppView(kind model.Kind) *Service {
	check := func(ctx context.Context) error { return p.client.CheckAppView(ctx, kind) }
	return p.service(server{
		name: fmt.Sprintf("AppView %s (%ss)", p.client.AppViewURL, kind), configured: true, width: hostWidth, check: check,
	})
}

// Directory is where a DID is looked up.
func (p *Pool) Directory(did syntax.DID) *Service {
	check := func(ctx context.Context) error { return p.client.CheckDirectory(ctx, did) }
	host, configured := p.client.DirectoryOf(did)
	if configured {
		return p.service(server{name: "directory " + host, configured: true, width: directoryWidth, check: check})
	}
	return p.service(server{name: "did:web host " + host, width: hostWidth, check: check})
}

// PDS is an account's server.
func (p *Pool) PDS(repo *fetch.Repo) *Service {
	return p.service(server{name: "PDS " + text.Excerpt(repo.URL), width: hostWidth, check: repo.CheckHost})
}

func (p *Pool) service(described server) *Service {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.services[described.name] == nil {
		p.services[described.name] = &Service{server: described, pool: p}
	}
	return p.services[described.name]
}

// Go runs work that calls no server, and that may add jobs. Wait waits for it too.
func (p *Pool) Go(work func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.start(work)
}

// start needs the lock.
func (p *Pool) start(work func()) {
	p.busy++
	go func() {
		work()
		p.mu.Lock()
		defer p.mu.Unlock()
		p.busy--
		select {
		case p.changed <- struct{}{}:
		default:
		}
	}()
}

// Wait returns when every job is done. Once only the jobs of servers that are down remain, it gives up on those,
// except that a server which has only just failed gets a few seconds to come back.
func (p *Pool) Wait() {
	defer p.probes.Wait()
	defer p.endProbes()
	for {
		p.mu.Lock()
		grace := p.graceLeft()
		if p.busy == 0 && grace <= 0 {
			for _, s := range p.services {
				s.giveUp()
			}
		}
		busy := p.busy > 0
		p.mu.Unlock()
		switch {
		case busy:
			<-p.changed
		case grace > 0:
			select {
			case <-p.changed:
			case <-p.ctx.Done():
			case <-time.After(grace):
			}
		default:
			return
		}
	}
}

// graceLeft is how much longer some failed server is worth waiting for. It needs the lock.
func (p *Pool) graceLeft() (left time.Duration) {
	for _, s := range p.services {
		if len(s.parked) > 0 && p.ctx.Err() == nil {
			left = max(left, time.Until(s.failingSince.Add(max(p.client.Patience/2, leastGrace))))
		}
	}
	return left
}
