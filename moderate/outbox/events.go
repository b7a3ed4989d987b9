package outbox

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/internal/text"
	"skywatch/store"
)

const (
	eventsOfAKind = 25 // from each rule, in one batch
	eventBatch    = 100
)

// eventChannel sends labels, reports, comments and takedowns to Ozone, within the daily caps.
type eventChannel struct {
	*Outbox
	dueBy     time.Time // so that what is put off is not tried again in the same run
	forbidden []model.ActionKind
	accounts  accountLooks
	forgotten []model.Action // our labels that Ozone has shown in this run, and the database lacked
}

func (c *eventChannel) next(tx *store.Tx) ([]model.Action, error) {
	if err := tx.Exec("outbox/adopt", c.forgotten); err != nil {
		return nil, err
	}
	due, err := store.Select[model.Action](tx, "outbox/due",
		dueParams{Limit: eventsOfAKind, DueBy: c.dueBy, OnlyUndo: c.OnlyUndo})
	if err != nil || len(due) == 0 {
		return nil, err
	}
	if c.Labeler == "" {
		c.Report.Degrade(errors.New("actions stay planned: set LABELER_DID to the labeler whose Ozone gets them"))
		return nil, nil
	}
	isRefused := func(action model.Action) bool { return slices.Contains(c.forbidden, action.Kind) }
	return c.admit(tx, slices.DeleteFunc(due, isRefused), eventBatch)
}

func (*eventChannel) prepare(context.Context) error { return nil }

// claim counts against today's cap what was first tried on an earlier day.
func (c *eventChannel) claim(_ *store.Tx, batch []model.Action) error {
	for i, action := range batch {
		if !action.FirstSentAt.IsZero() && c.Report.Now().Sub(action.FirstSentAt).Hours() >= 24 {
			batch[i].FirstSentAt = c.Report.Now()
		}
	}
	return nil
}

func (c *eventChannel) send(ctx context.Context, batch []model.Action) error {
	c.accounts.forget()
	for i := range batch {
		if slices.Contains(c.forbidden, batch[i].Kind) {
			continue
		}
		err := c.sendOne(ctx, &batch[i])
		if refusal, ok := errors.AsType[*forbiddenError](err); ok {
			c.Report.Degrade(refusal)
			c.forbidden = append(c.forbidden, refusal.kind)
		} else if err != nil {
			return fmt.Errorf("events for Ozone: %w", err)
		}
	}
	return nil
}

func (c *eventChannel) sendOne(ctx context.Context, action *model.Action) error {
	seen, failure := c.lookAgain(ctx, *action)
	switch {
	case failure != nil:
		return c.putOff(ctx, action, failure)
	case seen.State == model.Sent:
		return c.settle(ctx, action, seen.Why, nil, nil)
	case seen.State != "":
		action.State, action.Detail, action.NextTryAt = seen.State, seen.Why, (time.Time{})
		if !action.FirstSentAt.IsZero() {
			action.Detail += "; it may have been sent before that"
		}
		return nil
	}
	if err := c.gate(); err != nil {
		return err
	}
	receipt, failure := c.session.Emit(ctx, c.Labeler, *action, seen.lastRuling)
	return c.settle(ctx, action, receipt, failure, c.checkOzone)
}

func (c *eventChannel) checkOzone(ctx context.Context) error {
	return c.session.CheckOzone(ctx, c.Labeler)
}

// putOff makes an action wait whose last look failed. That uses up no attempt. The next runs look again, and after a
// few of those the pauses grow.
func (c *eventChannel) putOff(ctx context.Context, action *model.Action, failure error) error {
	const eagerLooks = 5
	_, isDoubt := errors.AsType[doubtError](failure)
	switch {
	case fetch.IsOutOfTime(ctx, failure):
		return errStop
	case isDoubt:
		c.Report.Warn("action %d (%s) waits: %v", action.ID, action.Kind, failure)
	default:
		if err := c.stopsAll(failure); err != nil {
			return err
		}
		if err := blame(c.checkOzone(ctx), failure); err != nil {
			return err
		}
		c.Report.Degrade(fmt.Errorf("action %d (%s) waits, because Ozone cannot be asked about its subject: %w",
			action.ID, action.Kind, failure))
	}
	action.Detail, action.NextTryAt = text.Clip(failure.Error(), 500), c.Report.Now()
	action.Failures++
	if action.Failures > eagerLooks {
		action.NextTryAt = action.NextTryAt.Add(min(time.Minute<<min(action.Failures-eagerLooks, 11), 24*time.Hour))
	}
	return nil
}
