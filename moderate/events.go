package moderate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"skywatch/internal/model"
	"skywatch/store"
)

const eventBatch = 25 // of each kind

// eventChannel sends labels, reports, comments and takedowns to Ozone, within the daily caps.
type eventChannel struct {
	*Moderator
	forbidden []model.ActionKind
}

func (c *eventChannel) next(tx *store.Tx) ([]model.Action, error) {
	due, err := dueActions(tx, false, eventBatch)
	if err != nil || len(due) == 0 {
		return nil, err
	}
	if c.Labeler == "" {
		c.Reporter.Degrade(errors.New("actions stay planned: set LABELER_DID to the labeler whose Ozone gets them"))
		return nil, nil
	}
	used, err := store.One[spent](tx, "outbox/spent", at())
	return slices.DeleteFunc(due, func(action model.Action) bool {
		settings := c.Settings
		count, limit, name := &used.Reports, settings.MaxDailyReports, "MAX_DAILY_REPORTS"
		switch action.Kind {
		case model.AddLabel, model.Unlabel:
			count, limit, name = &used.Labels, settings.MaxDailyLabels, "MAX_DAILY_LABELS"
		case model.Takedown:
			count, limit, name = &used.Takedowns, settings.MaxDailyTakedowns, "MAX_DAILY_TAKEDOWNS"
		}
		isCounted := model.Now().Sub(action.FirstSentAt).Hours() < 24
		switch {
		case slices.Contains(c.forbidden, action.Kind):
			return true
		case limit > 0 && isCounted:
			return false
		case *count >= limit:
			c.Reporter.Warn("the daily cap %s=%d is reached, and the rest wait: see `skywatch actions`", name, limit)
			return true
		}
		*count++
		return false
	}), err
}

func (*eventChannel) prepare(context.Context) error { return nil }

// claim counts against today's cap what was first tried on an earlier day.
func (*eventChannel) claim(_ *store.Tx, batch []model.Action) error {
	for i, action := range batch {
		if !action.FirstSentAt.IsZero() && model.Now().Sub(action.FirstSentAt).Hours() >= 24 {
			batch[i].FirstSentAt = model.Now()
		}
	}
	return nil
}

func (c *eventChannel) send(ctx context.Context, batch []model.Action) error {
	isUp := func(ctx context.Context) error { return c.session.CheckOzone(ctx, c.Labeler) }
	for i := range batch {
		if slices.Contains(c.forbidden, batch[i].Kind) {
			continue
		}
		var receipt string
		var failure error
		mayEmit := true
		if batch[i].Kind == model.Unlabel {
			mayEmit, failure = c.session.OwnsLabel(ctx, c.Labeler, batch[i])
		}
		if mayEmit {
			receipt, failure = c.session.Emit(ctx, c.Labeler, batch[i])
		} else if failure == nil {
			batch[i].State, batch[i].Detail = model.Cancelled, "a person has given or withdrawn this label too"
			continue
		}
		err := c.settle(ctx, &batch[i], receipt, failure, isUp)
		if refusal, ok := errors.AsType[*forbiddenError](err); ok {
			c.Reporter.Degrade(refusal)
			c.forbidden = append(c.forbidden, refusal.kind)
		} else if err != nil {
			return fmt.Errorf("events for Ozone: %w", err)
		}
	}
	return nil
}
