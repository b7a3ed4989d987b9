package hydrate

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/internal/model"
)

// addressLifetime is how long an account's server is remembered, as long as it keeps serving the account.
const addressLifetime = 7 * 24 * time.Hour

// authors finds accounts' servers, asking the directory about each at most once.
type authors struct {
	client *fetch.Client
	clock  model.Clock
	mu     sync.Mutex
	byDID  map[syntax.DID]*author
}

type author struct {
	did        syntax.DID
	client     *fetch.Client
	clock      model.Clock
	remembered *fetch.Repo // where an earlier run found it; may be nil

	// These are held during a request, so that others wait for its answer.
	askingDirectory, askingStatus sync.Mutex
	statuses                      map[string]error // each server's word on whether it is active

	mu         sync.Mutex
	repo       *fetch.Repo // the directory's word
	missing    error       // or why there is none
	resolvedAt time.Time
}

func newAuthors(p Pipeline, remembered []model.Account) *authors {
	all := &authors{client: p.Client, clock: p.Report.Clock, byDID: map[syntax.DID]*author{}}
	for _, account := range remembered {
		if p.Report.Now().Sub(account.ResolvedAt).Abs() < addressLifetime {
			all.of(account.DID).remembered = p.Client.RememberedRepo(account)
		}
	}
	return all
}

func (all *authors) of(did syntax.DID) *author {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.byDID[did] == nil {
		all.byDID[did] = &author{did: did, client: all.client, clock: all.clock}
	}
	return all.byDID[did]
}

// learned is what the directory said, with the handles that the AppView gave along with the content.
func (all *authors) learned(content model.Content) []model.Account {
	accounts := map[syntax.DID]model.Account{}
	for did, a := range all.byDID {
		if account := a.account(); !account.ResolvedAt.IsZero() {
			accounts[did] = account
		}
	}
	name := func(did syntax.DID, raw string, source model.Source) {
		if handle, err := syntax.ParseHandle(raw); source == model.FromAppView && err == nil && !handle.IsInvalidHandle() {
			account := accounts[did]
			account.DID, account.Handle, account.HandleSource = did, handle.Normalize().String(), source
			accounts[did] = account
		}
	}
	for _, post := range content.Posts {
		name(post.DID, post.Handle, post.Source)
	}
	for _, profile := range content.Profiles {
		name(profile.DID, profile.Handle, profile.Source)
	}
	return slices.Collect(maps.Values(accounts))
}

// account is the directory's word. An account that it no longer has is left with no server.
func (a *author) account() model.Account {
	a.mu.Lock()
	defer a.mu.Unlock()
	account := model.Account{DID: a.did, ResolvedAt: a.resolvedAt}
	if a.repo != nil {
		account.PDS, account.Handle, account.HandleSource = a.repo.URL, a.repo.Handle.String(), model.FromDirectory
	}
	return account
}

// answer is what the directory has said in this run: neither, if it has not been asked.
func (a *author) answer() (*fetch.Repo, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.repo, a.missing
}

func (a *author) note(repo *fetch.Repo, err error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.repo != nil || a.missing != nil {
		return
	}
	a.repo, a.missing = repo, err
	if err == nil || fetch.IsGone(err) {
		a.resolvedAt = a.clock.Now()
	}
}

// lookUp calls done with the directory's word. Each caller queues at its own rank, and the first to be served asks.
func (a *author) lookUp(in phase, rank time.Time, done func(*fetch.Repo, error)) {
	if repo, err := a.answer(); repo != nil || err != nil {
		done(repo, err)
		return
	}
	in.Directory(a.did).Add(service.Job{
		Rank: rank,
		Request: func() error {
			a.askingDirectory.Lock()
			defer a.askingDirectory.Unlock()
			if repo, err := a.answer(); repo != nil || err != nil {
				return service.ErrLater // no request was made, so this says nothing of the directory's health
			}
			repo, err := a.client.Repo(in.ctx, a.did)
			if err == nil || fetch.IsGone(err) {
				a.note(repo, err)
			}
			return err
		},
		Done: func(failure error) {
			if failure != nil && !errors.Is(failure, service.ErrLater) {
				a.note(nil, failure)
			}
			if repo, err := a.answer(); repo != nil || err != nil {
				done(repo, err)
			} else {
				done(nil, service.ErrLater)
			}
		},
	})
}

// errand is something to ask of an account's server.
type errand struct {
	rank    time.Time
	afresh  bool // it needs the directory's word, and not what is remembered
	turn    func() (done func())
	request func(*fetch.Repo) error
	done    func(error)
}

// visit runs an errand at the account's server. A remembered server is believed only when it delivers: after any other
// answer the directory is asked, and the errand is run again if the account has moved.
func (a *author) visit(in phase, e errand) {
	at := func(repo *fetch.Repo, impatient bool, done func(error)) {
		in.PDS(repo).Add(service.Job{
			Rank: e.rank, Turn: e.turn, Impatient: impatient, Request: func() error { return e.request(repo) }, Done: done,
		})
	}
	if repo, err := a.answer(); repo != nil || err != nil || a.remembered == nil || e.afresh {
		a.lookUp(in, e.rank, func(repo *fetch.Repo, err error) {
			if err != nil {
				e.done(err)
			} else {
				at(repo, false, e.done)
			}
		})
		return
	}
	at(a.remembered, true, func(first error) {
		if first == nil || errors.Is(first, service.ErrLater) {
			e.done(first)
			return
		}
		_, wasDown := errors.AsType[service.OutageError](first)
		a.lookUp(in, e.rank, func(repo *fetch.Repo, err error) {
			switch {
			case err != nil:
				e.done(err)
			case wasDown, repo.URL != a.remembered.URL:
				at(repo, false, e.done)
			default:
				e.done(first)
			}
		})
	})
}

// checkActive asks a server once whether the account is active there.
func (a *author) checkActive(ctx context.Context, repo *fetch.Repo) error {
	a.askingStatus.Lock()
	defer a.askingStatus.Unlock()
	status, known := a.statuses[repo.URL]
	if known {
		return status
	}
	status = repo.Status(ctx)
	if status == nil || fetch.IsGone(status) {
		if a.statuses == nil {
			a.statuses = map[string]error{}
		}
		a.statuses[repo.URL] = status
	}
	return status
}
