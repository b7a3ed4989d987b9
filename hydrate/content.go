package hydrate

import (
	"errors"
	"sync"
	"time"

	"github.com/tidwall/gjson"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/internal/model"
	"skywatch/internal/run"
)

// contentStage fetches records: from the AppView first, and what that omits from the authors' servers.
type contentStage struct {
	Pipeline
	authors *authors
	tasks   []*task
	byKey   map[string]*task // by fetch.Key

	mu      sync.Mutex
	fetched model.Content
	bytes   int
}

// task is one piece of content. An account and its profile record are two subjects, and one task. Only one job has a
// task at a time.
type task struct {
	model.QueuedSubject
	twins   []model.Subject
	changed bool
}

func newContentStage(p Pipeline, authors *authors, subjects []model.QueuedSubject) *contentStage {
	c := &contentStage{Pipeline: p, authors: authors, byKey: map[string]*task{}}
	for _, subject := range subjects {
		key := fetch.Key(subject.Subject)
		if twin := c.byKey[key]; twin != nil {
			twin.twins, twin.Covered = append(twin.twins, subject.Subject), twin.Covered || subject.Covered
			continue
		}
		c.byKey[key] = &task{QueuedSubject: subject}
		c.tasks = append(c.tasks, c.byKey[key])
	}
	return c
}

// contentFetch is the stage at work in one phase.
type contentFetch struct {
	*contentStage
	in    phase
	found func([]model.BlobRef) // is told of the blobs of each piece of content
}

// fetch starts on the chosen tasks, and returns the AppView's part in that.
func (c *contentStage) fetch(in phase, chosen func(*task) bool, found func([]model.BlobRef)) *viewer {
	f := contentFetch{c, in, found}
	views := &viewer{Pipeline: c.Pipeline, in: in, rank: c.labeledAt, isFull: c.isFull, take: f.takeViews}
	var unviewed []model.Subject
	for _, t := range c.tasks {
		switch key := fetch.Key(t.Subject); {
		case !chosen(t):
		case c.setsAside(key):
			f.fail(t, errCrashed)
		case t.Kind == model.KindRecord || t.Reason == model.NotInAppView:
			f.askAuthor(t)
		case c.Crashes.StrikesOf(key) == run.Strikes-1: // its last chance, which it must not share
			views.view([]model.Subject{t.Subject})
		default:
			unviewed = append(unviewed, t.Subject)
		}
	}
	for _, batch := range fetch.Batches(unviewed) {
		views.view(batch)
	}
	return views
}

func (c *contentStage) labeledAt(subject model.Subject) time.Time {
	return c.byKey[fetch.Key(subject)].LabeledAt
}

// takeViews leaves a subject that the AppView fails on to its author's server, like one that it omits.
func (f contentFetch) takeViews(batch []model.Subject, found map[string]model.Content, _ error) {
	f.Meter.Viewed.Add(int64(len(batch)))
	var refs []model.BlobRef
	for _, subject := range batch {
		t := f.byKey[fetch.Key(subject)]
		if content, ok := found[fetch.Key(subject)]; ok {
			refs = append(refs, f.capture(t, content)...)
		} else {
			t.Reason, t.changed = model.NotInAppView, true
			f.askAuthor(t)
		}
	}
	f.found(refs)
}

func (f contentFetch) askAuthor(t *task) {
	author := f.authors.of(t.DID)
	var content model.Content
	author.visit(f.in, errand{
		rank:   t.LabeledAt,
		afresh: t.Kind == model.KindProfile, // its handle comes from the directory
		request: func(repo *fetch.Repo) error {
			if err := author.checkActive(f.in.ctx, repo); err != nil {
				return err
			}
			if f.isFull() {
				return service.ErrLater
			}
			return f.watched(f.in, func() (err error) {
				content, err = repo.Content(f.in.ctx, t.Subject)
				return err
			}, fetch.Key(t.Subject))
		},
		done: func(err error) {
			if err == nil {
				f.found(f.capture(t, content))
			} else if !errors.Is(err, service.ErrLater) {
				f.fail(t, err)
			}
		},
	})
}

func (c *contentStage) fail(t *task, err error) {
	t.Progress, t.changed = setback(t.Progress, err, c.Report.Now()), true
	c.Meter.Subjects.Settle()
}

func (c *contentStage) isFull() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.bytes > c.Crashes.Less(MaxContentBytes)
}

// capture keeps a task's content, and returns its blobs.
func (c *contentStage) capture(t *task, content model.Content) []model.BlobRef {
	t.Progress, t.changed = model.Progress{State: model.Captured}, true
	c.Meter.Subjects.Settle()
	content.RankBlobs(t.LabeledAt)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.fetched.Add(content)
	c.bytes += content.Size()
	return content.Blobs()
}

// contextSources describes the posts that have been fetched, other than the first few.
func (c *contentStage) contextSources(skip int) (sources []model.ContextSource) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, post := range c.fetched.Posts[skip:] {
		source := model.ContextSource{URI: post.URI, LabeledAt: c.byKey[post.URI].LabeledAt}
		if gjson.Get(post.Embeds, "0.record").Exists() {
			source.Embeds = post.Embeds
		}
		if post.IsReply {
			source.Record = post.Record.Record
		}
		sources = append(sources, source)
	}
	return sources
}

// unresolved counts those of the subjects that have neither been fetched nor found gone.
func (c *contentStage) unresolved(uris []string) (left int) {
	for _, uri := range uris {
		if t := c.byKey[fetch.Key(model.ParseSubject(uri))]; t == nil || t.State != model.Captured && t.State != model.Gone {
			left++
		}
	}
	return left
}

// outcome is the subjects that have a new place in the queue, and their counts.
func (c *contentStage) outcome() (subjects []model.QueuedSubject, counts model.Counts) {
	states := map[model.State]int{}
	for _, t := range c.tasks {
		if t.changed {
			for _, subject := range append(t.twins, t.Subject) {
				subjects = append(subjects, model.QueuedSubject{Subject: subject, Progress: t.Progress, LabeledAt: t.LabeledAt})
			}
			states[t.State]++
		}
	}
	return subjects, model.Counts{
		Posts: len(c.fetched.Posts), Profiles: len(c.fetched.Profiles), Records: len(c.fetched.Records),
		Gone: states[model.Gone], Failed: states[model.Failed],
	}
}
