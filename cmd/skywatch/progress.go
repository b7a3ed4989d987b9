package main

import (
	"fmt"
	"os"
	"time"

	"golang.org/x/term"

	"skywatch/internal/run"
	"skywatch/internal/text"
)

const clearLine = "\r\x1b[K"

// showProgress keeps a line on the terminal up to date until stop is called.
func showProgress(meter *run.Meter, hydrating bool) (stop func()) {
	start, done, stopped := time.Now(), make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for {
			select {
			case <-done:
				fmt.Fprint(os.Stderr, clearLine)
				return
			case <-time.After(500 * time.Millisecond):
			}
			line := progressLine(meter, hydrating, time.Since(start))
			if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && width > 1 {
				line = text.Clip(line, width-1)
			}
			fmt.Fprint(os.Stderr, clearLine+line)
		}
	}()
	return func() { close(done); <-stopped }
}

func progressLine(meter *run.Meter, hydrating bool, elapsed time.Duration) string {
	labels, fetched := meter.Labels.Load(), meter.Fetched.Load()
	unread, queued := max(meter.Unread.Load(), 0), max(meter.Queued.Load(), 0)
	line := fmt.Sprintf("%d labels (%.0f/s), ~%d unread", labels, float64(labels)/elapsed.Seconds(), unread)
	done, left := labels, unread
	if hydrating { // fetching is the slow part, and each unread label is about one more subject
		done, left = fetched, unread+queued
		line += fmt.Sprintf(" | %d fetched (%.0f/s), %d queued", fetched, float64(fetched)/elapsed.Seconds(), queued)
	}
	if done == 0 {
		return line
	}
	return fmt.Sprintf("%s | %s left", line, time.Duration(float64(elapsed)*min(float64(left)/float64(done), 1e5)).Round(time.Second))
}
