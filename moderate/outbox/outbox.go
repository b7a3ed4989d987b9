// Package outbox delivers planned actions, each after a last look at whether it is still right. It sends only what
// it is allowed, and stops as soon as a rule file changes.
package outbox

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/internal/text"
	"skywatch/moderate/decide"
	"skywatch/moderate/rules"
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

// Lists is our copy of the lists, and the plan that rests on it.
type Lists interface {
	// Feeds says what goes into the lists, and whether the plan has caught up with that.
	Feeds() (feeds []decide.Feed, areCurrent bool)
	// Refresh reads the newest items from the owner's server. The step saves them, and plans again.
	Refresh(context.Context) (*fetch.Repo, store.Step, error)
}

// Outbox is one plan's way out: IsDue inside its transaction, and Deliver after the commit.
type Outbox struct {
	Client   *fetch.Client
	DB       store.DB
	Report   *run.Report
	Caps     Caps
	RetryNow bool // it tries a login at once, unless the last one was refused

	Rules        *rules.Set // that the plan was made by
	Labeler      syntax.DID // whose Ozone gets the events
	LabelsReadAt time.Time
	OnlyUndo     bool  // the rules' own events wait
	Lists        Lists // nil if their changes wait
	ListHost     syntax.DID

	channels []channel
	session  *fetch.Session
}

// IsDue reports whether there is anything to send, and so a reason to log in.
func (o *Outbox) IsDue(tx *store.Tx) (bool, error) {
	channels := []channel{&eventChannel{Outbox: o, dueBy: tx.Now(), accounts: newAccountLooks(o.Client, o.Rules)}}
	if o.Lists != nil {
		channels = append(channels, &listChannel{Outbox: o})
	}
	for _, c := range channels {
		batch, err := c.next(tx)
		if err != nil {
			return false, err
		}
		if len(batch) > 0 {
			o.channels = append(o.channels, c)
		}
	}
	return len(o.channels) > 0, nil
}

// Deliver sends actions until none is due or ctx ends, and returns how many it sent. dbCtx is for recording receipts,
// and should outlast ctx. Failures go to the Report.
func (o *Outbox) Deliver(ctx, dbCtx context.Context) (sent int) {
	var err error
	if o.session, err = o.Client.Session(ctx, o.RetryNow); err != nil {
		o.Report.Degrade(fmt.Errorf("actions stay planned: %w", err))
		return 0
	}
	for i, c := range o.channels {
		turn, cancel := run.Part(ctx, 1/float64(len(o.channels)-i))
		n, err := o.drain(turn, dbCtx, c)
		cancel()
		sent += n
		if errors.Is(err, errDown) {
			o.Report.Outage("PDS "+o.Client.PDS, fmt.Errorf("actions stay planned: %w", err))
		} else if err != nil {
			o.Report.Degrade(fmt.Errorf("actions stay planned: %w", err))
		}
		if fetch.IsLoginError(err) {
			break
		}
	}
	return sent
}

// gate is passed just before each write.
func (o *Outbox) gate() error {
	if o.Rules.HasChanged() {
		return errStop
	}
	return nil
}

var errDown = errors.New("the server is down")

// errStop ends a channel's turn with nothing wrong.
var errStop = errors.New("stop")

