package drain

import (
	"context"
	"errors"
	"net"
	"time"

	"skywatch/fetch"
)

// The protocol has no way to ask where a stream ends, but a second connection with a cursor beyond the end is refused
// with FutureCursor. That costs a server nothing. A cursor below the end makes some servers load and send all that
// follows it, so a search for the end comes down on it from above.
//
// A search is a list of distances from the position that was reached. The last is always 1.
var (
	// direct is for a stream that has nothing new.
	direct = []int64{1}
	// guarded first waits until the server answers at all: one that is still loading its backlog does not.
	guarded = []int64{1 << 32, 1}
	// descending costs a server at most a third of what is unread.
	descending = distances(1<<20, 256, 3)
)

// distances go from most down to least, each a part smaller than the last, and end with 1.
func distances(most, least, part int64) (all []int64) {
	for distance := most; distance > least; distance -= distance / part {
		all = append(all, distance)
	}
	return append(all, 1)
}

// answer is what a server does with a cursor.
type answer int

const (
	silence answer = iota // the cursor may be the end itself, or the server may refuse no cursor
	beyond                // it is past the end
	more                  // frames follow it
	blocked               // the server did not even take the connection
)

// prober asks one stream about cursors.
type prober struct {
	client  *fetch.Client
	stream  string
	trusted bool
	wait    time.Duration // for a frame, once connected
}

// finding is how a search ended: with the first answer other than beyond, or else with beyond at distance 1.
type finding struct {
	answer   answer
	distance int64
}

// search runs in the background until it has a finding, or until stop is called.
func (p prober) search(ctx context.Context, position int64, distances []int64) (_ <-chan finding, stop func()) {
	ctx, stop = context.WithCancel(ctx)
	found := make(chan finding, 1)
	go func() { found <- p.descend(ctx, position, distances) }()
	return found, stop
}

func (p prober) descend(ctx context.Context, position int64, distances []int64) (last finding) {
	for _, distance := range distances {
		if last = (finding{p.ask(ctx, position, distance), distance}); last.answer != beyond {
			break
		}
	}
	return last
}

func (p prober) ask(ctx context.Context, position, distance int64) answer {
	socket, err := p.client.Labels(ctx, p.stream, p.trusted, max(position+distance, position+1)) // the sum may overflow
	if timeout, ok := errors.AsType[net.Error](err); ok && timeout.Timeout() || errors.Is(err, fetch.ErrNoTime) {
		return blocked
	}
	tooLong := time.After(p.wait)
	var frames <-chan fetch.Frame // none from a server that refuses a second connection
	if err == nil {
		defer socket.Close()
		frames = socket.Messages
	}
	for {
		select {
		case frame, open := <-frames:
			switch {
			case frame.Err.FutureCursor():
				return beyond
			case frame.Seq > position:
				return more
			case !open, frame.Err != nil, frame.Seq != 0:
				frames = nil
			}
		case <-tooLong:
			return silence
		case <-ctx.Done():
			return blocked
		}
	}
}
