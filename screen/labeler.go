package screen

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
	"skywatch/internal/text"
)

// LabelerDetail is the output of labelers NAME --json.
type LabelerDetail struct {
	model.Labeler
	Stream        string `json:"stream"`
	StreamAnswers bool   `json:"stream_answers"`
	StreamError   string `json:"stream_error,omitempty"`
}

// Labeler shows the one that was asked for by this name.
func (sc Screen) Labeler(l LabelerDetail, name syntax.AtIdentifier) error {
	handle, answers := cmp.Or(l.Handle, name.String()), "answers"
	if !l.StreamAnswers {
		answers = "does not answer: " + l.StreamError
	}
	for _, field := range [][2]string{
		{"Labeler", handle}, {"Name", l.Name}, {"About", l.Description}, {"DID", l.DID.String()},
		{"Likes", fmt.Sprint(l.Likes)},
		{"Stream", l.Stream}, {"Its stream", answers},
	} {
		if field[1] != "" {
			sc.printField(field[0], "%s", text.Clip(oneLine(field[1]), 1000))
		}
	}
	sc.printDefinitions(l.Labeler)
	_, err := fmt.Fprintf(sc.Out, "\nTo capture its labels: skywatch sync --labeler %s\n", handle)
	return err
}

func (sc Screen) printDefinitions(l model.Labeler) {
	undefined := slices.Clone(l.Values)
	for _, d := range l.Definitions {
		fmt.Fprintln(sc.Out)
		_ = sc.Say("%s: %s", text.Clip(d.Val, 200), text.Clip(cmp.Or(d.Name, "(no name)"), 200))
		if d.Description != "" {
			_ = sc.Indented(text.Clip(oneLine(d.Description), 1000))
		}
		undefined = slices.DeleteFunc(undefined, func(val string) bool { return val == d.Val })
	}
	if len(l.Definitions) == 0 {
		fmt.Fprintln(sc.Out, "\nIt has published no definitions of its labels.")
	}
	if len(undefined) > 0 {
		fmt.Fprintln(sc.Out)
		_ = sc.Say("Labels without a definition (Bluesky's own, such as porn, need none): %s",
			text.Clip(strings.Join(undefined, ", "), 1000))
	}
}

// oneLine joins a text's lines.
func oneLine(s string) string { return strings.Join(strings.Fields(s), " ") }
