package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/internal/text"
	"skywatch/sync/drain"
)

// labelerDetail is the output of labelers NAME --json.
type labelerDetail struct {
	model.Labeler
	Stream        string `json:"stream"`
	StreamAnswers bool   `json:"stream_answers"`
	StreamError   string `json:"stream_error,omitempty"`
}

func (a *app) lookAtLabeler(client *fetch.Client, name syntax.AtIdentifier) (labelerDetail, error) {
	did, stream, err := client.ResolveLabeler(a.ctx, name)
	if err != nil {
		return labelerDetail{}, err
	}
	detail := labelerDetail{Labeler: model.Labeler{DID: did, Values: []string{}, Definitions: []model.Definition{}}, Stream: stream}
	if found, err := client.Labelers(a.ctx, []syntax.DID{did}); err != nil {
		a.log.Warn("its name and definitions could not be read", "error", err)
	} else if len(found) > 0 {
		detail.Labeler = found[0]
	}
	if err := drain.Check(a.ctx, client, stream, false, a.settings.Patience()/3); err != nil {
		detail.StreamError = err.Error()
	}
	detail.StreamAnswers = detail.StreamError == ""
	return detail, a.ctx.Err()
}

func (a *app) showLabeler(client *fetch.Client, name syntax.AtIdentifier) error {
	l, err := a.lookAtLabeler(client, name)
	if err != nil {
		return err
	} else if a.json {
		return a.printJSON(l)
	}
	handle, answers := cmp.Or(l.Handle, name.String()), "answers"
	if !l.StreamAnswers {
		answers = "does not answer: " + l.StreamError
	}
	for _, field := range [][2]string{
		{"Labeler", handle}, {"Name", l.Name}, {"About", l.Description}, {"DID", l.DID.String()}, {"Likes", fmt.Sprint(l.Likes)},
		{"Stream", l.Stream}, {"Its stream", answers},
	} {
		if field[1] != "" {
			a.printField(field[0], "%s", text.Clip(oneLine(field[1]), 1000))
		}
	}
	a.printDefinitions(l.Labeler)
	_, err = fmt.Fprintf(a.stdout, "\nTo capture its labels: skywatch sync --labeler %s\n", handle)
	return err
}

func (a *app) printDefinitions(l model.Labeler) {
	undefined := slices.Clone(l.Values)
	for _, d := range l.Definitions {
		fmt.Fprintln(a.stdout)
		_ = a.say("%s: %s", text.Clip(d.Val, 200), text.Clip(cmp.Or(d.Name, "(no name)"), 200))
		if d.Description != "" {
			_ = a.printIndented(text.Clip(oneLine(d.Description), 1000))
		}
		undefined = slices.DeleteFunc(undefined, func(val string) bool { return val == d.Val })
	}
	if len(l.Definitions) == 0 {
		fmt.Fprintln(a.stdout, "\nIt has published no definitions of its labels.")
	}
	if len(undefined) > 0 {
		fmt.Fprintln(a.stdout)
		_ = a.say("Labels without a definition (Bluesky's own, such as porn, need none): %s", text.Clip(strings.Join(undefined, ", "), 1000))
	}
}

func oneLine(s string) string { return strings.Join(strings.Fields(s), " ") }
