package main

import (
	"fmt"
	"strings"

	"skywatch/internal/model"
)

var stopWords = map[model.Stop]string{
	model.CaughtUp:    "caught up",
	model.Live:        "reached live labels",
	model.Idle:        "idle (the stream went silent, which does not prove that there is no more)",
	model.RateLimit:   "a server's rate limit is spent",
	model.BatchFull:   "work is left for the next run",
	model.MaxLabels:   "MAX_LABELS is spent",
	model.MaxDuration: "MAX_DURATION is spent",
	model.Interrupted: "interrupted",
	model.Down:        "a service is down",
	model.Reset:       "a labeler was reset",
}

func (a *app) printSummary(run model.Run) error {
	if a.json {
		return a.printJSON(run)
	}
	parts := []string{plural(run.Labels, "label"), plural(run.Posts, "post"), plural(run.Profiles, "profile"), plural(run.Images, "image")}
	unlessZero := func(n int, part string) {
		if n > 0 {
			parts = append(parts, part)
		}
	}
	unlessZero(run.Records, plural(run.Records, "other record"))
	unlessZero(run.Stored, plural(run.Stored, "blob")+" stored")
	parts = append(parts, fmt.Sprint(run.Gone, " gone"))
	unlessZero(run.Failed, fmt.Sprint(run.Failed, " given up"))
	parts = append(parts, fmt.Sprint(run.Queued+run.QueuedBlobs, " still queued"))
	unlessZero(run.Planned+run.Sent, fmt.Sprintf("%s planned, %d sent", plural(run.Planned, "action"), run.Sent))
	_, err := fmt.Fprintf(a.stdout, "%s. Stopped after %.1fs: %s.\n", strings.Join(parts, ", "), run.Seconds, stopWords[run.Stopped])
	return err
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
