package decide

import (
	"fmt"
	"slices"

	"skywatch/internal/model"
	"skywatch/moderate/rules"
)

// withdrawals takes back a label once the handle or profile no longer matches. Who gave it may not be known here, after
// the database was restored; Review asks Ozone.
func (c *accountCase) withdrawals() (wanted []model.Action) {
	for _, match := range c.Matches {
		if !match.Lapsed || match.Source != model.ByText || c.isUpheld(match.Label) {
			continue
		}
		actionKey, isDue := c.withdrawalKey(match)
		if !isDue {
			continue
		}
		for _, rule := range c.unlabelingRules(match) {
			why := fmt.Sprintf("the %s no longer matches", match.Field)
			action := c.newAction(rule.Options, model.Unlabel, rule.Label, fmt.Sprintf("%s (%s)", rule.Comment, why))
			action.Source, action.Rule, action.Key = model.ByText, rule.ID, actionKey
			action.Evidence = model.Evidence{Why: why, Field: match.Field}.JSON()
			wanted = append(wanted, action)
		}
	}
	return wanted
}

func (c *accountCase) withdrawalKey(match Match) (actionKey string, isDue bool) {
	on := c.onAccount(match.Label)
	label := c.standing(on)
	if label.state == active {
		isForText := label.giver == nil || label.giver.Source == model.ByText && label.giver.UndoneAt.IsZero()
		return key(model.Unlabel, c.DID, match.Label, c.timesWithdrawn(on)), isForText
	}
	// A match that came and went since the labels were read may be a replay of one that we acted on.
	wasSeen := slices.ContainsFunc(c.actions[on], func(action model.Action) bool { return action.Kind == model.AddLabel })
	mayBeUnseen := label.state == neverGiven && !wasSeen && match.EventAt.After(c.policy.LabelsReadAt)
	return key(model.Unlabel, c.DID, match.Label, "unseen"), mayBeUnseen
}

// unlabelingRules is the match's own rule if that withdraws, or if it has been edited since, any that withdraws its
// label.
func (c *accountCase) unlabelingRules(match Match) (found []rules.ContentRule) {
	_, isCurrent := c.policy.Content[match.Rule]
	for id, entries := range c.policy.Content {
		for _, rule := range entries {
			if rule.Label == match.Label && rule.Does(model.Unlabel) && (id == match.Rule || !isCurrent) {
				found = append(found, rule)
			}
		}
	}
	return found
}

// isUpheld reports whether something still matches for which the account has the label.
func (c *accountCase) isUpheld(val string) bool {
	giver := c.standing(c.onAccount(val)).giver
	return slices.ContainsFunc(c.Matches, func(match Match) bool {
		entries, isCurrent := c.policy.Content[match.Rule]
		gaveItBeforeAnEdit := !isCurrent && giver != nil && giver.Rule == match.Rule
		return match.Label == val && !match.Lapsed &&
			(gaveItBeforeAnEdit || slices.ContainsFunc(entries, rules.ContentRule.LabelsAccount))
	})
}
