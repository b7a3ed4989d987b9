package drain

import (
	"context"
	"errors"
	"fmt"
	"time"

	"skywatch/fetch"
)

var errNoFrame = errors.New("it takes the connection, and sends nothing")

// Check returns why a stream does not answer, or nil. It first asks for a cursor beyond the
// end, which costs a server nothing.
func Check(ctx context.Context, client *fetch.Client, stream string, trusted bool, wait time.Duration) error {
	p := prober{client, stream, trusted, wait}
	err := p.firstFrame(ctx, 1<<52)
	if errors.Is(err, errNoFrame) { // some servers refuse no cursor
		err = p.firstFrame(ctx, 0)
	}
	return err
}

func (p prober) firstFrame(ctx context.Context, cursor int64) error {
	socket, err := p.client.Labels(ctx, p.stream, p.trusted, cursor)
	if err != nil {
		return err
	}
	defer socket.Close()
	select {
	case <-time.After(p.wait):
		return errNoFrame
	case frame, open := <-socket.Messages:
		switch {
		case !open:
			return fmt.Errorf("%w: %w", errNoFrame, socket.Err())
		case frame.Err != nil && !frame.Err.FutureCursor():
			return frame.Err
		case frame.Seq == 0 && len(frame.Malformed) > 0:
			return errors.New(frame.Malformed[0].Reason)
		}
		return nil
	}
}
