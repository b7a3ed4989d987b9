package hydrate

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/internal/model"
	"skywatch/internal/run"
)

const (
	maxContextBytes = MaxContentBytes / 2
	// contextPatience is how long after a label a post that the AppView fails on is asked for again.
	contextPatience = 24 * time.Hour
)

// contextStage fetches the posts that labeled posts answer or quote. They are bystanders' posts, so it asks only the
// AppView, and takes no picture. It uses only time that the labeled content leaves, and its trouble harms no run.
type contextStage struct {
	Pipeline
	content *contentStage
	sifted  int // how many of the content's posts
	links   []model.ContextLink
	failure error

	mu       sync.Mutex
	answered map[string]bool
	failed   map[string]bool // although the AppView was up
	posts    []model.Post
	bytes    int
}

func newContextStage(p Pipeline, content *contentStage, earlier []model.ContextLink) *contextStage {
	return &contextStage{
		Pipeline: p, content: content, links: earlier, answered: map[string]bool{}, failed: map[string]bool{},
	}
}

// start begins once the AppView has answered about all labeled subjects. Call finish when the other stages are done,
// with the time that it may still take.
func (c *contextStage) start(ctx context.Context, labeled *viewer) (finish func(time.Duration)) {
	ctx, cancel := context.WithCancel(ctx)
	wentWell := make(chan bool)
	go func() { wentWell <- c.WithContext && labeled.wait() && c.fetch(ctx) }()
	return func(spare time.Duration) {
		defer cancel()
		defer time.AfterFunc(spare, cancel).Stop()
		if <-wentWell {
			c.fetch(ctx) // of the posts that have since come from their authors' servers
		}
	}
}

// fetch gets the context of all that has been captured so far, and reports whether it did.
func (c *contextStage) fetch(ctx context.Context) bool {
	if ctx.Err() != nil {
		return false
	}
	c.failure = c.sift()
	if c.failure != nil {
		return false
	}
	aside := run.NewReport(ctx, "", slog.New(slog.DiscardHandler), c.Report.Clock)
	in := phase{service.NewPool(ctx, c.Client, aside), ctx}
	inOrder := func(model.Subject) time.Time { return time.Time{} }
	views := &viewer{Pipeline: c.Pipeline, in: in, rank: inOrder, isFull: c.isFull, take: c.take}
	for _, batch := range fetch.Batches(c.wanted()) {
		views.view(batch)
	}
	in.Wait()
	if len(aside.Summary.Errors) > 0 {
		c.Report.Warn("the posts that labeled posts answer or quote are left for a later run: %s", aside.Summary.Errors[0])
	}
	return views.wait()
}

// sift learns what the posts that have come since it was last called want. They go before those of earlier runs.
func (c *contextStage) sift() error {
	var naming []model.ContextSource
	for _, source := range c.content.contextSources(c.sifted) {
		c.sifted++
		if source.Record == "" && source.Embeds == "" {
			c.links = append(c.links, model.ContextLink{PostURI: source.URI, LabeledAt: source.LabeledAt, IsSettled: true})
		} else {
			naming = append(naming, source)
		}
	}
	if len(naming) == 0 {
		return nil
	}
	fresh, err := c.Archive.Context(naming)
	c.links = append(fresh, c.links...)
	return err
}

// wanted lists each post that is still to be asked for, once.
func (c *contextStage) wanted() (subjects []model.Subject) {
	listed := map[string]bool{}
	for _, link := range c.links {
		switch subject := model.ParseSubject(link.URI); {
		case link.IsSettled, c.answered[link.URI], c.failed[link.URI], listed[link.URI]:
		case subject.Kind != model.KindPost, c.Crashes.StrikesOf(link.URI) >= run.Strikes:
			c.answered[link.URI] = true
		default:
			subjects, listed[link.URI] = append(subjects, subject), true
		}
	}
	return subjects
}

func (c *contextStage) isFull() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.bytes > c.Crashes.Less(maxContextBytes)
}

func (c *contextStage) take(batch []model.Subject, found map[string]model.Content, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, subject := range batch {
		c.answered[subject.URI], c.failed[subject.URI] = err == nil, err != nil
		if content := found[subject.URI]; len(content.Posts) > 0 && !content.Posts[0].IsPrivate {
			c.posts, c.bytes = append(c.posts, content.Posts[0]), c.bytes+content.Size()
		}
	}
}

func (c *contextStage) outcome() model.Context {
	for i, link := range c.links {
		isGivenUp := c.failed[link.URI] && c.Report.Now().Sub(link.LabeledAt) > contextPatience
		c.links[i].IsSettled = link.IsSettled || c.answered[link.URI] || isGivenUp
	}
	return model.Context{Posts: c.posts, Links: c.links}
}
