package main

import (
	"time"

	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/scan"
	"skywatch/wire"
)

type scanCommand struct {
	Since string `help:"Start here instead of at the cursor: a time ago such as 10m, or a time such as 2026-01-02T15:04:05Z." placeholder:"TIME"`
}

func (*scanCommand) topics() []config.Topic {
	return []config.Topic{config.Scanning, config.General, config.Network, config.Rules, config.Actions}
}

func (c *scanCommand) Run(a *app) error {
	since, err := parseMoment("--since", c.Since)
	if err != nil {
		return err
	}
	if since.After(time.Now()) {
		return config.Errorf("--since %s is in the future", c.Since)
	}
	return a.makeRun(func(settings *config.Settings) (model.Run, error) {
		return scan.Scan(a.ctx, wire.Scan(settings), since, a.log)
	}, false)
}
