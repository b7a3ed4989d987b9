package sync

import (
	"context"
	"errors"
	"slices"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/store"
)

// hydration fetches the content of due subjects: from the AppView first, and what that omits from the authors' servers.
type hydration struct {
	*run
	tasks map[string]*task // by fetch.Key
}

// task is one piece of content. An account and its profile record are two subjects, and one task.
type task struct {
	model.QueuedSubject
	twins   []model.Subject
	changed bool
	askPDS  bool
}

func (r *run) hydrate() error {
	if r.options.NoHydrate || len(r.labels.New) == 0 && !r.outlook.HasSubjects && !r.options.RetryFailed {
		return nil
	}
	var due []model.QueuedSubject
	err := r.db.Read(r.grace, func(tx *store.Tx) (err error) {
		due, err = tx.DueSubjects(r.labels.New, r.due())
		return err
	})
	if err != nil {
		return err
	}
	r.fetchContent(due)
	return nil
}

// fetchContent adds the content, and what became of each subject, to the run.
func (r *run) fetchContent(due []model.QueuedSubject) {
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
	h.askAppView(tasks)
	h.askAuthors(tasks)
	states := map[model.State]int{}
	for _, t := range tasks {
		if t.changed {
			for _, subject := range append(t.twins, t.Subject) {
				r.subjects = append(r.subjects, model.QueuedSubject{Subject: subject, Progress: t.Progress})
			}
			states[t.State]++
		}
	}
	r.summary.Gone, r.summary.Failed = states[model.Gone], states[model.Failed]
	r.summary.Posts, r.summary.Profiles, r.summary.Records = len(r.content.Posts), len(r.content.Profiles), len(r.content.Records)
}

func (h hydration) askAppView(tasks []*task) {
	ctx, cancel := h.phase(0.5)
	defer cancel()
	var subjects []model.Subject
	for _, t := range tasks {
		if !t.askPDS {
			subjects = append(subjects, t.Subject)
		}
	}
	var lanes lanes
	for _, batch := range fetch.Batches(subjects) {
		lanes.add(h.settings.AppViewURL, func() { h.view(ctx, batch) })
	}
	lanes.wait()
}

// view fetches a batch. If the AppView is up and still fails, one subject is to blame, and halving finds it.
func (h hydration) view(ctx context.Context, batch []model.Subject) {
	kind := batch[0].Kind
	appView := h.service("AppView "+h.settings.AppViewURL+" ("+string(kind)+"s)", true,
		func(ctx context.Context) error { return h.client.CheckAppView(ctx, kind) })
	var labeler syntax.DID
	if len(h.streams) > 0 {
		labeler = h.streams[0].Src
	}
	var found map[string]model.Content
	err := h.fetchIfRoom(ctx, appView, func() (err error) {
		found, err = h.client.View(ctx, batch, labeler)
		return err
	})
	switch {
	case errors.Is(err, errLater):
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

func (h hydration) askAuthors(tasks []*task) {
	ctx, cancel := h.phase(0.5)
	defer cancel()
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
	h.eachRepo(ctx, authors, func(repo *fetch.Repo, lanes *lanes) {
		pds := h.pds(repo)
		if err := pds.call(ctx, func() error { return repo.Status(ctx) }); err != nil {
			settleAll(repo.DID, err)
			return
		}
		for _, t := range slices.Backward(byAuthor[repo.DID]) {
			lanes.addFirst(repo.Host, func() {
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

func (h hydration) fetchIfRoom(ctx context.Context, from *service, request func() error) error {
	var full bool
	if h.locked(func() { full = h.contentBytes > maxContentBytes }); full {
		return errLater
	}
	return from.call(ctx, request)
}

// settle records what came of a task. Only one worker has a task at a time.
func (h hydration) settle(t *task, content model.Content, err error) {
	if errors.Is(err, errLater) {
		return
	}
	h.meter.fetched()
	if err != nil {
		t.Progress, t.changed = setback(t.Progress, err, model.Now()), true
		return
	}
	t.Progress, t.changed = model.Progress{State: model.Captured}, true
	h.locked(func() {
		h.content.Add(content)
		h.contentBytes += content.Size()
	})
}
