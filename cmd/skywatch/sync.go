package main

import (
	"skywatch/internal/config"
	"skywatch/sync"
)

type syncCommand struct {
	Cursor      *int64 `help:"Replay every configured stream from this seq. Stored labels are kept." placeholder:"N"`
	NoHydrate   bool   `help:"Take labels only, and leave their subjects queued."`
	RetryNow    bool   `help:"Make all queued work due now."`
	RetryFailed bool   `help:"As --retry-now, and also queue again the work that was given up."`
}

func (*syncCommand) topics() []config.Topic {
	return []config.Topic{config.Labels, config.General, config.Network, config.Blobs}
}

func (c *syncCommand) Run(a *app) error {
	if c.Cursor != nil && *c.Cursor < 0 {
		return config.Errorf("--cursor must be 0 or more")
	}
	options := sync.Options{Cursor: c.Cursor, NoHydrate: c.NoHydrate, RetryNow: c.RetryNow, RetryFailed: c.RetryFailed}
	summary, err := sync.Sync(a.ctx, a.settings, options, a.log)
	if err != nil {
		return err
	}
	if err := a.printSummary(summary); err != nil {
		return err
	}
	return outcomeError(summary.Outcome)
}
