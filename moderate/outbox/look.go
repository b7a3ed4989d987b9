package outbox

import (
	"context"
	"errors"
	"fmt"
	"time"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/moderate/decide"
)

// look is the result of checking an action against the network, just before it is sent.
type look struct {
	decide.Verdict
	lastRuling int64
}

// doubtError is a reason to wait that is no fault of Ozone's.
type doubtError struct{ error }

func (e doubtError) Unwrap() error { return e.error }

// lookAgain asks Ozone whether a person has had a say, and the account whether it still shows what was matched.
func (c *eventChannel) lookAgain(ctx context.Context, action model.Action) (look, error) {
	rulings, err := c.rulings(ctx, action)
	switch hasNoHistory := errors.Is(err, fetch.ErrNoHistory); {
	case hasNoHistory && action.Source == model.ByUndo:
		return look{}, nil
	case hasNoHistory && !action.Kind.IsAdverse():
		return look{Verdict: decide.Verdict{State: model.Cancelled, Why: "the labeler cannot tell who gave this label"}}, nil
	case hasNoHistory:
		c.Report.Warn("Ozone's history cannot be read, so only the stored labels show what a moderator has overruled: %v",
			err)
	case err != nil:
		return look{}, err
	}
	seen := look{decide.Review(action, rulings, c.Report.Now()), decide.LastRuling(action, rulings)}
	switch {
	case seen.State != "":
		return seen, nil
	case action.Kind == model.Unlabel && action.Source == model.ByText && c.accounts.matchesOtherRule(ctx, action):
		return look{}, doubtError{errors.New("the account still matches another rule with that label")}
	case !action.Kind.IsAdverse() || action.Reasons().URI != action.DID.String():
		return seen, nil
	}
	isShown, err := c.accounts.shows(ctx, action)
	if err != nil {
		return look{}, doubtError{
			fmt.Errorf("a later run will check again whether %s still has that %s: %w", action.DID, action.Reasons().Field, err),
		}
	}
	if !isShown {
		seen.Verdict = decide.Verdict{State: model.Dropped, Why: "the account no longer shows it"}
	}
	return seen, nil
}

// rulings are those on the action's subject, and on the post that it rests on.
func (c *eventChannel) rulings(ctx context.Context, action model.Action) ([]model.Ruling, error) {
	rulings, err := c.session.Rulings(ctx, c.Labeler, action.URI)
	switch foundIn := action.Reasons().URI; {
	case err != nil:
		return nil, err
	case foundIn != "" && foundIn != action.URI:
		more, err := c.session.Rulings(ctx, c.Labeler, foundIn)
		return append(rulings, more...), err
	case action.Source == model.ByThreshold:
		return rulings, c.checkStrikes(ctx, action)
	}
	return rulings, nil
}

// checkStrikes returns a doubtError if the posts behind a threshold's action must be counted again.
func (c *eventChannel) checkStrikes(ctx context.Context, action model.Action) error {
	since := c.LabelsReadAt
	if from := action.Reasons().From.Add(-time.Minute); from.Before(since) || since.IsZero() {
		since = from
	}
	recent, err := c.session.RulingsSince(ctx, c.Labeler, action.DID, since)
	if err != nil {
		return err
	}
	if !c.LabelsReadAt.IsZero() && decide.LosesStrikes(action, recent, c.LabelsReadAt) {
		return doubtError{
			errors.New("a moderator has withdrawn the label of one of its posts, and the next sync will count again"),
		}
	}
	if forgotten := decide.ForgottenLabels(action, recent); len(forgotten) > 0 {
		c.forgotten = append(c.forgotten, forgotten...)
		return doubtError{
			errors.New("skywatch itself labeled some of its posts, and the next run will count those by when they were posted"),
		}
	}
	return nil
}
