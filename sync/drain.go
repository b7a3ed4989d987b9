package sync

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"

	"skywatch/internal/model"
)

const manyLabels = 60_000

// drain reads every stream, in at most a third of the time, so that a labeler that never goes quiet leaves the rest
// for hydration.
func (r *run) drain() error {
	share := 1.0 / 3
	if r.options.NoHydrate {
		share = 1.0 / 2
	}
	ctx, cancel := r.phase(share)
	defer cancel()
	followers, err := r.followers(ctx)
	if err != nil {
		return err
	}
	if r.options.Meter != nil && !r.options.estimated {
		r.estimateUnread(ctx, followers)
	}
	r.share(ctx, followers)
	for _, f := range followers {
		r.collect(f)
	}
	if len(r.labels.New) > manyLabels {
		debug.SetGCPercent(30) // they are held until the commit, and by default the heap may grow to twice what it holds
	}
	return nil
}

// share divides the count budget evenly, and again among those that used up their part whenever others left some.
func (r *run) share(ctx context.Context, followers []*follower) {
	// If there are fewer labels to take than streams, those that are furthest behind go first.
	hungry := slices.SortedStableFunc(slices.Values(followers), func(a, b *follower) int {
		return cmp.Compare(a.stream.NewestLabelAt.UnixMicro(), b.stream.NewestLabelAt.UnixMicro())
	})
	for _, f := range hungry {
		f.stream.Stopped, f.bytes = model.MaxLabels, maxLabelBytes/len(hungry)
	}
	budget := r.settings.MaxLabels
	if r.options.UntilCaughtUp {
		budget = min(budget, labelsPerRound)
	}
	for left := budget; left > 0 && len(hungry) > 0; {
		var readers sync.WaitGroup
		for i, f := range hungry {
			if f.allowance = (left + len(hungry) - 1 - i) / len(hungry); f.allowance > 0 {
				readers.Go(func() { f.read(ctx) })
			}
		}
		readers.Wait()
		left = 0
		for _, f := range hungry {
			left += f.allowance
		}
		hungry = slices.DeleteFunc(hungry, func(f *follower) bool { return f.stream.Stopped != model.MaxLabels })
	}
}

// collect takes over what a follower read, for the commit.
func (r *run) collect(f *follower) {
	stream := f.stream
	if stream.Stopped == model.Reset {
		r.Degrade(fmt.Errorf("labeler %s was reset (%w). To read it again from the start, keeping the labels that you have, run `%s`",
			stream.URL, f.err, replayCommand(stream)))
		r.summary.Outcome = model.RunReset
		// Nothing that it sent is kept, and its cursor stays, until the operator has decided.
		stream = r.storedStream(stream.URL)
		stream.Stopped = model.Reset
	} else {
		if f.err != nil {
			r.Degrade(fmt.Errorf("labeler %s is down: %w", stream.URL, f.err))
		}
		f.overlap.expire(r.summary.StartedAt, f.position)
		stream.Overlap = f.overlap.String()
		if r.labels.New == nil {
			r.labels.New = f.labels // the usual case of one stream needs no copy
		} else {
			r.labels.New = append(r.labels.New, f.labels...)
		}
		r.labels.Malformed = append(r.labels.Malformed, f.malformed...)
		if len(f.malformed) > 0 {
			r.Warn("labeler %s sent %d malformed labels, kept in malformed_labels; the first: %s", stream.URL, len(f.malformed), f.malformed[0].Reason)
		}
	}
	// Silence alone may be a stall. Silence twice at the same place is the end.
	stream.Settled = stream.Stopped == model.CaughtUp || stream.Stopped == model.Live || stream.Stopped == model.Idle && f.idleAt == stream.Cursor
	stream.UpdatedAt = model.Now()
	r.behind = r.behind || !stream.Settled
	r.midway = r.midway || !stream.Settled && f.advanced
	r.streams = append(r.streams, stream)
	r.summary.Streams = append(r.summary.Streams, model.StreamResult{URL: stream.URL, Cursor: stream.Cursor, Stopped: stream.Stopped})
	r.stop(stream.Stopped)
	r.log.Debug("drained", "stream", stream.URL, "labels", len(f.labels), "cursor", stream.Cursor, "stopped", stream.Stopped)
}
