package main

import (
	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/screen"
	"skywatch/sync"
	"skywatch/wire"
)

type syncCommand struct {
	UntilCaughtUp bool   `help:"Read every label, and then fetch all their content, newest first. It commits as it goes."`
	Cursor        *int64 `help:"Read every labeler again from this label number; 0 is the start. Stored labels are kept." placeholder:"N"`
	NoHydrate     bool   `help:"Take labels only, and fetch their posts and profiles in a later run."`
	RetryNow      bool   `help:"Retry all queued work now, and give labelers that were down the full time to answer."`
	RetryFailed   bool   `help:"As --retry-now, and also queue again the work that was given up and the images that could not be hashed."`
	RereadLists   bool   `help:"Read the lists in full now, instead of once a day."`
	ForcePrune    bool   `help:"Let prune remove most of a list's members."`
}

func (*syncCommand) topics() []config.Topic {
	return []config.Topic{config.Labels, config.General, config.Network, config.Blobs, config.Rules, config.Actions}
}

func (c *syncCommand) Run(a *app) error {
	if c.Cursor != nil && *c.Cursor < 0 {
		return config.Errorf("--cursor must be 0 or more")
	}
	options := sync.Options{
		UntilCaughtUp: c.UntilCaughtUp, Cursor: c.Cursor, NoHydrate: c.NoHydrate, RetryNow: c.RetryNow,
		RetryFailed: c.RetryFailed,
		RereadLists: c.RereadLists, ForcePrune: c.ForcePrune,
	}
	return a.makeRun(func(settings *config.Settings) (model.Run, error) {
		if c.UntilCaughtUp {
			options.Meter = &run.Meter{}
			defer screen.ShowProgress(options.Meter, !c.NoHydrate, a.log)()
		}
		return sync.Sync(a.ctx, wire.Sync(settings), options, a.log)
	}, c.UntilCaughtUp)
}
