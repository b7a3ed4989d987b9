package main

import (
	"log/slog"
	"os"
	"strings"
	"time"

	"github.com/lmittmann/tint"

	"skywatch/internal/text"
	"skywatch/screen"
)

// newLogger is readable on a terminal and JSON elsewhere. Either way, foreign text cannot act on the screen.
func newLogger(out *os.File, level slog.Level) *slog.Logger {
	defuse := func(_ []string, attr slog.Attr) slog.Attr {
		if _, isError := attr.Value.Any().(error); isError || attr.Value.Kind() == slog.KindString {
			attr.Value = slog.StringValue(text.Printable(attr.Value.String()))
		}
		return attr
	}
	if !screen.IsTerminal(out) {
		return slog.New(slog.NewJSONHandler(out, &slog.HandlerOptions{Level: level, ReplaceAttr: defuse}))
	}
	options := &tint.Options{
		Level: level, ReplaceAttr: defuse, TimeFormat: time.TimeOnly, NoColor: os.Getenv("NO_COLOR") != "",
	}
	return slog.New(tint.NewTextHandler(overProgress{out}, options))
}

// overProgress clears the progress line, if there is one, before each log line.
type overProgress struct{ *os.File }

func (w overProgress) Write(line []byte) (int, error) {
	_, err := w.WriteString(screen.ClearLine + string(line))
	return len(line), err
}

// logError gives each line of an error a line of the log.
func logError(log *slog.Logger, err error) {
	for line := range strings.Lines(err.Error()) {
		line = strings.TrimSpace(line)
		if line != "" {
			log.Error(line)
		}
	}
}
