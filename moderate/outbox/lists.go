package outbox

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
	"skywatch/store"
)

// A PDS allows an account 5,000 points an hour and 35,000 a day. Some are left for what else the account writes.
const (
	hourlyPoints = 4800
	dailyPoints  = 33_600
	pointsToAdd  = 3
	writeBatch   = 200
	singlesBatch = 10 // points are spent for a whole batch, also if its first write ends the run
)

// listChannel writes list items. New ones go in batches. One that may have been written, or whose batch failed, goes
// alone, by a call that is safe to repeat.
type listChannel struct {
	*Outbox
	replan store.Step // with what prepare has just read
}

func points(action model.Action) int {
	if action.Kind == model.ListRemove {
		return 1
	}
	return pointsToAdd
}

func (c *listChannel) next(tx *store.Tx) ([]model.Action, error) {
	if c.replan != nil {
		if err := c.replan(tx); err != nil {
			return nil, err
		}
	}
	feeds, areCurrent := c.Lists.Feeds()
	if !areCurrent {
		return nil, nil
	}
	params := dueParams{Lists: true, Limit: writeBatch, DueBy: c.Report.Now()}
	for _, f := range feeds {
		for _, src := range f.Ready {
			params.Ready = append(params.Ready, f.List+" "+f.Label+" "+src)
		}
	}
	due, err := store.Select[model.Action](tx, "outbox/due", params)
	if err != nil {
		return nil, err
	}
	if due, err = c.admit(tx, due, writeBatch); err != nil || len(due) == 0 {
		return nil, err
	}
	if until := c.Client.WritesResumeAt(); until.After(time.Now()) {
		c.Report.Warn("the PDS has paused writes until %s, and list changes wait", until.Format(time.RFC3339))
		return nil, nil
	}
	used, err := store.One[struct{ HourPoints, DayPoints int }](tx, "outbox/spent", nil)
	left := min(hourlyPoints-used.HourPoints, dailyPoints-used.DayPoints)
	for i, action := range due {
		if action.State != due[0].State || action.State == model.Sending && i == singlesBatch {
			return due[:i], err
		}
		left -= points(action)
		if left < 0 {
			c.Report.Warn("the account has made as many changes as its server allows for now (its write points are spent), " +
				"and the remaining list changes wait")
			return due[:i], err
		}
	}
	return due, err
}

func (c *listChannel) prepare(ctx context.Context) error {
	if c.session.DID() != c.ListHost {
		return fmt.Errorf("DID is %s, but BSKY_HANDLE logs in as %s: only a list's owner can change it",
			c.ListHost, c.session.DID())
	}
	home, replan, err := c.Lists.Refresh(ctx)
	if err != nil {
		return fmt.Errorf("read the lists: %w", err)
	}
	c.replan = replan
	return c.session.CheckHome(ctx, home)
}

// claim chooses the rkeys, and spends the points before the PDS does: it charges for a failed write too.
func (c *listChannel) claim(tx *store.Tx, batch []model.Action) error {
	clock, total := syntax.NewTIDClock(rand.UintN(1024)), 0
	for i := range batch {
		total += points(batch[i])
		if batch[i].Rkey == "" {
			batch[i].Rkey = clock.Next().String()
		}
	}
	return tx.Exec("outbox/spend", struct{ Points int }{total})
}

func (c *listChannel) send(ctx context.Context, batch []model.Action) error {
	c.replan = nil
	if batch[0].State == model.Planned {
		return c.sendTogether(ctx, batch)
	}
	for i := range batch {
		if err := c.gate(); err != nil {
			return err
		}
		failure := c.session.WriteItem(ctx, batch[i])
		if err := c.settle(ctx, &batch[i], batch[i].Rkey, failure, c.session.CheckPDS); err != nil {
			return fmt.Errorf("list items for the PDS: %w", err)
		}
	}
	return nil
}

func (c *listChannel) sendTogether(ctx context.Context, batch []model.Action) error {
	if err := c.gate(); err != nil {
		return err
	}
	claimed := c.allInDoubt(batch)
	failure := c.session.WriteItems(ctx, claimed)
	if err := c.stopsAll(failure); err != nil { // nothing was written
		return err
	}
	copy(batch, claimed)
	if failure == nil {
		for i := range batch {
			batch[i].State, batch[i].Receipt = model.Sent, batch[i].Rkey
		}
	} else if ctx.Err() == nil && c.session.CheckPDS(ctx) != nil {
		return fmt.Errorf("list items for the PDS: %w: %w", errDown, failure)
	}
	return nil
}
