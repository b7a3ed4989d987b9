package decide

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"skywatch/internal/model"
	"skywatch/moderate/rules"
)

// Threshold is a rule about repeat offenders, and how far back it reaches.
type Threshold struct {
	rules.Threshold
	Since     time.Time // when it got its present terms; it reaches back one window from there
	NotBefore time.Time // an earlier release has decided about the bursts that ended by then
}

// strike is a post that counts toward a threshold.
type strike struct {
	uri     string
	at      time.Time
	byLabel bool // at is the time of its label, which as far as we know a person gave
}

// forThreshold acts once in each round. A round begins when the account's label ends, and only later posts count in it.
func (c *accountCase) forThreshold(rule Threshold) (wanted []model.Action) {
	on := c.onAccount(rule.AccountLabel)
	clearedAt, mayAct := c.round(on)
	if !mayAct {
		return nil
	}
	ofRound := slices.DeleteFunc(slices.Clone(c.actions[on]), func(action model.Action) bool {
		return action.Source != model.ByThreshold || action.State == model.Dropped || action.State == model.DryRun ||
			action.ClearedAt.Before(clearedAt)
	})
	for _, action := range ofRound {
		if action.State.IsOpen() && action.Rule == rule.Rule && slices.Contains(rule.Kinds, action.Kind) {
			rule = rule.reaching(action.EventAt)
		}
	}
	strikes := c.strikes(rule.Labels, clearedAt)
	posts, endedAt := rule.bursts(strikes)
	if posts == 0 {
		return nil
	}
	for _, kind := range rule.Kinds {
		action := c.newAction(rule.Options, kind, rule.AccountLabel,
			fmt.Sprintf("%s (based on %d posts).", rule.AccountComment, posts))
		action.Source, action.Rule, action.Evidence = model.ByThreshold, rule.Rule, rule.evidence(posts, strikes).JSON()
		action.EventAt, action.ClearedAt = endedAt, clearedAt
		action.Key = roundKey(action, ofRound)
		wanted = append(wanted, action)
	}
	return wanted
}

// reaching lets a rule finish what it began for a burst, whatever has been edited since. An earlier release did not
// note when the burst ended.
func (rule Threshold) reaching(burstEnd time.Time) Threshold {
	if burstEnd.Before(rule.NotBefore) {
		rule.NotBefore = burstEnd
	}
	if !burstEnd.IsZero() && burstEnd.Before(rule.Since) {
		rule.Since = burstEnd
	}
	return rule
}

// round returns when the present round began. An account that has the label is skipped, unless we gave it and have more
// to send.
func (c *accountCase) round(on mark) (clearedAt time.Time, mayAct bool) {
	label := c.standing(on)
	if label.state != active {
		return later(label.endedAt, c.undoneAt(on)), true
	}
	for _, action := range c.actions[on] {
		if action.Source == model.ByThreshold && action.State.IsOpen() {
			return action.ClearedAt, label.giver != nil && label.giver.UndoneAt.IsZero()
		}
	}
	return time.Time{}, false
}

func roundKey(action model.Action, ofRound []model.Action) string {
	if at := slices.IndexFunc(ofRound, func(earlier model.Action) bool { return earlier.Kind == action.Kind }); at >= 0 {
		return ofRound[at].Key
	}
	if action.ClearedAt.IsZero() {
		return key(action.Kind, action.DID, action.Val)
	}
	return keySince(key(action.Kind, action.DID, action.Val), action.ClearedAt)
}

// strikes lists the posts that have one of the labels, or are tracked as if they had, oldest first.
func (c *accountCase) strikes(labels []string, after time.Time) (strikes []strike) {
	first := map[string]strike{}
	count := func(s strike) {
		if earlier, isCounted := first[s.uri]; !isCounted || s.at.Before(earlier.at) {
			first[s.uri] = s
		}
	}
	for _, label := range c.Labels {
		isOnPost := strings.Contains(label.URI, "/"+model.PostCollection+"/")
		if isOnPost && slices.Contains(labels, label.Val) && c.isActive(label) && !c.isTakenBack(label) {
			count(c.strikeFor(label))
		}
	}
	for _, match := range c.Matches {
		if slices.Contains(labels, match.Label) && c.isTracked(match) {
			count(strike{uri: match.URI, at: match.EventAt})
		}
	}
	for _, s := range first {
		if after.IsZero() || s.at.After(after) {
			strikes = append(strikes, s)
		}
	}
	slices.SortFunc(strikes, func(a, b strike) int { return cmp.Or(a.at.Compare(b.at), cmp.Compare(a.uri, b.uri)) })
	return strikes
}

// strikeFor goes by the label's time, or the post's if we gave the label: one scan may label hours of posts at once.
func (c *accountCase) strikeFor(label Label) strike {
	actions := c.actions[mark{label.URI, label.Val}]
	at := slices.IndexFunc(actions, func(action model.Action) bool {
		return action.Kind == model.AddLabel && !action.FirstSentAt.IsZero()
	})
	if at < 0 {
		return strike{label.URI, label.Cts, true}
	}
	return strike{uri: label.URI, at: cmp.Or(actions[at].EventAt, label.Cts)}
}

// isTakenBack reports whether the label was undone, and only its negation is still to come. If its withdrawal was
// cancelled, a person has given it too.
func (c *accountCase) isTakenBack(label Label) bool {
	return slices.ContainsFunc(c.actions[mark{label.URI, label.Val}], func(action model.Action) bool {
		isWithdrawal := action.Source == model.ByUndo && action.Kind == model.Unlabel
		return isWithdrawal && (action.State.IsOpen() || action.State == model.Sent && label.Cts.Before(action.UpdatedAt))
	})
}

func (c *accountCase) isTracked(match Match) bool {
	tracks := func(rule rules.ContentRule) bool { return rule.Does(rules.Track) && !rule.DryRun }
	return slices.ContainsFunc(c.rulesOf(match), tracks) && !c.labels[mark{match.URI, match.Label}].Neg
}

// bursts returns the most strikes within one window that the rule reaches, or zero if those are too few, and when the
// last such window ended.
func (rule Threshold) bursts(strikes []strike) (most int, endedAt time.Time) {
	fits := func(from, to time.Time) bool { return to.Sub(from).Seconds() <= rule.WindowSeconds }
	needed, start := rule.Threshold.Threshold, 0
	for end, last := range strikes {
		for !fits(strikes[start].at, last.at) {
			start++
		}
		posts := end - start + 1
		if posts >= needed && fits(strikes[end-needed+1].at, rule.Since) && !last.at.Before(rule.NotBefore) {
			most, endedAt = max(most, posts), last.at
		}
	}
	return most, endedAt
}

func (rule Threshold) evidence(posts int, strikes []strike) model.Evidence {
	evidence := model.Evidence{
		Why:   fmt.Sprintf("%d posts labeled %s", posts, strings.Join(rule.Labels, " or ")),
		Posts: posts, Threshold: rule.Threshold.Threshold, Labels: rule.Labels,
	}
	for _, s := range slices.Backward(strikes[max(len(strikes)-10, 0):]) {
		evidence.Latest, evidence.From = append(evidence.Latest, s.uri), s.at
		if s.byLabel {
			evidence.ByLabel = append(evidence.ByLabel, s.uri)
		}
	}
	return evidence
}
