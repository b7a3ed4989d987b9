package screen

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

// Summary says how a run went.
func (sc Screen) Summary(run model.Run) error {
	return sc.Say("%s. Stopped after %.1fs: %s.", strings.Join(sc.describe(run), ", "), run.Seconds, whyStopped(run))
}

func whyStopped(run model.Run) string {
	isAtEnd := run.Stopped == model.CaughtUp || run.Stopped == model.Live || run.Stopped == model.Idle
	if run.Outcome != model.RunOK && isAtEnd {
		return "some of the work failed, and the errors above say which"
	}
	if run.Stopped == model.CaughtUp && run.Due == 0 && run.Queued+run.QueuedBlobs > 0 {
		return "caught up, except for work that failed and waits for a retry"
	}
	return stopWords[run.Stopped]
}

func (sc Screen) describe(run model.Run) (parts []string) {
	unlessZero := func(n int, what string) {
		if n > 0 {
			parts = append(parts, fmt.Sprint(n, " ", what))
		}
	}
	if run.Command == "scan" {
		parts = []string{
			Plural(run.Events, "event"), fmt.Sprint(run.Matched, " matched"), fmt.Sprint(run.Sampled, " sampled"),
			Plural(run.Images, "image"),
		}
		unlessZero(run.Unhashed, "not hashed")
		unlessZero(run.Erased, "erased")
		unlessZero(run.Dropped, "dropped")
		unlessZero(run.QueuedEvents, "still queued")
	} else {
		parts = []string{
			Plural(run.Labels, "label"), Plural(run.Posts, "post"), Plural(run.Profiles, "profile"), Plural(run.Images, "image"),
		}
		unlessZero(run.Unhashed, "not hashed")
		unlessZero(run.Records, "other")
		if sc.ForPerson() {
			unlessZero(run.ContextPosts, "for context")
			unlessZero(run.Skipped, "skipped by CAPTURE_LABELS")
		}
		unlessZero(run.Stored, "stored")
		unlessZero(run.Failed, "given up")
		parts = append(parts, fmt.Sprint(run.Gone, " gone"), fmt.Sprint(run.Queued+run.QueuedBlobs, " still queued"))
	}
	unlessZero(run.Malformed, "malformed")
	if run.Planned+run.Sent > 0 {
		parts = append(parts, Plural(run.Planned, "action")+" planned", fmt.Sprint(run.Sent, " sent"))
	}
	return parts
}

// Plural is a number with its noun.
func Plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
