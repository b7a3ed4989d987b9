package scan

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/hydrate"
	"skywatch/internal/model"
)

const (
	// rewind is read again on each run, because two instances behind one address see an event at different times.
	rewind      = 5 * time.Second
	maxRecent   = 10_000
	firstQuiet  = 5 * time.Second
	eventsQuiet = 2 * time.Second // the public stream never is
)

// eventReader reads Jetstream from the cursor up to the start of the run.
type eventReader struct {
	*scan
	place
	stream   model.Stream
	seen     map[uint64]bool
	asked    int64 // the time from which this connection's events are wanted
	position int64 // the newest time that this run has read
}

// Kind is that of its stream.
func (*eventReader) Kind() model.StreamKind { return model.Jetstream }

// Read hands each event to the scan's finds.
func (r *eventReader) Read(ctx context.Context, stored model.Streams) (model.Streams, error) {
	r.stream, r.place = resume(stored, r.setup.Network.JetstreamURL)
	if !r.since.IsZero() {
		skipped := r.since.Sub(time.UnixMicro(r.stream.Cursor))
		if r.stream.Cursor > 0 && skipped > leastGap {
			r.job.Summary.GapSeconds = int(skipped.Seconds())
			r.job.Warn("gap: --since is %s after the stored cursor, and that time is not scanned", skipped.Round(time.Second))
		}
		r.startAt(r.since)
	} else if r.stream.Cursor == 0 {
		r.startAt(r.job.Summary.StartedAt)
	}
	for _, event := range r.Recent {
		r.seen[event.Print] = true
	}

	stopped, err := service.Follow(ctx, r.job.Report, &r.position, func() (model.Stop, error) { return r.connect(ctx) })
	if stopped == model.Idle && r.Pace.stalled(r.job.Summary.StartedAt) {
		stopped, err = model.Down, r.Pace.stallError()
	}
	if err != nil {
		r.job.Degrade(fmt.Errorf("the Jetstream %s is down: %w", r.stream.URL, err))
	}
	overlap, _ := json.Marshal(r.place) // plain numbers
	r.stream.Overlap, r.stream.NewestLabelAt = string(overlap), time.UnixMicro(r.stream.Cursor).UTC()
	r.stream.Stopped, r.stream.UpdatedAt = stopped, r.job.Now()
	r.stream.Settled = stopped == model.CaughtUp || stopped == model.Idle
	r.job.Stream(r.stream)
	return model.Streams{r.stream}, nil
}

func (r *eventReader) startAt(at time.Time) {
	r.stream.Cursor, r.place = at.UnixMicro(), place{From: at.UnixMicro(), Pace: r.Pace}
}

func (r *eventReader) connect(ctx context.Context) (model.Stop, error) {
	r.asked = max(r.From, r.stream.Cursor-rewind.Microseconds())
	if r.Last.Number > 0 {
		return r.readFromNumber(ctx)
	}
	return r.readFromTime(ctx)
}

// readFromNumber trusts the number only if it leads to the very event that had it. If not, the time takes its place.
func (r *eventReader) readFromNumber(ctx context.Context) (model.Stop, error) {
	socket, err := r.client.EventsFromNumber(ctx, r.Last.Number)
	if refusal, ok := errors.AsType[*fetch.StatusError](err); ok && refusal.Status == http.StatusBadRequest {
		return r.dropNumber()
	} else if err != nil {
		return "", err
	}
	defer socket.Close()
	first, err := r.next(socket, firstQuiet)
	switch {
	case ctx.Err() != nil:
		return r.job.Spent(), nil
	case err != nil, markOf(first) != r.Last:
		return r.dropNumber()
	}
	r.position = max(r.position, first.TimeUS)
	return r.readOn(ctx, socket)
}

func (r *eventReader) dropNumber() (model.Stop, error) {
	r.job.Log.Debug("Jetstream does not know the stored number, so the time is used", "number", r.Last.Number)
	r.Last = mark{}
	return "", service.ErrReconnect
}

func (r *eventReader) readFromTime(ctx context.Context) (model.Stop, error) {
	socket, err := r.client.EventsFromTime(ctx, r.asked)
	if err != nil {
		return "", err
	}
	defer socket.Close()
	for {
		event, err := r.next(socket, firstQuiet)
		switch {
		case ctx.Err() != nil:
			return r.job.Spent(), nil
		case errors.Is(err, errSilent):
			return r.idle(), nil
		case err != nil:
			return "", err
		case event.TimeUS == 0:
			r.take(event)
			continue
		}
		r.noteGap(ctx, event.TimeUS)
		if ctx.Err() != nil {
			return r.job.Spent(), nil
		}
		if stop := r.take(event); stop != "" {
			return stop, nil
		}
		return r.readOn(ctx, socket)
	}
}

// readOn takes the events that follow a connection's first.
func (r *eventReader) readOn(ctx context.Context, socket *fetch.Socket[fetch.Event]) (model.Stop, error) {
	before := r.position
	for {
		event, err := r.next(socket, eventsQuiet)
		switch {
		case ctx.Err() != nil:
			return r.job.Spent(), nil
		case errors.Is(err, errSilent) && r.position > before && r.Pace.stalled(r.job.Summary.StartedAt):
			return "", service.ErrReconnect // it may only have paused in its backlog
		case errors.Is(err, errSilent):
			return r.idle(), nil
		case err != nil:
			return "", err
		}
		if stop := r.take(event); stop != "" {
			return stop, nil
		}
	}
}

func (r *eventReader) idle() model.Stop {
	r.EmptyAt = r.job.Summary.StartedAt.UnixMicro()
	return model.Idle
}

var errSilent = errors.New("the stream is silent")

func (r *eventReader) next(socket *fetch.Socket[fetch.Event], wait time.Duration) (fetch.Event, error) {
	select {
	case event, open := <-socket.Messages:
		if !open {
			return event, socket.Err()
		}
		return event, nil
	case <-time.After(min(r.client.Patience, wait)):
		return fetch.Event{}, errSilent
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
	if event.TimeUS >= r.job.Summary.StartedAt.UnixMicro() {
		return model.CaughtUp
	}
	r.Last, r.EmptyAt = markOf(event), 0
	r.Pace.add(event.TimeUS)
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
	r.job.Summary.Events++
	r.finds.take(event)
	if r.finds.bytes > r.job.Crashes.Less(hydrate.MaxContentBytes) {
		return model.BatchFull
	}
	return ""
}

func (r *eventReader) skip(event fetch.Event) {
	r.job.Summary.Malformed++
	if r.job.Summary.Malformed == 1 {
		r.job.Warn("malformed events are skipped and counted; the first: %v", event.Malformed)
	}
}
