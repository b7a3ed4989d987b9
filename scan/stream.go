package scan

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/internal/model"
	"skywatch/moderate/rules"
	"skywatch/sync/hydrate"
)

const (
	// rewind is read again on each run, because two instances behind one address see an event at different times.
	rewind      = 5 * time.Second
	maxRecent   = 10_000
	firstQuiet  = 5 * time.Second
	eventsQuiet = 2 * time.Second // the public stream never is
	// leastGap is the silence after the cursor that means that the server no longer had those events.
	leastGap = time.Minute
)

// eventReader reads Jetstream from the cursor up to the start of the run.
type eventReader struct {
	*scan
	eventOverlap
	seen     map[uint64]bool
	asked    int64 // the time that this connection asked for
	position int64 // the newest time that this run has read
	started  bool  // an event has come
}

// eventOverlap is what the next run reads again.
type eventOverlap struct {
	From   int64         `json:"from"`
	Recent []recentEvent `json:"recent"` // the events since, oldest first
}

type recentEvent struct {
	TimeUS int64  `json:"t"`
	Print  uint64 `json:"p"`
}

func (s *scan) read() error {
	share := 1.0
	if s.finds = newFinds(s); len(s.images) > 0 || s.finds.matcher.Tests(rules.Handles) {
		share = 0.5
	}
	ctx, cancel := s.Phase(share)
	defer cancel()
	reader := &eventReader{scan: s, seen: map[uint64]bool{}}
	if !s.since.IsZero() {
		if skipped := s.since.Sub(time.UnixMicro(s.stream.Cursor)); s.stream.Cursor > 0 && skipped > leastGap {
			s.Summary.GapSeconds = int(skipped.Seconds())
			s.Warn("gap: --since is %s after the stored cursor, and that time is not scanned", skipped.Round(time.Second))
		}
		s.stream.Cursor, s.stream.Overlap = s.since.UnixMicro(), ""
	} else if s.stream.Cursor == 0 {
		s.stream.Cursor = s.Summary.StartedAt.UnixMicro()
	}
	if json.Unmarshal([]byte(s.stream.Overlap), &reader.eventOverlap) != nil {
		reader.eventOverlap = eventOverlap{From: s.stream.Cursor}
	}
	for _, event := range reader.Recent {
		reader.seen[event.Print] = true
	}

	var err error
	s.stream.Stopped, err = service.Follow(ctx, s.Report, &reader.position, func() (model.Stop, error) { return reader.connect(ctx) })
	if err != nil {
		s.Degrade(fmt.Errorf("the Jetstream %s is down: %w", s.stream.URL, err))
	}
	overlap, _ := json.Marshal(reader.eventOverlap) // plain numbers
	s.stream.Overlap, s.stream.NewestLabelAt = string(overlap), time.UnixMicro(s.stream.Cursor).UTC()
	s.stream.Settled, s.stream.UpdatedAt = s.stream.Stopped == model.CaughtUp || s.stream.Stopped == model.Idle, model.Now()
	s.Stream(s.stream)
	return nil
}

func (r *eventReader) connect(ctx context.Context) (model.Stop, error) {
	r.asked = max(r.From, r.stream.Cursor-rewind.Microseconds())
	socket, err := r.Client.Events(ctx, r.asked)
	if err != nil {
		return "", err
	}
	defer socket.Close()
	idle := time.NewTimer(min(r.Settings.Patience(), firstQuiet))
	defer idle.Stop()
	for {
		select {
		case event, open := <-socket.Messages:
			if ctx.Err() != nil {
				return r.Spent(), nil
			} else if !open {
				return "", socket.Err()
			}
			if stop := r.take(event); stop != "" {
				return stop, nil
			}
			idle.Reset(min(r.Settings.Patience(), eventsQuiet))
		case <-idle.C:
			return model.Idle, nil
		}
	}
}

func (r *eventReader) take(event fetch.Event) model.Stop {
	if event.TimeUS == 0 {
		// Its place is unknown. It is new if everything up to the cursor has been passed.
		if r.position >= r.stream.Cursor || r.position == 0 && len(r.Recent) == 0 {
			r.skip(event)
		}
		return ""
	}
	end := r.Summary.StartedAt.UnixMicro()
	if missed := time.Duration(min(event.TimeUS, end)-r.stream.Cursor) * time.Microsecond; !r.started && missed > leastGap {
		r.Summary.GapSeconds += int(missed.Seconds())
		r.Warn("gap: Jetstream has no events for the %s after %s, which are out of its replay window and were not scanned",
			missed.Round(time.Second), time.UnixMicro(r.stream.Cursor).UTC().Format(time.RFC3339))
		r.stream.Cursor = min(event.TimeUS, end) - 1
	}
	if r.started = true; event.TimeUS >= end {
		return model.CaughtUp
	}
	if r.position = max(r.position, event.TimeUS); event.TimeUS < r.asked { // the server began early
		return ""
	}
	if r.seen[event.Print] && event.TimeUS <= r.stream.Cursor+rewind.Microseconds() {
		return ""
	}
	r.stream.Cursor = max(r.stream.Cursor, event.TimeUS)
	r.Recent, r.seen[event.Print] = append(r.Recent, recentEvent{event.TimeUS, event.Print}), true
	for len(r.Recent) > maxRecent || len(r.Recent) > 1 && r.Recent[0].TimeUS < r.stream.Cursor-rewind.Microseconds() {
		delete(r.seen, r.Recent[0].Print)
		r.From, r.Recent = r.Recent[0].TimeUS+1, r.Recent[1:]
	}
	if event.Malformed != nil {
		r.skip(event)
		return ""
	}
	r.Summary.Events++
	if r.finds.take(event); r.finds.bytes > r.Crashes.Less(hydrate.MaxContentBytes) {
		return model.BatchFull
	}
	return ""
}

func (r *eventReader) skip(event fetch.Event) {
	if r.Summary.Malformed++; r.Summary.Malformed == 1 {
		r.Warn("malformed events are skipped and counted; the first: %v", event.Malformed)
	}
}
