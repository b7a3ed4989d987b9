package main

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"strconv"
	"time"

	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/monitor"
)

type statusCommand struct {
	MaxAge string `help:"Exit 1 unless a run has ended well within this time, such as 15m." placeholder:"TIME"`
}

func (*statusCommand) topics() []config.Topic { return []config.Topic{config.General} }

func (c *statusCommand) Run(a *app) (err error) {
	maxAge, err := parseAge("--max-age", c.MaxAge)
	if err != nil {
		return err
	}
	status := monitor.Load(a.ctx, a.settings)
	if a.ctx.Err() != nil {
		return a.ctx.Err()
	}
	if a.json {
		err = a.printJSON(status)
	} else {
		err = a.printStatus(status)
	}
	if status.DatabaseError != "" {
		err = errors.Join(err, errors.New(status.DatabaseError))
	}
	for _, command := range scheduledRuns(a.settings) {
		if last := status.LastSuccess(command); maxAge > 0 && time.Since(last).Abs() > maxAge {
			err = errors.Join(err, fmt.Errorf("no %s has ended well within %s; the last that did: %s", command, maxAge, ago(last)))
		}
	}
	return err
}

func (a *app) printStatus(status monitor.Status) error {
	a.printField("Database", "%s (%s)", a.shownPath(a.settings.DBPath), map[string]string{
		"ok": "ok", "missing": "not created yet: run skywatch sync", "error": "unreadable",
		"busy": "in use; these figures are from the last run",
	}[status.Database])
	for _, success := range status.Successes {
		a.printField("Last success", "%s, %s", success.Command, ago(success.LastSuccessAt))
	}
	if failure := status.LastError; failure != nil && failure.IsOver {
		a.printField("Last error", "%s, %s: %s. That is over: a later %[1]s ended well, and there is no error now", failure.Command, ago(failure.At), failure.Message)
	} else if failure != nil {
		a.printField("Last error", "%s, %s: %s", failure.Command, ago(failure.At), failure.Message)
	}
	queue, content := status.Queue, status.Content
	a.printField("Queue", "%s and %s, %d of them due", plural(queue.Queued, "subject"), plural(queue.QueuedBlobs, "blob"), queue.Due)
	if queue.QueuedEvents > 0 {
		a.printField("Scan queue", "%s, whose images or handles are to be checked", plural(queue.QueuedEvents, "event"))
	}
	a.printField("Content", "%d captured, %d gone before capture (%.1f%%), %d given up", content.Captured, content.Gone, 100*content.GoneShare, content.Failed)
	if len(status.Moderation) > 0 {
		a.printField("Actions", "%d waiting, %d sent, %d failed", status.Actions(model.Planned, model.Sending), status.Actions(model.Sent), status.Actions(model.GivenUp))
	}

	if a.onTerminal() {
		return a.printStatusForPerson(status)
	}
	var streams, runs [][]string
	for _, s := range status.Streams {
		caughtUp := "yes"
		if !s.CaughtUp {
			caughtUp = "no: " + string(s.Stopped)
		}
		streams = append(streams, []string{strconv.FormatInt(s.Cursor, 10), ago(s.NewestLabelAt), caughtUp, s.URL})
	}
	for _, r := range status.Runs {
		runs = append(runs, []string{
			r.StartedAt.Format(time.DateTime), r.Command, string(r.Outcome), string(r.Stopped), fmt.Sprintf("%.1fs", r.Seconds),
			strconv.Itoa(r.Labels), strconv.Itoa(r.Posts), strconv.Itoa(r.Profiles), strconv.Itoa(r.Images), strconv.Itoa(r.Gone),
		})
	}
	return errors.Join(
		a.printSection([]string{"cursor", "newest", "caught up", "stream"}, streams),
		a.printSection([]string{"started (UTC)", "run", "outcome", "stopped", "took", "labels", "posts", "profiles", "images", "gone"}, runs),
	)
}

func (a *app) printStatusForPerson(status monitor.Status) error {
	for _, s := range status.Streams {
		state := "caught up"
		if !s.CaughtUp {
			state = "behind (" + model.Words(s.Stopped) + ")"
		}
		fmt.Fprintln(a.stdout)
		name := cmp.Or(s.Handle, s.Labeler)
		_ = a.say("%s: %s; its newest is from %s", cmp.Or(name, "Stream"), state, ago(s.NewestLabelAt))
		if name != "" {
			_ = a.printIndented("https://bsky.app/profile/" + name)
		}
		_ = a.printIndented(fmt.Sprintf("%s (cursor %d)", s.URL, s.Cursor))
	}
	for _, list := range status.Lists {
		fmt.Fprintln(a.stdout)
		_ = a.say(`List "%s": %s`, cmp.Or(list.Name, path.Base(list.URI)), plural(list.Members, "member"))
		_ = a.printIndented(model.ParseSubject(list.URI).Link())
	}
	var runs [][]string
	for _, r := range status.Runs {
		result := model.Words(r.Stopped)
		if r.Outcome != model.RunOK {
			result = model.Words(r.Outcome)
		}
		runs = append(runs, []string{
			ago(r.StartedAt), r.Command, result, fmt.Sprintf("%.1fs", r.Seconds), strconv.Itoa(r.Labels), strconv.Itoa(r.Posts), strconv.Itoa(r.Images),
		})
	}
	return a.printSection([]string{"started", "run", "result", "took", "labels", "posts", "images"}, runs)
}

func ago(t time.Time) string {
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
