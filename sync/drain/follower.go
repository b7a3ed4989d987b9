package drain

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/internal/model"
	"skywatch/internal/run"
)

const (
	firstQuiet = 150 * time.Millisecond // before the first probe, while no frame has come
	quiet      = 20 * time.Millisecond  // doubles with each probe that proves nothing
	idleAfter  = 5 * time.Second
	liveAfter  = 2 * time.Second // of live labels with no pause long enough for a proof
	skipAfter  = 500             // seqs not worth reading through to reach the next part of the overlap
)

// follower reads one labeler's stream.
type follower struct {
	*Drain
	stream  model.Stream
	trusted bool
	overlap overlap
	connection
	// allowance is what it may still take: labels, and bytes of them.
	allowance, bytes int

	advanced  bool
	wasIdle   bool
	idleAt    int64 // the cursor at the last silence, or at the start
	liveSince time.Time
	labels    []model.Label
	malformed []model.MalformedLabel
	err       error
}

// read takes labels until the allowance is spent, ctx ends or the stream has no more.
func (f *follower) read(ctx context.Context) {
	f.stream.Stopped, f.err = service.Follow(ctx, f.Report, &f.position, func() (model.Stop, error) { return f.connect(ctx) })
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
	if stop, err = f.listen(ctx); stop != model.MaxLabels && stop != model.BatchFull && stop != model.MaxDuration {
		f.hangUp()
	}
	return stop, err
}

func (f *follower) listen(ctx context.Context) (model.Stop, error) {
	prober := newProber(ctx, f.Client, f.stream.URL, f.trusted)
	defer prober.close()

	patience := min(f.Settings.Patience(), run.TimeLeft(ctx)*2/3)
	if f.wasIdle {
		patience = min(patience, idleAfter)
	}
	probeTimer, idleTimer := time.NewTimer(firstQuiet), time.NewTimer(patience)
	defer probeTimer.Stop()
	defer idleTimer.Stop()
	for hasMore := false; ; {
		select {
		case <-ctx.Done():
			return f.Report.Spent(), nil
		case frame, open := <-f.socket.Messages:
			if !open {
				return "", f.socket.Err()
			}
			if stop, err := f.take(frame); stop != "" || err != nil {
				return stop, err
			}
			hasMore = false
			probeTimer.Reset(quiet << min(prober.sent, 6))
			idleTimer.Reset(min(patience, idleAfter))
		case <-probeTimer.C:
			prober.ask(f.position)
		case answer := <-prober.answers:
			if answer.isHead && answer.position < f.stream.Cursor && !f.advanced {
				return f.beyondHead()
			} else if answer.isHead {
				return model.CaughtUp, nil
			}
			hasMore = answer.position == f.position
		case <-idleTimer.C:
			if patience < 200*time.Millisecond {
				return f.Report.Spent(), nil // too short a wait to judge by
			}
			if hasMore || f.position < f.stream.Cursor {
				return "", errors.New("stalled: the stream has more labels but sends none")
			}
			if f.idleAt != f.stream.Cursor && !f.wasIdle && run.TimeLeft(ctx) > 2*min(patience, idleAfter) {
				f.idleAt, f.wasIdle = f.stream.Cursor, true
				return "", service.ErrReconnect // a second silence, on a new connection, rules out a stall
			}
			return model.Idle, nil
		}
	}
}

func (f *follower) beyondHead() (model.Stop, error) {
	return model.Reset, fmt.Errorf("FutureCursor: its newest seq is below our cursor %d", f.stream.Cursor)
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
	now := model.Now()
	f.position = max(f.position, frame.Seq)
	switch f.overlap.admit(frame, f.stream.Cursor, now) {
	case contradiction:
		return model.Reset, fmt.Errorf("its seq %d is not the label that it was before", frame.Seq)
	case late:
		f.keep(frame)
	case fresh:
		f.Meter.Labels.Add(int64(len(frame.Labels)))
		f.Meter.Seqs.Add(frame.Seq - f.stream.Cursor)
		f.stream.Cursor, f.advanced = frame.Seq, true
		f.allowance -= f.keep(frame)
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
	now, kept := model.Now(), len(frame.Malformed)
	for _, bad := range frame.Malformed {
		bad.Stream, bad.ReceivedAt = f.stream.URL, now
		f.malformed, f.bytes = append(f.malformed, bad), f.bytes-len(bad.Raw)-len(bad.Reason)
	}
	for _, label := range frame.Labels {
		if f.stream.Src == "" {
			f.stream.Src = label.Src
		}
		if label.Cts.After(f.stream.NewestLabelAt) && label.Cts.Before(now.Add(time.Hour)) {
			f.stream.NewestLabelAt = label.Cts
		}
		if wanted := f.stream.CaptureLabels; len(wanted) == 0 || slices.Contains(wanted, label.Val) {
			label.Stream, label.ReceivedAt = f.stream.URL, now
			f.labels, f.bytes = append(f.labels, label), f.bytes-len(label.Raw)
			kept++
		}
	}
	return kept
}

func (f *follower) budgetStop() model.Stop {
	switch {
	case f.allowance <= 0:
		return model.MaxLabels
	case f.bytes <= 0:
		return model.BatchFull
	}
	return ""
}

// isLive reports whether the stream has for a while brought only labels issued since the run began.
func (f *follower) isLive(frame fetch.Frame, now time.Time) bool {
	if len(frame.Labels) == 0 || !frame.Labels[0].Cts.After(f.Report.Summary.StartedAt) || frame.Labels[0].Cts.After(now.Add(time.Second)) {
		f.liveSince = time.Time{}
		return false
	}
	if f.liveSince.IsZero() {
		f.liveSince = now
	}
	return now.Sub(f.liveSince) > liveAfter
}
