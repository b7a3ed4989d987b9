package moderate

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/internal/text"
	"skywatch/store"
)

const maxAttempts = 6

// channel is one way out of the outbox: Ozone's events, or the PDS's list items.
type channel interface {
	// next chooses the actions to send now, within the channel's allowances.
	next(tx *store.Tx) ([]model.Action, error)
	// prepare is called once, logged in, before the first batch.
	prepare(ctx context.Context) error
	// claim readies a batch inside the transaction that records it as being sent.
	claim(tx *store.Tx, batch []model.Action) error
	// send sets each action's outcome, and leaves alone those that it did not try. An error ends the channel's turn.
	send(ctx context.Context, batch []model.Action) error
}

// Outbox is the part of the outbox that is due.
type Outbox struct {
	moderator *Moderator
	channels  []channel
}

// Due looks at the outbox after Plan. It returns nil if there is nothing to send, and so no reason to log in.
func (m *Moderator) Due(tx *store.Tx) (*Outbox, error) {
	if m.IsHeld {
		return nil, nil
	}
	isReady := m.own.Unready == ""
	channels := []channel{&eventChannel{
		Moderator: m, onlyUndo: !isReady || !m.Rules.HasEvents() || m.eventsAreStale(), dueBy: model.Now(),
		accounts: newAccountLooks(m.Client, m.Rules),
	}}
	if len(m.Rules.Lists) > 0 && m.listsReady() && isReady {
		channels = append(channels, &listChannel{Moderator: m})
	}
	outbox := &Outbox{moderator: m}
	for _, c := range channels {
		batch, err := c.next(tx)
		if err != nil {
			return nil, err
		}
		if len(batch) > 0 {
			outbox.channels = append(outbox.channels, c)
		}
	}
	if len(outbox.channels) == 0 {
		return nil, nil
	}
	return outbox, nil
}

// Deliver sends actions until none is due or ctx ends, and returns how many it sent. dbCtx is for recording receipts,
// and should outlast ctx. Failures go to the Reporter.
func (o *Outbox) Deliver(ctx, dbCtx context.Context) (sent int) {
	m := o.moderator
	var err error
	if m.session, err = m.Client.Session(ctx, m.RetryNow); err != nil {
		m.Reporter.Degrade(fmt.Errorf("actions stay planned: %w", err))
		return 0
	}
	for i, c := range o.channels {
		deadline, _ := ctx.Deadline()
		turn, cancel := context.WithTimeout(ctx, time.Until(deadline)/time.Duration(len(o.channels)-i))
		n, err := m.drain(turn, dbCtx, c)
		if sent += n; errors.Is(err, errDown) {
			m.Reporter.Outage("PDS "+m.Settings.PDS, fmt.Errorf("actions stay planned: %w", err))
		} else if err != nil {
			m.Reporter.Degrade(fmt.Errorf("actions stay planned: %w", err))
		}
		cancel()
		if _, noLogin := errors.AsType[*fetch.LoginError](err); noLogin {
			break
		}
	}
	return sent
}

var errDown = errors.New("the server is down")

// errStop ends a channel's turn with nothing wrong.
var errStop = errors.New("stop")

// drain records a batch as being sent, sends it, and records the receipts together with the next batch. Wherever it is
// killed, the next run finds what may have been sent, and repeats it in a way that has no second effect.
func (m *Moderator) drain(ctx, dbCtx context.Context, c channel) (sent int, failure error) {
	if err := c.prepare(ctx); err != nil {
		if outOfTime(ctx, err) {
			return 0, nil
		}
		return 0, err
	}
	var done, batch []model.Action
	for {
		err := m.DB.Write(dbCtx, func(tx *store.Tx) (err error) {
			batch = nil
			if err := saveActions(tx, done); err != nil || failure != nil || ctx.Err() != nil {
				return err
			}
			if batch, err = c.next(tx); err != nil || len(batch) == 0 {
				return err
			}
			if err := c.claim(tx, batch); err != nil {
				return err
			}
			return saveActions(tx, each(batch, inDoubt))
		})
		if err != nil || len(batch) == 0 {
			return sent, errors.Join(err, unlessStop(failure))
		}
		failure, done = c.send(ctx, batch), batch
		for _, action := range done {
			if action.State == model.Sent {
				sent++
			}
		}
	}
}

func unlessStop(err error) error {
	if errors.Is(err, errStop) {
		return nil
	}
	return err
}

func inDoubt(action model.Action) model.Action {
	if action.State = model.Sending; action.FirstSentAt.IsZero() {
		action.FirstSentAt = model.Now()
	}
	return action
}

func saveActions(tx *store.Tx, actions []model.Action) error {
	_, err := store.Merge(tx, "staged_actions", actions, "outbox/save", at())
	return err
}

func at() struct{ Now time.Time } { return struct{ Now time.Time }{model.Now()} }

// dueParams chooses the actions that are due.
type dueParams struct {
	Lists    bool
	Limit    int
	DueBy    time.Time
	OnlyUndo bool
	Ready    []string // each list, label and labeler that may add members, with spaces between
}

// stopsAll returns an error if a failure is the session's, so that no other action would fare better.
func (m *Moderator) stopsAll(failure error) error {
	_, noLogin := errors.AsType[*fetch.LoginError](failure)
	switch {
	case noLogin:
		return failure
	case fetch.IsPaused(failure):
		m.Reporter.Warn("actions wait: %v", failure)
		return errStop
	case errors.Is(failure, fetch.ErrNoTime):
		return errStop
	}
	return nil
}

// settle records what came of sending an action. An error means that the next action would fare no better. isUp tells
// an outage, which uses up no attempts, from a fault of this action's own.
func (m *Moderator) settle(ctx context.Context, action *model.Action, receipt string, failure error, isUp func(context.Context) error) error {
	if failure == nil {
		*action = inDoubt(*action)
		action.State, action.Receipt, action.Detail, action.NextTryAt = model.Sent, receipt, "", time.Time{}
		return nil
	}
	if err := m.stopsAll(failure); err != nil {
		return err
	}
	code := fetch.StatusOf(failure)
	if code/100 != 4 { // no clear refusal, so it may have had its effect
		*action = inDoubt(*action)
	}
	if ctx.Err() != nil {
		return errStop
	}
	action.Detail, action.Failures = text.Clip(failure.Error(), 500), action.Failures+1
	if slices.Contains([]int{http.StatusUnauthorized, http.StatusForbidden}, code) {
		return &forbiddenError{action.ID, action.Kind, failure}
	}
	if isUp(ctx) != nil {
		return fmt.Errorf("%w: %w", errDown, failure)
	}
	action.NextTryAt = model.Now().Add(time.Minute << (2 * action.Attempts))
	if action.Attempts++; action.Attempts >= maxAttempts {
		action.State, action.NextTryAt = model.GivenUp, time.Time{}
	}
	m.Reporter.Degrade(fmt.Errorf("action %d (%s) failed, attempt %d of %d: %w", action.ID, action.Kind, action.Attempts, maxAttempts, failure))
	return nil
}

// forbiddenError is the account's role being too low for a kind of action. Logging in again would not help.
type forbiddenError struct {
	id   int64
	kind model.ActionKind
	err  error
}

func (e *forbiddenError) Error() string {
	return fmt.Sprintf("the account in BSKY_HANDLE may not send action %d (%s); check its role in Ozone: %v", e.id, e.kind, e.err)
}
