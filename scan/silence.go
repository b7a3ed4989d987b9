package scan

import (
	"context"
	"fmt"
	"time"
)

const (
	// leastGap is a silence that a busy stream never has.
	leastGap = time.Minute
	// busyStreak is how many events make a stream busy. The public one has more than this in five seconds.
	busyStreak = 200
	// leastStall is the silence after which a busy stream counts as down.
	leastStall = 10 * time.Minute
	// usualWindow is how far back a Jetstream replays, unless its operator chose otherwise.
	usualWindow = 36 * time.Hour
)

// pace tells a stream that has stalled from one that is merely quiet.
type pace struct {
	NewestUS int64 `json:"newest"`
	Streak   int   `json:"streak"` // the events since the last silence of over leastGap
}

func (p *pace) add(timeUS int64) {
	switch {
	case timeUS > p.NewestUS+leastGap.Microseconds():
		p.NewestUS, p.Streak = timeUS, 1
	case timeUS > p.NewestUS:
		p.NewestUS, p.Streak = timeUS, p.Streak+1
	}
}

func (p *pace) busy() bool { return p.Streak >= busyStreak }

func (p *pace) stalled(now time.Time) bool {
	return p.busy() && now.Sub(time.UnixMicro(p.NewestUS)) >= leastStall
}

func (p *pace) stallError() error {
	return fmt.Errorf("it was busy, and has brought nothing since %s, so it may have lost its relay: if that lasts, "+
		"set JETSTREAM_URL to another",
		formatTime(p.NewestUS))
}

// noteGap reports and skips the time between the cursor and a connection's first event, unless the server was merely
// quiet.
func (r *eventReader) noteGap(ctx context.Context, firstUS int64) {
	if firstUS < r.EmptyAt { // the server had this event then, and was only slow to send it
		r.EmptyAt = 0
	}
	from, until := r.stream.Cursor, min(firstUS, r.job.Summary.StartedAt.UnixMicro())
	if !r.Pace.busy() {
		from = max(from, r.EmptyAt)
	}
	missed := time.Duration(until-from) * time.Microsecond
	if missed <= leastGap || r.wasQuietSince(ctx, from) || ctx.Err() != nil {
		return
	}
	r.job.Summary.GapSeconds += int(missed.Seconds())
	r.job.Warn("gap: Jetstream has no events for the %s after %s, "+
		"which are older than it keeps (its replay window) and were not scanned: scan more often",
		missed.Round(time.Second), formatTime(from))
	r.stream.Cursor = until - 1
}

// wasQuietSince reports whether the server would still have any event since that time, had there been one.
func (r *eventReader) wasQuietSince(ctx context.Context, timeUS int64) bool {
	if r.Pace.busy() {
		return false
	}
	// A server that had no events cannot show how far back it reaches.
	if r.job.Summary.StartedAt.Sub(time.UnixMicro(r.EmptyAt)) < usualWindow {
		return true
	}
	socket, err := r.client.EventsFromTime(ctx, 0)
	if err != nil {
		return false
	}
	defer socket.Close()
	oldest, err := r.next(socket, firstQuiet)
	return err == nil && oldest.TimeUS > 0 && oldest.TimeUS <= timeUS
}

func formatTime(timeUS int64) string { return time.UnixMicro(timeUS).UTC().Format(time.RFC3339) }
