package decide

import (
	"fmt"
	"slices"

	"skywatch/internal/model"
	"skywatch/internal/text"
	"skywatch/moderate/rules"
)

// forMatches is what the text and image rules want.
func (c *accountCase) forMatches() (wanted []model.Action) {
	for _, match := range c.Matches {
		for _, rule := range c.rulesOf(match) {
			for _, effect := range rule.Effects {
				if action := c.forEffect(match, rule, effect); c.allows(action, match, effect) {
					wanted = append(wanted, action)
				}
			}
		}
	}
	return wanted
}

// rulesOf returns the rules for which a match counts. What a dry run found never counts once the rule is live.
func (c *accountCase) rulesOf(match Match) []rules.ContentRule {
	if match.Lapsed || c.isUndone(match) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(c.policy.Content[match.Rule]), func(rule rules.ContentRule) bool {
		return match.DryRun && !rule.DryRun || slices.Contains(rule.Exempt, c.DID)
	})
}

// isUndone holds for the rule whose action was undone, and for any rule about what the account had done by then.
func (c *accountCase) isUndone(match Match) bool {
	covers := func(action model.Action) bool {
		isAboutIt := action.URI == match.URI || action.Reasons().URI == match.URI
		return isAboutIt && (action.Rule == match.Rule || !match.EventAt.After(action.UndoneAt))
	}
	for _, on := range []mark{{match.URI, match.Label}, c.onAccount(match.Label)} {
		if slices.ContainsFunc(c.actions[on],
			func(action model.Action) bool { return !action.UndoneAt.IsZero() && covers(action) }) {
			return true
		}
	}
	return false
}

func (c *accountCase) forEffect(match Match, rule rules.ContentRule, effect rules.Effect) model.Action {
	evidence := match.Evidence()
	action := c.newAction(rule.Options, effect.Kind, rule.Label,
		fmt.Sprintf("%s (%s)", rule.Comment, text.Printable(evidence.Why)))
	action.Source, action.Rule, action.Evidence = match.Source, rule.ID, evidence.JSON()
	action.Hours, action.EventAt = effect.Hours, match.EventAt
	if effect.OnPost {
		action.URI, action.CID = match.URI, match.CID
	}
	action.Key = key(action.Kind, action.URI, action.Val)
	on := mark{action.URI, action.Val}
	switch label, times := c.standing(on), c.timesWithdrawn(on); {
	case action.Kind == model.AddLabel && label.state == expired:
		action.Key = keySince(action.Key, label.endedAt)
	case action.Kind == model.AddLabel && times > 0:
		action.Key = key(action.Key, times)
	case action.Kind == model.Takedown:
		if action.Key = key(action.Kind, action.URI); effect.OnPost { // Ozone refuses blobs with an account
			action.BlobCids = []string{match.BlobCID}
		}
	}
	return action
}

// allows keeps a rule from doing what holds already, and from going against a moderator.
func (c *accountCase) allows(action model.Action, match Match, effect rules.Effect) bool {
	on := mark{action.URI, action.Val}
	label, undoneAt := c.standing(on), c.undoneAt(on)
	switch {
	case effect.Kind == rules.Track, effect.Kind == model.Unlabel, effect.OnPost && match.CID == "":
		return false
	case label.state == overruled, c.standing(mark{match.URI, match.Label}).state == overruled:
		return false
	case match.URI != c.DID.String() && c.labels[mark{match.URI, model.TakedownLabel}].Neg: // the post was restored
		return false
	case !undoneAt.IsZero() && !match.EventAt.After(undoneAt): // as for another post, if the action was on the account
		return false
	case effect.Kind == model.AddLabel: // a label that has run its time is given again only for something new
		return label.state != active && (label.state != expired || match.EventAt.After(label.endedAt))
	case effect.Kind == model.Takedown:
		_, wasTakenDown := c.labels[mark{action.URI, model.TakedownLabel}]
		_, wasSuspended := c.labels[mark{action.URI, model.SuspendLabel}]
		return !wasTakenDown && !wasSuspended
	}
	return true
}