// drain records a batch as being sent, sends it, and records the receipts together with the next batch. Wherever it is
// killed, the next run finds what may have been sent, and repeats it in a way that has no second effect.
func (o *Outbox) drain(ctx, dbCtx context.Context, c channel) (sent int, failure error) {
	if err := c.prepare(ctx); err != nil {
		if fetch.IsOutOfTime(ctx, err) {
			return 0, nil
		}
		return 0, err
	}
	var done, batch []model.Action
	for {
		err := o.DB.Write(dbCtx, func(tx *store.Tx) (err error) {
			batch = nil
			if err := tx.Exec("outbox/save", done); err != nil || failure != nil || ctx.Err() != nil {
				return err
			}
			if batch, err = c.next(tx); err != nil || len(batch) == 0 {
				return err
			}
			if err := c.claim(tx, batch); err != nil {
				return err
			}
			return tx.Exec("outbox/save", o.allInDoubt(batch))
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

func (o *Outbox) inDoubt(action model.Action) model.Action {
	action.State = model.Sending
	if action.FirstSentAt.IsZero() {
		action.FirstSentAt = o.Report.Now()
	}
	return action
}

func (o *Outbox) allInDoubt(batch []model.Action) (claimed []model.Action) {
	for _, action := range batch {
		claimed = append(claimed, o.inDoubt(action))
	}
	return claimed
}

// dueParams chooses the actions that are due.
type dueParams struct {
	Lists    bool
	Limit    int
	DueBy    time.Time
	OnlyUndo bool
	Ready    []string // each list, label and labeler that may add members, with spaces between
}

// stopsAll returns an error if a failure is the session's, so that no other action would fare better.
func (o *Outbox) stopsAll(failure error) error {
	switch {
	case fetch.IsLoginError(failure):
		return failure
	case fetch.IsPaused(failure):
		o.Report.Warn("actions wait: %v", failure)
		return errStop
	case errors.Is(failure, fetch.ErrNoTime):
		return errStop
	}
	return nil
}

// settle records what came of sending an action. An error means that the next action would fare no better. isUp tells
// an outage, which uses up no attempts, from a fault of this action's own.
func (o *Outbox) settle(
	ctx context.Context, action *model.Action, receipt string, failure error, isUp func(context.Context) error,
) error {
	if failure == nil {
		*action = o.inDoubt(*action)
		action.State, action.Receipt, action.Detail, action.NextTryAt = model.Sent, receipt, "", time.Time{}
		return nil
	}
	if err := o.stopsAll(failure); err != nil {
		return err
	}
	if fetch.StatusOf(failure)/100 != 4 { // no clear refusal, so it may have had its effect
		*action = o.inDoubt(*action)
	}
	if ctx.Err() != nil {
		return errStop
	}
	action.Detail, action.Failures = text.Clip(failure.Error(), 500), action.Failures+1
	if isForbidden(failure) {
		return &forbiddenError{action.ID, action.Kind, failure}
	}
	if err := blame(isUp(ctx), failure); err != nil {
		return err
	}
	action.NextTryAt = o.Report.Now().Add(time.Minute << (2 * action.Attempts))
	action.Attempts++
	if action.Attempts >= maxAttempts {
		action.State, action.NextTryAt = model.GivenUp, time.Time{}
	}
	o.Report.Degrade(fmt.Errorf("action %d (%s) failed, attempt %d of %d: %w",
		action.ID, action.Kind, action.Attempts, maxAttempts, failure))
	return nil
}

func isForbidden(err error) bool {
	code := fetch.StatusOf(err)
	return code == http.StatusUnauthorized || code == http.StatusForbidden
}

// blame returns what a failure says of the server, given how a harmless request to it has fared since. That is nil if
// the fault is the action's own. A server that refuses the account is not down, and waiting would not help.
func blame(check, failure error) error {
	switch {
	case check == nil, fetch.IsLoginError(check):
		return check
	case isForbidden(check):
		return fmt.Errorf("the account in BSKY_HANDLE is refused: add it to the labeler's team in Ozone, "+
			"with the role moderator (%w)", check)
	}
	return fmt.Errorf("%w: %w", errDown, failure)
}

// forbiddenError is the account's role being too low for a kind of action. Logging in again would not help.
type forbiddenError struct {
	id   int64
	kind model.ActionKind
	err  error
}

func (e *forbiddenError) Error() string {
	return fmt.Sprintf("the account in BSKY_HANDLE may not send action %d (%s); check that it is on the team in Ozone, "+
		"with the role moderator: %v", e.id, e.kind, e.err)
}
