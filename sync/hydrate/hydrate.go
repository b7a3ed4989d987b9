// Package hydrate fetches what labels are about. Subjects go in; content, blobs and hashes come out.
package hydrate

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/internal/run"
)

// hydration fetches the content of due subjects: from the AppView first, and what that omits from the authors' servers.
type hydration struct {
	*Fetcher
	tasks map[string]*task // by fetch.Key
}

// task is one piece of content. An account and its profile record are two subjects, and one task.
type task struct {
	model.QueuedSubject
	twins   []model.Subject
	changed bool
	askPDS  bool
}

// MaxContentBytes is the most content that one transaction takes.
const MaxContentBytes = 32 << 20

// Fetcher gathers content and blobs for one commit.
type Fetcher struct {
	Settings *config.Settings
	Client   *fetch.Client
	Report   *run.Report
	Meter    *run.Meter
	Services *service.Pool
	Labeler  syntax.DID // whose view of the network the AppView is asked for

	mu           sync.Mutex
	Content      model.Content
	contentBytes int
	Subjects     []model.QueuedSubject
	Counts       model.Counts
}

func (r *Fetcher) locked(fn func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	fn()
}

// FetchContent adds the content, and what became of each subject, to the run.
func (r *Fetcher) FetchContent(budget run.Budget, due []model.QueuedSubject) {
	h := hydration{r, map[string]*task{}}
	var tasks []*task
	for _, subject := range due {
		key := fetch.Key(subject.Subject)
		if twin := h.tasks[key]; twin != nil {
			twin.twins = append(twin.twins, subject.Subject)
			continue
		}
		h.tasks[key] = &task{QueuedSubject: subject, askPDS: subject.Kind == model.KindRecord || subject.Reason == model.NotInAppView}
		tasks = append(tasks, h.tasks[key])
	}
	ctx, cancel := budget.Phase(0.5)
	defer cancel()
	h.askAppView(ctx, tasks)
	ctx, cancel = budget.Phase(0.5)
	defer cancel()
	h.askAuthors(ctx, tasks)
	states := map[model.State]int{}
	for _, t := range tasks {
		if t.changed {
			for _, subject := range append(t.twins, t.Subject) {
				r.Subjects = append(r.Subjects, model.QueuedSubject{Subject: subject, Progress: t.Progress})
			}
			states[t.State]++
		}
	}
	r.Counts.Gone, r.Counts.Failed = states[model.Gone], states[model.Failed]
	r.Counts.Posts, r.Counts.Profiles, r.Counts.Records = len(r.Content.Posts), len(r.Content.Profiles), len(r.Content.Records)
}

func (h hydration) askAppView(ctx context.Context, tasks []*task) {
	var subjects []model.Subject
	for _, t := range tasks {
		if !t.askPDS {
			subjects = append(subjects, t.Subject)
		}
	}
	var lanes service.Lanes
	for _, batch := range fetch.Batches(subjects) {
		lanes.Add(h.Settings.AppViewURL, func() { h.view(ctx, batch) })
	}
	lanes.Wait()
}

// view fetches a batch. If the AppView is up and still fails, one subject is to blame, and halving finds it.
func (h hydration) view(ctx context.Context, batch []model.Subject) {
	kind := batch[0].Kind
	appView := h.Services.Service("AppView "+h.Settings.AppViewURL+" ("+string(kind)+"s)", true,
		func(ctx context.Context) error { return h.Client.CheckAppView(ctx, kind) })
	var found map[string]model.Content
	err := h.fetchIfRoom(ctx, appView, func() (err error) {
		found, err = h.Client.View(ctx, batch, h.Labeler)
		return err
	})
	switch {
	case errors.Is(err, service.ErrLater):
		return
	case err != nil && len(batch) > 1:
		h.view(ctx, batch[:len(batch)/2])
		h.view(ctx, batch[len(batch)/2:])
		return
	}
	for _, subject := range batch {
		t := h.tasks[fetch.Key(subject)]
		if content, ok := found[fetch.Key(subject)]; ok {
			h.settle(t, content, nil)
		} else {
			t.Reason, t.askPDS, t.changed = model.NotInAppView, true, true
		}
	}
}

func (h hydration) askAuthors(ctx context.Context, tasks []*task) {
	var authors []syntax.DID
	byAuthor := map[syntax.DID][]*task{}
	for _, t := range tasks {
		if t.askPDS {
			if byAuthor[t.DID] == nil {
				authors = append(authors, t.DID)
			}
			byAuthor[t.DID] = append(byAuthor[t.DID], t)
		}
	}
	settleAll := func(did syntax.DID, err error) {
		for _, t := range byAuthor[did] {
			h.settle(t, model.Content{}, err)
		}
	}
	h.EachRepo(ctx, authors, func(repo *fetch.Repo, lanes *service.Lanes) {
		pds := h.Services.PDS(repo)
		if err := pds.Call(ctx, func() error { return repo.Status(ctx) }); err != nil {
			settleAll(repo.DID, err)
			return
		}
		for _, t := range slices.Backward(byAuthor[repo.DID]) {
			lanes.AddFirst(repo.Host, func() {
				var content model.Content
				err := h.fetchIfRoom(ctx, pds, func() (err error) {
					content, err = repo.Content(ctx, t.Subject)
					return err
				})
				h.settle(t, content, err)
			})
		}
	}, settleAll)
}

func (h hydration) fetchIfRoom(ctx context.Context, from *service.Service, request func() error) error {
	var full bool
	if h.locked(func() { full = h.contentBytes > MaxContentBytes }); full {
		return service.ErrLater
	}
	return from.Call(ctx, request)
}

// settle records what came of a task. Only one worker has a task at a time.
func (h hydration) settle(t *task, content model.Content, err error) {
	if errors.Is(err, service.ErrLater) {
		return
	}
	h.Meter.Settle()
	if err != nil {
		t.Progress, t.changed = setback(t.Progress, err, model.Now()), true
		return
	}
	t.Progress, t.changed = model.Progress{State: model.Captured}, true
	h.locked(func() {
		h.Content.Add(content)
		h.contentBytes += content.Size()
	})
}
