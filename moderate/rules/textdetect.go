package rules

import (
	"slices"
)

// textDetector is the text rules for one target.
type textDetector struct {
	matcher *TextMatcher
	target  Target
}

func (d textDetector) need() Need {
	if d.target == Handles {
		return NeedsHandle
	}
	return NeedsNothing
}

func (d textDetector) concerns(item Item) bool { return targetOf(item) == d.target }

func targetOf(item Item) Target {
	switch {
	case len(item.Content.Posts) > 0:
		return Posts
	case len(item.Content.Profiles) > 0:
		return Profiles
	}
	return Handles
}

func (d textDetector) textOf(item Item) Text {
	switch d.target {
	case Posts:
		return PostText(item.Content.Posts[0])
	case Profiles:
		return ProfileText(item.Content.Profiles[0])
	}
	return HandleText(item.DID, item.Handle)
}

func (d textDetector) detect(item Item, into *Detection) {
	text := d.textOf(item)
	for _, finding := range d.matcher.Find(text) {
		if finding.TimedOut {
			into.Untested = append(into.Untested, finding.fullPath)
		} else if finding.Except == "" {
			into.Matches = append(into.Matches, finding.match(text))
		}
	}
	for _, g := range d.matcher.groups {
		if g.target != d.target {
			continue
		}
		for _, rule := range g.withdrawing {
			read := slices.IndexFunc(text.fields, func(f field) bool { return rule.tests(f.name) })
			finding := Finding{Rule: rule.ID, Label: rule.Label, Field: text.fields[read].name, DryRun: rule.DryRun}
			into.Withdrawable = append(into.Withdrawable, finding.match(text))
		}
	}
}

func (d textDetector) tallies() (all []Tally) {
	for _, g := range d.matcher.groups {
		for _, rule := range g.rules {
			if g.target == d.target && rule.MayRunAway() {
				all = append(all, Tally{rule.ID, d.matcher.matched[rule], g.tested})
			}
		}
	}
	return all
}
