package moderate

import (
	"slices"
	"strings"
	"testing"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
	"skywatch/moderate/rules"

	kit "skywatch/testkit"
)

const ours, theirs = "did:plc:ours", "did:plc:theirs"

func readToTheEnd(dids ...syntax.DID) (streams model.Streams) {
	for _, did := range dids {
		streams = append(streams, model.Stream{URL: "wss://" + did.String(), Src: did, Settled: true})
	}
	return streams
}

// allInOrder has one labeler, a guard and a list that is pruned.
func allInOrder() Facts {
	list := rules.List{Labels: []string{"spam"}, Rkey: "main", Prune: true}
	return Facts{
		Options: Options{NeverFetch: []string{"harmful"}}, Reading: Reading{Streams: readToTheEnd(ours)},
		Rules: &rules.Set{Lists: []rules.List{list}}, Remembered: []syntax.DID{ours},
		ListHost: "did:plc:host", Lists: []string{list.URI("did:plc:host")},
		Vocabulary: []string{"harmful", "spam", "graphic-media", "CSAM", "Odd Label"},
	}
}

func allowed(ready Readiness) string {
	mayPrune := len(ready.Feeds) > 0 && ready.Feeds[0].Prune
	var words []string
	for word, isAllowed := range map[string]bool{"download": ready.Download.Yes, "send": ready.Send.Yes, "act": ready.Act.Yes, "prune": mayPrune} {
		if isAllowed {
			words = append(words, word)
		}
	}
	return strings.Join(slices.Sorted(slices.Values(words)), " ")
}

func TestReadinessAnswersNoWhereItDoesNotKnow(t *testing.T) {
	kit.Equal(t, "the zero value", allowed(Readiness{}), "")
	for name, c := range map[string]struct {
		change func(*Facts)
		want   string
	}{
		"all in order":           {func(*Facts) {}, "act download prune send"},
		"ours is behind":         {func(f *Facts) { f.Streams[0].Settled = false }, "send"},
		"signatures unchecked":   {func(f *Facts) { f.Unchecked = []syntax.DID{ours} }, "download send"},
		"one cannot be found":    {func(f *Facts) { f.Unresolved = []string{"other.test"} }, "act send"},
		"one was never read":     {func(f *Facts) { f.NeverRead = []string{"other.test"} }, "act prune send"},
		"none was ever read":     {func(f *Facts) { f.Streams, f.Remembered, f.Lists = nil, nil, nil }, "act send"},
		"the guard was dropped":  {func(f *Facts) { f.Streams[0].CaptureLabels = []string{"spam"} }, "act prune send"},
		"the rules are in doubt": {func(f *Facts) { f.IsUnsure = true }, "download"},
		"ours seems changed":     {func(f *Facts) { f.Streams = readToTheEnd(theirs) }, "download"},
		"ours is changed":        {func(f *Facts) { f.Streams, f.Named = readToTheEnd(theirs), theirs }, "act download prune send"},
	} {
		facts := allInOrder()
		c.change(&facts)
		kit.Equal(t, name, allowed(Assess(facts)), c.want)
	}
}

func TestOurLabelerStaysOursAmongOthers(t *testing.T) {
	facts := allInOrder()
	facts.Streams = readToTheEnd(theirs, ours)
	ready := Assess(facts)
	kit.Equal(t, "own", ready.Own.DID, ours)
	kit.Equal(t, "remembered", ready.Remember, []syntax.DID{ours})
}

func TestASlipInTheGuardHoldsDownloadsAndALabelNotYetInUseDoesNot(t *testing.T) {
	for mayDownload, guards := range map[bool][]string{
		false: {"Harmful", "harmfl", "hramful", "harmful;spam", "harmful|gore", "'harmful'", "graphic_media", "graphic,media", "csam", "true", "Unused"},
		true:  {"harmful", "harmful,self-harm", "CSAM", "Odd Label", "scam", "!takedown", "harmful,Harmful", "csam,CSAM"},
	} {
		for _, guard := range guards {
			facts := allInOrder()
			facts.NeverFetch = strings.Split(guard, ",")
			ready := Assess(facts)
			kit.Equal(t, guard+" downloads", ready.Download.Yes, mayDownload)
			kit.Equal(t, guard+" is remarked on", len(ready.Remarks) > 0, !mayDownload)
		}
	}
}
