package decide

import (
	"cmp"
	"slices"
	"time"

	"skywatch/internal/model"
)

// Verdict is what a last look makes of an action. With no State, it is to be sent.
type Verdict struct {
	State model.ActionState
	Why   string
}

var sentBefore = Verdict{model.Sent, "sent before"}

// Review holds an action against Ozone's rulings on its subject, and on the post that it rests on, newest first. The
// plan went by the database, which is always somewhat old.
func Review(action model.Action, rulings []model.Ruling, now time.Time) Verdict {
	if !action.Kind.IsAdverse() {
		return reviewWithdrawal(action, about(rulings, action.URI, effectLabel(action)), now)
	}
	marks := []mark{{action.URI, action.Val}, {action.URI, effectLabel(action)}}
	if foundIn := action.Reasons().URI; foundIn != action.DID.String() {
		marks = append(marks, mark{foundIn, action.Val}, mark{foundIn, model.TakedownLabel})
	}
	for _, on := range marks {
		if history := about(rulings, on.uri, on.val); len(history) > 0 && overrules(history[0], on.val, action) {
			return Verdict{model.Cancelled, model.Overruled}
		}
	}
	history := about(rulings, action.URI, action.Val)
	needsUnlabeled := action.Kind == model.AddLabel || action.Source == model.ByThreshold
	if !needsUnlabeled || len(history) == 0 || !slices.Contains(history[0].Gave, action.Val) {
		return Verdict{}
	}
	switch last := history[0]; {
	case hasExpired(last, now) && action.EventAt.After(last.Until):
		return Verdict{}
	case !last.IsOurs:
		return Verdict{model.Cancelled, "a moderator has already given this label"}
	case action.Kind == model.AddLabel:
		return sentBefore
	}
	return Verdict{}
}

// effectLabel is the label that shows whether an action has had its effect.
func effectLabel(action model.Action) string {
	if action.Kind == model.Takedown || action.Kind == model.Restore {
		return model.TakedownLabel
	}
	return action.Val
}

// LastRuling returns the ID of the ruling that the action follows, or zero. Reports and comments follow none.
func LastRuling(action model.Action, rulings []model.Ruling) int64 {
	history := about(rulings, action.URI, effectLabel(action))
	if len(history) == 0 || action.Kind == model.Report || action.Kind == model.Comment {
		return 0
	}
	return history[0].ID
}

// LosesStrikes reports whether a person has withdrawn, since the labels were read, one that a threshold may have
// counted.
func LosesStrikes(action model.Action, rulings []model.Ruling, labelsReadAt time.Time) bool {
	counted := action.Reasons().Labels
	return slices.ContainsFunc(rulings, func(ruling model.Ruling) bool {
		isNews := !ruling.IsOurs && ruling.Subject != action.URI && ruling.At.After(labelsReadAt)
		return isNews && slices.ContainsFunc(ruling.Withdrew, func(val string) bool { return slices.Contains(counted, val) })
	})
}

// ForgottenLabels returns our own labels that a threshold's action took for a person's, as after the database was
// restored. Each is the action that gave it, as far as Ozone tells.
func ForgottenLabels(action model.Action, rulings []model.Ruling) (given []model.Action) {
	evidence := action.Reasons()
	for _, ruling := range rulings {
		for _, val := range ruling.Gave {
			if ruling.IsOurs && slices.Contains(evidence.Labels, val) && ruling.Subject != action.URI {
				given = append(given, model.Action{
					Kind: model.AddLabel, URI: ruling.Subject, DID: action.DID, Val: val, Source: cmp.Or(ruling.Source, model.ByText),
					Key: key(model.AddLabel, ruling.Subject, val), FirstSentAt: ruling.At, EventAt: ruling.EventAt,
				})
			}
		}
	}
	if !slices.ContainsFunc(given, func(label model.Action) bool { return slices.Contains(evidence.ByLabel, label.URI) }) {
		return nil
	}
	return given
}

func about(rulings []model.Ruling, subject, val string) []model.Ruling {
	return slices.DeleteFunc(slices.Clone(rulings), func(ruling model.Ruling) bool {
		return ruling.Subject != subject || !slices.Contains(ruling.Gave, val) && !slices.Contains(ruling.Withdrew, val)
	})
}

func overrules(ruling model.Ruling, val string, action model.Action) bool {
	wasKnown := !action.ClearedAt.IsZero() && !ruling.At.After(action.ClearedAt)
	undidIt := ruling.Source == model.ByUndo && !action.EventAt.After(ruling.At)
	return slices.Contains(ruling.Withdrew, val) && !wasKnown && (!ruling.IsOurs || undidIt)
}

func hasExpired(ruling model.Ruling, now time.Time) bool {
	return !ruling.Until.IsZero() && !ruling.Until.After(now)
}

// reviewWithdrawal lets us take back only what we alone have done since it was last taken back.
func reviewWithdrawal(action model.Action, history []model.Ruling, now time.Time) Verdict {
	ended := slices.IndexFunc(history, func(ruling model.Ruling) bool {
		return slices.Contains(ruling.Withdrew, effectLabel(action))
	})
	switch {
	case len(history) == 0:
		return Verdict{model.Cancelled, "Ozone does not show that skywatch did this"}
	case ended == 0 && history[0].IsOurs:
		return sentBefore
	case ended == 0:
		return Verdict{model.Cancelled, "a person has already taken this back"}
	case ended > 0:
		history = history[:ended]
	}
	for i, ruling := range history {
		switch isReplaced := i > 0 && hasExpired(ruling, now); {
		case isReplaced:
		case !ruling.IsOurs:
			return Verdict{model.Cancelled, "a person has done this too, so it stays"}
		case action.Source == model.ByText && ruling.Source != "" && ruling.Source != model.ByText:
			return Verdict{model.Cancelled, "another kind of rule gave this label"}
		}
	}
	return Verdict{}
}
