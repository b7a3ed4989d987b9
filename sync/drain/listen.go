package drain

import (
	"context"
	"errors"
	"fmt"
	"time"

	"skywatch/fetch/service"
	"skywatch/internal/model"
	"skywatch/internal/run"
)

const (
	firstQuiet   = 150 * time.Millisecond // before the first search, while no frame has come
	quiet        = 20 * time.Millisecond  // doubles with each search that proves nothing
	longestQuiet = time.Second
	idleAfter    = 5 * time.Second
	// backlogFrames is so many new frames that many more may follow.
	backlogFrames = 100
	// leastWait is the shortest silence that says anything.
	leastWait = 200 * time.Millisecond
)

var (
	errNothingShown = errors.New("stalled: it sent nothing")
	errStalled      = errors.New("stalled: the stream has more labels but sends none")
)

// listen takes frames, and in each pause looks for the stream's end.
func (f *follower) listen(ctx context.Context) (model.Stop, error) {
	began := time.Now()
	p := prober{f.Client, f.stream.URL, f.trusted, min(f.Client.Patience, run.TimeLeft(ctx)*2/3, idleAfter)}
	pause := time.NewTimer(firstQuiet)
	defer pause.Stop()
	var findings <-chan finding
	searches, stopSearch := 0, func() {}
	defer func() { stopSearch() }()
	for isWaiting := false; ; {
		select {
		case <-ctx.Done():
			return f.outOfTime(time.Since(began))
		case frame, open := <-f.socket.Messages:
			if !open {
				return "", f.socket.Err()
			}
			if stop, err := f.take(frame); stop != "" || err != nil {
				return stop, err
			}
			stopSearch()
			findings, isWaiting = nil, false
			pause.Reset(min(quiet<<min(searches, 6), longestQuiet))
		case <-pause.C:
			switch {
			case isWaiting:
				return "", errStalled
			case f.position >= f.reaches:
				findings, stopSearch = p.search(ctx, f.position, f.search())
				searches++
			case f.isFlowing: // a new connection may be slow to begin, and is waited for
				isWaiting = true
				pause.Reset(p.wait)
			}
		case found := <-findings:
			switch hasSpoken := f.hasShown || len(f.malformed) > 0; {
			case found.answer == beyond && f.position < f.stream.Cursor && !f.advanced:
				return f.beyondHead()
			case found.answer == beyond:
				return model.CaughtUp, nil
			case found.isSilence() && hasSpoken && p.wait >= leastWait:
				return f.afterSilence(run.TimeLeft(ctx) > 2*p.wait)
			case found.answer == more:
				f.reaches = found.reaches
				pause.Reset(0)
			case found.answer == blocked:
				pause.Reset(longestQuiet)
			}
		}
	}
}

// search chooses how carefully to look for the end, by how much may be unread.
func (f *follower) search() []int64 {
	switch {
	case f.fresh >= backlogFrames, !f.hasShown && !f.wasEmpty:
		return descending(f.fresh)
	case f.hasShown && f.fresh == 0 && f.position >= f.stream.Cursor:
		return direct
	}
	return guarded
}

// afterSilence ends a stream that has spoken, and whose server answers no probe.
func (f *follower) afterSilence(hasTime bool) (model.Stop, error) {
	switch {
	case f.position < f.stream.Cursor:
		return "", errStalled
	case f.idleAt != f.stream.Cursor && !f.wasIdle && hasTime:
		f.idleAt, f.wasIdle = f.stream.Cursor, true
		return "", service.ErrReconnect // a second silence, on a new connection, rules out a stall
	}
	return model.Idle, nil
}

// outOfTime blames a stream that has shown nothing, if it had a fair time. A large backlog can take that long to load.
func (f *follower) outOfTime(waited time.Duration) (model.Stop, error) {
	if f.hasShown || waited < f.Client.Patience || f.Report.Interrupted() {
		return f.Report.Spent(), nil
	}
	const advice = "if it is only slow, raise MAX_DURATION or use --until-caught-up, and add --retry-now"
	return model.Down, fmt.Errorf("%w in %s; %s", errNothingShown, waited.Round(time.Second), advice)
}
