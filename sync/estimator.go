package sync

import (
	"context"
	"slices"
	"time"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/sync/drain"
)

// estimateAfter is how long labels must have been coming, for their rest to be worth the probes.
const estimateAfter = 10 * time.Second

// estimator tells the meter, once and in the background, how much of the streams is unread.
type estimator struct {
	ctx   context.Context
	stop  func()
	setup Setup
	meter *run.Meter // nil if there is nothing left to do
	began time.Time
}

func newEstimator(ctx context.Context, setup Setup, meter *run.Meter) *estimator {
	ctx, stop := context.WithCancel(ctx)
	return &estimator{ctx, stop, setup, meter, time.Now()}
}

// after takes note of what a round read.
func (e *estimator) after(streams model.Streams, moreLabels bool) {
	if e.meter == nil || !moreLabels || time.Since(e.began) < estimateAfter {
		return
	}
	meter, seqs := e.meter, e.meter.Seqs.Load()
	e.meter = nil
	go func() {
		client := fetch.NewClient(e.setup.Network)
		defer client.Close()
		for _, stream := range streams {
			if stream.Settled || stream.Stopped == model.Down {
				continue
			}
			unread := drain.EstimateUnread(e.ctx, client, stream, slices.Contains(e.setup.Labels.StreamURLs, stream.URL))
			if unread == 0 {
				return
			}
			seqs += unread
		}
		meter.UnreadSeqs.Store(seqs)
	}()
}
