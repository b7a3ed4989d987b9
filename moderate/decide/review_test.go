package decide

import (
	"slices"
	"strings"
	"testing"
	"time"

	"skywatch/internal/model"
	kit "skywatch/testkit"
)

var noon = time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)

// rulings reads "person gave, we withdrew", oldest first and an hour apart, with the last at noon. "timed" lasts a minute.
func rulings(subject, val, history string) (all []model.Ruling) {
	lines := strings.FieldsFunc(history, func(r rune) bool { return r == ',' })
	for _, line := range slices.Backward(lines) {
		words := strings.Fields(line)
		ruling := model.Ruling{Subject: subject, At: noon.Add(-time.Duration(len(all)) * time.Hour), IsOurs: words[0] != "person"}
		if ruling.IsOurs && words[0] != "we" {
			ruling.Source = words[0]
		}
		if words[1] == "withdrew" {
			ruling.Withdrew = []string{val}
		} else if ruling.Gave = []string{val}; words[1] == "timed" {
			ruling.Until = ruling.At.Add(time.Minute)
		}
		all = append(all, ruling)
	}
	return all
}

func TestReview(t *testing.T) {
	const send, post = model.ActionState(""), "at://" + did + "/app.bsky.feed.post/1"
	before, after := noon.Add(-day), noon.Add(time.Hour)
	label := model.Action{Kind: model.AddLabel, Source: model.ByText, EventAt: before}
	report := model.Action{Kind: model.Report, Source: model.ByText, Evidence: model.Evidence{URI: post}.JSON()}
	withdrawal := model.Action{Kind: model.Unlabel, Source: model.ByText}
	for name, c := range map[string]struct {
		action  model.Action
		rulings []model.Ruling
		want    model.ActionState
	}{
		"a first label":                  {label, nil, send},
		"another label was negated":      {label, rulings(did, "other", "person withdrew"), send},
		"an appeal was granted":          {label, rulings(did, "spam", "we gave, person withdrew"), model.Cancelled},
		"we withdrew it ourselves":       {label, rulings(did, "spam", "we gave, text withdrew"), send},
		"it was undone":                  {label, rulings(did, "spam", "we gave, undo withdrew"), model.Cancelled},
		"our reply was lost":             {label, rulings(did, "spam", "we gave"), model.Sent},
		"a person was quicker":           {label, rulings(did, "spam", "person gave"), model.Cancelled},
		"a timed label answered it":      {label, rulings(did, "spam", "person timed"), model.Cancelled},
		"an offence after a timed label": {model.Action{Kind: model.AddLabel, EventAt: after}, rulings(did, "spam", "person timed"), send},
		"the negation began this round":  {model.Action{Kind: model.AddLabel, ClearedAt: noon}, rulings(did, "spam", "person withdrew"), send},
		"a second negation":              {model.Action{Kind: model.AddLabel, ClearedAt: before}, rulings(did, "spam", "person withdrew"), model.Cancelled},
		"a report on a labeled account":  {report, rulings(did, "spam", "person gave"), send},
		"its post was cleared":           {report, rulings(post, "spam", "person withdrew"), model.Cancelled},
		"its post was restored":          {report, rulings(post, "!takedown", "we gave, person withdrew"), model.Cancelled},
		"a takedown was reversed":        {model.Action{Kind: model.Takedown}, rulings(did, "!takedown", "person gave, person withdrew"), model.Cancelled},

		"ours alone":                {withdrawal, rulings(did, "spam", "person gave, person withdrew, we gave"), send},
		"after a person's ran out":  {withdrawal, rulings(did, "spam", "person timed, we gave"), send},
		"a person's too":            {withdrawal, rulings(did, "spam", "person gave, we gave"), model.Cancelled},
		"never given":               {withdrawal, nil, model.Cancelled},
		"a threshold's":             {withdrawal, rulings(did, "spam", "threshold gave"), model.Cancelled},
		"withdrawn, the reply lost": {withdrawal, rulings(did, "spam", "we gave, we withdrew"), model.Sent},
		"our takedown":              {model.Action{Kind: model.Restore}, rulings(did, "!takedown", "image gave"), send},
		"a person's takedown":       {model.Action{Kind: model.Restore}, rulings(did, "!takedown", "we gave, person withdrew, person gave"), model.Cancelled},
	} {
		c.action.URI, c.action.Val = did, "spam"
		kit.Equal(t, name, Review(c.action, c.rulings, after).State, c.want)
	}
}
