package main

import (
	"time"

	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/scan"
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
	return a.makeRun(func(settings *config.Settings) (model.Run, error) { return scan.Scan(a.ctx, settings, since, a.log) })
}

// parseMoment reads a date, a time, or a duration before now. An empty value is the zero time.
func parseMoment(flag, value string) (time.Time, error) {
	if value == "" {
		return time.Time{}, nil
	}
	if ago, err := config.ParseDuration(value); err == nil {
		return model.Now().Add(-ago), nil
	}
	if moment := model.ParseTime(value); moment.Unix() > 0 {
		return moment, nil
	}
	return time.Time{}, config.Errorf("%s %s: use a time ago such as 10m or 30d, or a UTC date such as 2026-01-02 or 2026-01-02T15:04", flag, value)
}
