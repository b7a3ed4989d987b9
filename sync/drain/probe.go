package drain

import (
	"context"

	"skywatch/fetch"
)

// prober finds out whether a position is the end of a stream. The protocol has no way to ask, but a second connection
// with a cursor one higher is refused with FutureCursor exactly when nothing lies beyond.
type prober struct {
	ctx     context.Context
	client  *fetch.Client
	stream  string
	trusted bool
	answers chan probeAnswer // silence is no answer: the head may be position+1, or the server slow
	sent    int
	close   func()
}

type probeAnswer struct {
	position int64
	isHead   bool // otherwise there is more
}

func newProber(ctx context.Context, client *fetch.Client, stream string, trusted bool) *prober {
	return &prober{ctx: ctx, client: client, stream: stream, trusted: trusted, answers: make(chan probeAnswer), close: func() {}}
}

// ask replaces any probe that is under way.
func (p *prober) ask(position int64) {
	p.close()
	ctx, cancel := context.WithCancel(p.ctx)
	p.close = cancel
	p.sent++
	go func() {
		if isHead, answered := p.probe(ctx, position); answered {
			select {
			case p.answers <- probeAnswer{position, isHead}:
			case <-ctx.Done():
			}
		}
	}()
}

func (p *prober) probe(ctx context.Context, position int64) (isHead, answered bool) {
	socket, err := p.client.Labels(ctx, p.stream, p.trusted, position+1)
	if err != nil {
		return false, false
	}
	defer socket.Close()
	for frame := range socket.Messages {
		if frame.Err != nil || frame.Seq != 0 {
			return frame.Err.FutureCursor(), frame.Err.FutureCursor() || frame.Seq > position
		}
	}
	return false, false
}
