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
)

// descending costs a server at most a third of its whole backlog, of which some frames have been read.
func descending(read int64) (search []int64) {
	for _, backlog := range shrinking(max(1<<20, 2*read), read+256, 3) {
		search = append(search, backlog-read)
	}
	return append(search, 1)
}

// shrinking goes from most down toward least, each number a part smaller than the last.
func shrinking(most, least, part int64) (all []int64) {
	for n := most; n > least; n -= n / part {
		all = append(all, n)
	}
	return all
}

// answer is what a server does with a cursor.
type answer int

const (
	refused answer = iota // the connection failed, which says nothing
	taken                 // and nothing came: it may be the end itself, or the server may refuse no cursor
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

// finding is a server's answer, and with more, a seq that the stream reaches at least.
type finding struct {
	answer  answer
	reaches int64
}

func (f finding) isSilence() bool { return f.answer == taken || f.answer == refused }

// search runs in the background until it has a finding, or until stop is called.
func (p prober) search(ctx context.Context, position int64, distances []int64) (_ <-chan finding, stop func()) {
	ctx, stop = context.WithCancel(ctx)
	found := make(chan finding, 1)
	go func() { found <- p.descend(ctx, position, distances) }()
	return found, stop
}

// descend asks until the answer is not beyond. A server that refused a higher cursor and takes this one has more, even
// if it is slow to send it.
func (p prober) descend(ctx context.Context, position int64, distances []int64) (last finding) {
	for i, distance := range distances {
		last = p.ask(ctx, position, distance)
		if last.answer == taken && i > 0 {
			return finding{more, position + distance}
		} else if last.answer != beyond {
			break
		}
	}
	return last
}

func (p prober) ask(ctx context.Context, position, distance int64) finding {
	socket, err := p.client.Labels(ctx, p.stream, p.trusted, max(position+distance, position+1)) // the sum may overflow
	if timeout, ok := errors.AsType[net.Error](err); ok && timeout.Timeout() || errors.Is(err, fetch.ErrNoTime) {
		return finding{answer: blocked}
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
				return finding{answer: beyond}
			case frame.Seq > position:
				return finding{more, frame.Seq}
			case !open, frame.Err != nil, frame.Seq != 0:
				frames = nil
			}
		case <-tooLong:
			if frames == nil {
				return finding{answer: refused}
			}
			return finding{answer: taken}
		case <-ctx.Done():
			return finding{answer: blocked}
		}
	}
}
