package screen

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"strconv"
	"time"

	"skywatch/internal/model"
	"skywatch/monitor"
)

// Status shows how skywatch is doing with the database at dbPath.
func (sc Screen) Status(status monitor.Status, dbPath string) error {
	sc.printField("Database", "%s (%s)", sc.Path(dbPath), map[string]string{
		"ok": "ok", "missing": "not created yet: run skywatch sync", "error": "unreadable",
		"busy": "in use; these figures are from the last run",
	}[status.Database])
	for _, success := range status.Successes {
		sc.printField("Last success", "%s, %s", success.Command, Ago(success.LastSuccessAt))
	}
	if failure := status.LastError; failure != nil && failure.IsOver {
		sc.printField("Last error", "%s, %s: %s. That is over: a later %[1]s ended well, and there is no error now",
			failure.Command, Ago(failure.At), failure.Message)
	} else if failure != nil {
		sc.printField("Last error", "%s, %s: %s", failure.Command, Ago(failure.At), failure.Message)
	}
	queue, content := status.Queue, status.Content
	sc.printField("Queue", "%s and %s, %d of them due",
		Plural(queue.Queued, "subject"), Plural(queue.QueuedBlobs, "blob"), queue.Due)
	if queue.QueuedEvents > 0 {
		sc.printField("Scan queue", "%s, whose images or handles are to be checked", Plural(queue.QueuedEvents, "event"))
	}
	sc.printField("Content", "%d captured, %d gone before capture (%.1f%%), %d given up",
		content.Captured, content.Gone, 100*content.GoneShare, content.Failed)
	if len(status.Moderation) > 0 {
		sc.printField("Actions", "%d waiting, %d sent, %d failed",
			status.Actions(model.Planned, model.Sending), status.Actions(model.Sent), status.Actions(model.GivenUp))
	}

	if sc.ForPerson() {
		return sc.printStatusForPerson(status)
	}
	var streams, runs [][]string
	for _, s := range status.Streams {
		caughtUp := "yes"
		if !s.CaughtUp {
			caughtUp = "no: " + string(s.Stopped)
		}
		streams = append(streams, []string{strconv.FormatInt(s.Cursor, 10), Ago(s.NewestLabelAt), caughtUp, s.URL})
	}
	for _, r := range status.Runs {
		runs = append(runs, []string{
			r.StartedAt.Format(time.DateTime), r.Command, string(r.Outcome), string(r.Stopped), fmt.Sprintf("%.1fs", r.Seconds),
			strconv.Itoa(r.Labels), strconv.Itoa(r.Posts), strconv.Itoa(r.Profiles), strconv.Itoa(r.Images),
			strconv.Itoa(r.Gone),
		})
	}
	return errors.Join(
		sc.Section([]string{"cursor", "newest", "caught up", "stream"}, streams),
		sc.Section([]string{"started (UTC)", "run", "outcome", "stopped", "took", "labels", "posts", "profiles", "images",
			"gone"}, runs),
	)
}

func (sc Screen) printStatusForPerson(status monitor.Status) error {
	for _, s := range status.Streams {
		state := "caught up"
		if !s.CaughtUp {
			state = "behind (" + model.Words(s.Stopped) + ")"
		}
		fmt.Fprintln(sc.Out)
		name := cmp.Or(s.Handle, s.Labeler)
		_ = sc.Say("%s: %s; its newest is from %s", cmp.Or(name, "Stream"), state, Ago(s.NewestLabelAt))
		if name != "" {
			_ = sc.Indented("https://bsky.app/profile/" + name)
		}
		_ = sc.Indented(fmt.Sprintf("%s (cursor %d)", s.URL, s.Cursor))
	}
	for _, list := range status.Lists {
		fmt.Fprintln(sc.Out)
		_ = sc.Say(`List "%s": %s`, cmp.Or(list.Name, path.Base(list.URI)), Plural(list.Members, "member"))
		_ = sc.Indented(model.ParseSubject(list.URI).Link())
	}
	var runs [][]string
	for _, r := range status.Runs {
		result := model.Words(r.Stopped)
		if r.Outcome != model.RunOK {
			result = model.Words(r.Outcome)
		}
		runs = append(runs, []string{
			Ago(r.StartedAt), r.Command, result, fmt.Sprintf("%.1fs", r.Seconds), strconv.Itoa(r.Labels), strconv.Itoa(r.Posts),
			strconv.Itoa(r.Images),
		})
	}
	return sc.Section([]string{"started", "run", "result", "took", "labels", "posts", "images"}, runs)
}

// Ago says roughly how long ago a time was.
func Ago(t time.Time) string {
	switch age := max(time.Since(t), 0); {
	case t.IsZero():
		return "never"
	case age < 2*time.Minute:
		return fmt.Sprintf("%.0f s ago", age.Seconds())
	case age < 2*time.Hour:
		return fmt.Sprintf("%.0f min ago", age.Minutes())
	case age < 48*time.Hour:
		return fmt.Sprintf("%.0f h ago", age.Hours())
	default:
		return fmt.Sprintf("%.0f days ago", age.Hours()/24)
	}
}
