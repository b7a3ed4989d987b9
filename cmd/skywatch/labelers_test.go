package main

import (
	"net/http"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
)

func TestLabelersListsAndFiltersWithoutContactingThem(t *testing.T) {
	w := newWorld(t)
	w.Labeler.Define(fakenet.Definition{Val: "spam", Name: "Junk"}, fakenet.Definition{Val: "rude"})
	liked, away := w.AddLabeler("liked"), w.AddLabeler("away")
	liked.SetLikes(7)
	liked.Account.SetProfile("Plot \x1b[2J Leaks", "", nil)
	away.Account.SetStatus("deactivated")

	listed := func(words ...string) string {
		return gjson.Get(w.run(0, append([]string{"labelers", "--json"}, words...)...).Stdout, "#.handle").Raw
	}
	kit.Equal(t, "all", listed(), `["liked.test","labeler.test",""]`)
	kit.Equal(t, "by a label and its name", listed("SPAM", "junk"), `["labeler.test"]`)
	kit.Equal(t, "by nothing that exists", listed("kettle"), `[]`)
	kit.Contains(t, w.run(0, "labelers").Stdout, `Plot \x1b[2J Leaks  7`, "spam rude", away.DID)
	kit.Contains(t, w.run(0, "labelers", "kettle").Stdout, `No labeler mentions "kettle"`)
	kit.Equal(t, "requests to labelers", len(w.Labeler.Requests(""))+len(liked.Requests(""))+len(w.PLC.Requests("")), 0)

	w.Relay.SetFault(fakenet.Status(http.StatusNotImplemented))
	kit.Contains(t, w.run(exitFailed, "labelers").Stderr, "cannot list labelers", "RELAY_URL")
}

func TestLabelersShowsOne(t *testing.T) {
	w := newWorld(t, "MAX_DURATION=1s")
	kit.Contains(t, w.run(0, "labelers", "@labeler.test").Stdout, "published no definitions", "Its stream:   answers")
	w.Labeler.Define(fakenet.Definition{Val: "spam", Name: "Junk", Description: "Sells\nkettles\u202e" + strings.Repeat("x", 100_000)})
	w.Labeler.Label(fakenet.DID("a"), "spam")
	shown := w.run(0, "labelers", w.Labeler.DID).Stdout
	kit.Contains(t, shown, "spam: Junk", `Sells kettles\u202e`, "x…", "sync --labeler labeler.test")
	kit.Equal(t, "labels that the check made it load", w.Labeler.FramesOwed(), 0)

	w.Labeler.SetQuirks(fakenet.Quirks{NoFutureCursor: true})
	kit.Equal(t, "JSON", gjson.Get(w.run(0, "labelers", "labeler.test", "--json").Stdout, "[stream_answers,definitions.0.name]").Raw, `[true,"Junk"]`)
	w.Labeler.SetQuirks(fakenet.Quirks{NoFutureCursor: true, Preamble: [][]byte{[]byte(`{}`)}})
	kit.Contains(t, w.run(0, "labelers", "labeler.test").Stdout, "does not answer: frame is JSON")
	w.Labeler.SetFault(fakenet.Status(http.StatusBadGateway))
	kit.Contains(t, w.run(0, "labelers", "labeler.test").Stdout, "does not answer", "502")
	kit.Contains(t, w.run(exitUsage, "labelers", w.Account("a").Handle).Stderr, "not a labeler")
}
