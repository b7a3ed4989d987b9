package decide

import (
	"fmt"
	"slices"
	"time"

	"skywatch/internal/model"
)

// Undoing is what comes of undoing some actions.
type Undoing struct {
	Reversals []model.Action `json:"reversals"` // new actions, for labels and takedowns that may have been sent
	Cancelled []model.Action `json:"cancelled"` // they were still waiting
	Lasting   []model.Action `json:"lasting"`   // reports and comments, which cannot be unsent
	Skipped   []model.Action `json:"skipped"`   // list changes, withdrawals, and what was undone or taken back before
	Undone    []model.Action `json:"-"`         // all that must not be planned again
}

// Undo sorts the chosen actions. A label that one of lastSent has since replaced or withdrawn is left alone.
func Undo(chosen, lastSent []model.Action, now time.Time) Undoing {
	none := []model.Action{}
	u := Undoing{Reversals: none, Cancelled: none, Lasting: none, Skipped: none}
	lastID := map[mark]int64{}
	for _, action := range lastSent {
		lastID[mark{action.URI, action.Val}] = action.ID
	}
	for _, action := range chosen {
		mayBeSent, isNote := !action.FirstSentAt.IsZero(),
			slices.Contains([]model.ActionKind{model.Report, model.Comment}, action.Kind)
		isOver := !action.UndoneAt.IsZero() ||
			action.Kind == model.AddLabel && lastID[mark{action.URI, action.Val}] > action.ID
		if isOver || !action.Kind.IsAdverse() || action.Kind == model.ListAdd || !mayBeSent && !action.State.IsOpen() {
			u.Skipped = append(u.Skipped, action)
			continue
		}
		u.Undone = append(u.Undone, action)
		if action.State.IsOpen() {
			u.Cancelled = append(u.Cancelled, action)
		}
		if mayBeSent && isNote {
			u.Lasting = append(u.Lasting, action)
		} else if mayBeSent {
			u.Reversals = append(u.Reversals, reversal(action, now))
		}
	}
	return u
}

func reversal(action model.Action, now time.Time) model.Action {
	kind := model.Unlabel
	if action.Kind == model.Takedown {
		kind = model.Restore
	}
	return model.Action{
		State: model.Planned, Kind: kind, URI: action.URI, CID: action.CID, DID: action.DID, Val: action.Val,
		Source: model.ByUndo, Rule: action.Rule, RuleName: action.RuleName, Key: key("undo", action.ID, action.Key),
		PlannedAt: now,
		Comment:   stamp(now, "A moderator has undone this automatic action."),
		Evidence:  model.Evidence{Why: fmt.Sprint("undoes action ", action.ID)}.JSON(),
	}
}
