package drain

import (
	"context"
	"errors"
	"fmt"
	"time"

	"skywatch/fetch"
)

var errNoFrame = errors.New("it takes the connection, and sends nothing")

// Check returns why a stream that a DID document names does not answer, or nil. It first asks for a cursor beyond the
// end, which costs a server nothing.
func Check(ctx context.Context, client *fetch.Client, stream string, wait time.Duration) error {
	err := firstFrame(ctx, client, stream, 1<<52, wait)
	if errors.Is(err, errNoFrame) { // some servers refuse no cursor
		err = firstFrame(ctx, client, stream, 0, wait)
	}
	return err
}

func firstFrame(ctx context.Context, client *fetch.Client, stream string, cursor int64, wait time.Duration) error {
	socket, err := client.Labels(ctx, stream, false, cursor)
	if err != nil {
		return err
	}
	defer socket.Close()
	select {
	case <-time.After(wait):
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
