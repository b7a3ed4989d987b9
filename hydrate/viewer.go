package hydrate

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/internal/model"
)

// viewer asks the AppView about batches of subjects.
type viewer struct {
	Pipeline
	in     phase
	rank   func(model.Subject) time.Time
	isFull func() bool
	// by fetch.Key; an error is one subject's
	take func(batch []model.Subject, found map[string]model.Content, err error)

	pending  sync.WaitGroup
	leftSome atomic.Bool
}

// view fetches a batch. If the AppView is up and still fails, one subject is to blame, and halving finds it.
func (v *viewer) view(batch []model.Subject) {
	var found map[string]model.Content
	keys := make([]string, len(batch))
	for i, subject := range batch {
		keys[i] = fetch.Key(subject)
	}
	request := func() (err error) {
		if v.isFull() {
			return service.ErrLater
		}
		found, err = v.Client.View(v.in.ctx, batch, v.Labeler)
		return err
	}
	v.pending.Add(1)
	v.in.AppView(batch[0].Kind).Add(service.Job{
		Rank:    v.rank(batch[0]),
		Request: func() error { return v.watched(v.in, request, keys...) },
		Done: func(err error) {
			defer v.pending.Done()
			switch {
			case errors.Is(err, service.ErrLater):
				v.leftSome.Store(true)
			case err != nil && len(batch) > 1:
				v.view(batch[:len(batch)/2])
				v.view(batch[len(batch)/2:])
			default:
				v.take(batch, found, err)
			}
		},
	})
}

// wait returns when the AppView has nothing more to do, and reports whether it answered every batch.
func (v *viewer) wait() bool {
	v.pending.Wait()
	return !v.leftSome.Load()
}
