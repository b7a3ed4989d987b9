package drain

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/internal/model"
	"skywatch/internal/text"
)

const (
	liveAfter = 2 * time.Second // of live labels with no pause long enough for a proof
	skipAfter = 500             // seqs not worth reading through to reach the next part of the overlap
)

// follower reads one labeler's stream.
type follower struct {
	*Drain
	stream  model.Stream
	trusted bool
	overlap overlap
	connection
	allowance allowance   // what it may still take
	isDead    bool        // it gets only a glance
	isAlive   atomic.Bool // a frame has come in this Drain

	advanced  bool
	wasIdle   bool
	wasEmpty  bool  // the last run found the end here, and left nothing to read again
	idleAt    int64 // the cursor at the last silence, or at the start
	liveSince time.Time
	labels    []model.Label
	malformed []model.MalformedLabel
	skipped   Skipped
	err       error
}

// read takes labels until the allowance is spent, ctx ends or the stream has no more.
func (f *follower) read(ctx context.Context) {
	if f.isDead {
		f.glance(ctx)
	} else {
		f.follow(ctx)
	}
}

func (f *follower) follow(ctx context.Context) {
	f.stream.Stopped, f.err = service.Follow(ctx, f.Report, &f.position,
		func() (model.Stop, error) { return f.connect(ctx) })
}

// connect reads on the open connection, or on a new one. It leaves that open if only a budget stopped it.
func (f *follower) connect(ctx context.Context) (stop model.Stop, err error) {
	if f.socket == nil {
		f.position = f.overlap.resume(f.position)
		if f.socket, err = f.Client.Labels(ctx, f.stream.URL, f.trusted, f.position); err != nil {
			return "", err
		}
		f.socket.Outlast()
	}
	stop, err = f.listen(ctx)
	isSpent := stop == model.MaxLabels || stop == model.BatchFull || stop == model.MaxDuration ||
		errors.Is(err, errNothingShown)
	if isUnreadable := !f.hasShown && len(f.malformed) > 0; isUnreadable && stop != model.Interrupted {
		stop, err, isSpent = model.Down, fmt.Errorf("none of its messages can be read: %s", f.malformed[0].Reason), false
	}
	if !isSpent {
		f.hangUp()
	}
	return stop, err
}

func (f *follower) beyondHead() (model.Stop, error) {
	return model.Reset,
		fmt.Errorf("FutureCursor: its labels now end before number %d, which skywatch had reached", f.stream.Cursor)
}

// take handles one frame, whole, and says whether to stop after it.
func (f *follower) take(frame fetch.Frame) (model.Stop, error) {
	switch {
	case frame.Err.FutureCursor() && f.stream.Cursor > 0:
		return f.beyondHead()
	case frame.Err != nil:
		return "", frame.Err
	case frame.Info != "":
		f.Report.Warn("labeler %s says %s", f.stream.URL, frame.Info)
		return "", nil
	case frame.Seq == 0: // of unknown type, or unreadable
		f.keep(frame)
		return f.budgetStop(), nil
	}
	now := f.Report.Now()
	f.isAlive.Store(true)
	f.position, f.hasShown, f.isFlowing = max(f.position, frame.Seq), true, true
	switch f.overlap.admit(frame, f.stream.Cursor, now) {
	case contradiction:
		return model.Reset, fmt.Errorf("its label number %d is not the label that it was before", frame.Seq)
	case late:
		f.keep(frame)
	case fresh:
		f.Meter.Labels.Add(int64(len(frame.Labels)))
		f.Meter.Seqs.Add(frame.Seq - f.stream.Cursor)
		f.stream.Cursor, f.advanced, f.fresh = frame.Seq, true, f.fresh+1
		f.allowance.spend(amount{labels: f.keep(frame)})
		if stop := f.budgetStop(); stop != "" {
			return stop, nil
		}
		if f.isLive(frame, now) {
			return model.Live, nil
		}
	case repeat:
	}
	if f.overlap.resume(f.position) > f.position+skipAfter {
		return "", service.ErrReconnect
	}
	return f.budgetStop(), nil
}

// keep holds on to a frame's labels, and returns how many it kept.
func (f *follower) keep(frame fetch.Frame) int {
	now, kept := f.Report.Now(), len(frame.Malformed)
	for _, bad := range frame.Malformed {
		bad.Stream, bad.ReceivedAt = f.stream.URL, now
		f.malformed = append(f.malformed, bad)
		f.allowance.spend(amount{bytes: len(bad.Raw) + len(bad.Reason)})
	}
	for _, label := range frame.Labels {
		if f.stream.Src == "" {
			f.stream.Src = label.Src
		}
		if label.Cts.After(f.stream.NewestLabelAt) && label.Cts.Before(now.Add(time.Hour)) {
			f.stream.NewestLabelAt = label.Cts
		}
		if f.skipped.Values[label.Val] || !f.keeps(label.Val) { // looking for a slip is slow, and values repeat
			f.skipped.add(label.Val, 1)
		} else {
			label.Stream, label.ReceivedAt = f.stream.URL, now
			f.labels = append(f.labels, label)
			f.allowance.spend(amount{bytes: len(label.Raw)})
			kept++
		}
	}
	return kept
}

// keeps also takes what NEVER_FETCH_LABELS may be a slip for, so that later runs still see the slip.
func (d *Drain) keeps(val string) bool {
	mayBeMeant := func(written string) bool { return text.IsSlipOf(written, val) }
	return len(d.Captured) == 0 || slices.Contains(d.Captured, val) || slices.ContainsFunc(d.NeverFetch, mayBeMeant)
}

func (f *follower) budgetStop() model.Stop {
	switch left := f.allowance.get(); {
	case left.labels <= 0:
		return model.MaxLabels
	case left.bytes <= 0:
		return model.BatchFull
	}
	return ""
}

// isLive reports whether the stream has for a while brought only labels issued since the run began.
func (f *follower) isLive(frame fetch.Frame, now time.Time) bool {
	if len(frame.Labels) == 0 || !frame.Labels[0].Cts.After(f.Report.Summary.StartedAt) ||
		frame.Labels[0].Cts.After(now.Add(time.Second)) {
		f.liveSince = time.Time{}
		return false
	}
	if f.liveSince.IsZero() {
		f.liveSince = now
	}
	return now.Sub(f.liveSince) > liveAfter
}
