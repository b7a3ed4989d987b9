package moderate

import (
	"fmt"
	"slices"
	"strings"

	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/internal/text"
	"skywatch/moderate/decide"
	"skywatch/store"
)

// Choice picks actions: by their ids, or all those of one rule.
type Choice struct {
	IDs     []int64
	Name    string   // of the rule, or its id
	RuleIDs []string // that the rule files give that name now
}

// PreviewUndo returns what Undo would do.
func PreviewUndo(tx *store.Tx, choice Choice) (decide.Undoing, error) {
	chosen, err := choice.actions(tx)
	if err != nil {
		return decide.Undoing{}, err
	}
	lastSent, err := store.Select[model.Action](tx, "outbox/last_sent", nil)
	return decide.Undo(chosen, lastSent, tx.Now()), err
}

// Undo cancels the chosen actions that wait, and puts the reversals of the others in the outbox.
func Undo(tx *store.Tx, choice Choice) (decide.Undoing, error) {
	undoing, err := PreviewUndo(tx, choice)
	if err != nil {
		return undoing, err
	}
	params := struct {
		Undone, Reversals []model.Action
		Rules             []string
	}{Undone: undoing.Undone, Reversals: undoing.Reversals}
	if choice.Name != "" {
		ids := slices.Concat(choice.RuleIDs, each(undoing.Undone, func(action model.Action) string { return action.Rule }))
		params.Rules = slices.Compact(slices.Sorted(slices.Values(ids)))
	}
	if err := tx.Exec("outbox/undo", params); err != nil {
		return undoing, err
	}
	return undoing, tx.Replan(store.EventPlanner)
}

func (c Choice) actions(tx *store.Tx) ([]model.Action, error) {
	chosen, err := store.Select[model.Action](tx, "outbox/chosen", struct {
		IDs   []int64
		Name  string
		Rules []string
	}{c.IDs, c.Name, append([]string{c.Name}, c.RuleIDs...)})
	if err != nil {
		return nil, err
	}
	for _, id := range c.IDs {
		if !slices.ContainsFunc(chosen, func(action model.Action) bool { return action.ID == id }) {
			return nil, config.Errorf("there is no action %d, so nothing was undone: see `skywatch actions`", id)
		}
	}
	if len(chosen)+len(c.RuleIDs) == 0 {
		return nil, unknownRule(tx, c.Name)
	}
	return chosen, nil
}

func unknownRule(tx *store.Tx, name string) error {
	var known []string
	err := store.Each(tx, "outbox/rules", nil, func(rule struct {
		Name    string
		Actions int
	}) {
		known = append(known, fmt.Sprintf("%s (%d)", text.Excerpt(rule.Name), rule.Actions))
	})
	switch {
	case err != nil:
		return err
	case len(known) == 0:
		return config.Errorf("no rule has any action to undo")
	}
	return config.Errorf("no rule is called %s; those with actions are %s",
		text.Excerpt(name), strings.Join(known[:min(len(known), 50)], ", "))
}
