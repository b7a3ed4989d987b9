package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"
)

// watchdog ends a request whose server falls silent, or trickles for too long. It counts only time spent waiting for
// the server, not time that the reader takes.
type watchdog struct {
	ctx      context.Context
	cancel   context.CancelCauseFunc
	host     string
	patience time.Duration
	left     time.Duration
	timer    *time.Timer
	body     io.ReadCloser
}

var errStalled = errors.New("stalled: timed out waiting for data")

func newWatchdog(ctx context.Context, host string, patience, allow time.Duration) *watchdog {
	w := &watchdog{host: host, patience: patience, left: cmp.Or(allow, 4*patience)}
	w.ctx, w.cancel = context.WithCancelCause(ctx)
	w.timer = time.AfterFunc(patience, func() { w.cancel(errStalled) })
	return w
}

func (w *watchdog) guard(body io.ReadCloser) io.ReadCloser {
	w.timer.Stop()
	w.body = body
	return w
}

func (w *watchdog) fail(err error) error {
	err = cmp.Or(context.Cause(w.ctx), err)
	w.timer.Stop()
	w.cancel(err)
	return fmt.Errorf("%s: %w", w.host, err)
}

func (w *watchdog) Read(p []byte) (int, error) {
	if w.left <= 0 {
		return 0, w.fail(errStalled)
	}
	start := time.Now()
	w.timer.Reset(min(w.patience, w.left))
	n, err := w.body.Read(p)
	w.timer.Stop()
	w.left -= time.Since(start)
	if err != nil && !errors.Is(err, io.EOF) {
		err = w.fail(err)
	}
	return n, err
}

func (w *watchdog) Close() error {
	defer w.cancel(nil)
	return w.body.Close()
}
