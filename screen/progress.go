package screen

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"time"

	"golang.org/x/term"

	"skywatch/fetch"
	"skywatch/internal/run"
	"skywatch/internal/text"
)

// ClearLine wipes the line of progress, before something else is written there.
const ClearLine = "\r\x1b[K"

// ShowProgress keeps a line on the terminal up to date until stop is called. Without a terminal it logs that line:
// soon, and then once a minute.
func ShowProgress(meter *run.Meter, hydrating bool, log *slog.Logger) (stop func()) {
	pause, longestPause, show := 5*time.Second, time.Minute, func(line string) { log.Info(line) }
	if IsTerminal(os.Stderr) {
		pause, longestPause, show = time.Second/2, time.Second/2, drawLine
	}
	ctx, cancel := context.WithCancel(context.Background())
	began, stopped := time.Now(), make(chan struct{})
	go func() {
		defer close(stopped)
		for ; fetch.Sleep(ctx, pause); pause = min(2*pause, longestPause) {
			show(progressLine(meter.Read(began, time.Now()), hydrating))
		}
	}()
	return func() {
		cancel()
		<-stopped
		if IsTerminal(os.Stderr) {
			drawLine("")
		}
	}
}

func drawLine(line string) {
	if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && width > 1 {
		line = text.Clip(line, width-1)
	}
	fmt.Fprint(os.Stderr, ClearLine+line)
}

func progressLine(p run.Progress, hydrating bool) string {
	if p.OnContent {
		return fmt.Sprintf("labels: all read | content: %d fetched, %d queued, %s",
			p.Fetched, p.Queued, timeLeft(p.ContentLeft))
	}
	line := fmt.Sprintf("labels: %d read, %s", p.Labels, timeLeft(p.LabelsLeft))
	if hydrating {
		line += " | content: after the labels"
	}
	return line
}

// timeLeft is no more exact than an estimate deserves.
func timeLeft(left time.Duration) string {
	switch {
	case left == 0:
		return "time left not known"
	case left < 90*time.Second:
		return fmt.Sprintf("about %d s left", 5*(1+int(left.Seconds())/5))
	case left < 90*time.Minute:
		return fmt.Sprintf("about %.0f min left", left.Minutes())
	}
	return fmt.Sprintf("about %.1f h left", left.Hours())
}
