package main

import (
	"errors"
	"fmt"
	"time"

	"skywatch/internal/config"
	"skywatch/screen"
	"skywatch/wire"
)

type statusCommand struct {
	MaxAge string `help:"Exit 1 unless a run has ended well within this time, such as 15m." placeholder:"TIME"`
}

func (*statusCommand) topics() []config.Topic { return []config.Topic{config.General} }

func (c *statusCommand) Run(a *app) (err error) {
	maxAge, err := parseAge("--max-age", c.MaxAge)
	if err != nil {
		return err
	}
	status := wire.Monitor(a.settings).Load(a.ctx)
	if a.ctx.Err() != nil {
		return a.ctx.Err()
	}
	if a.screen.IsJSON {
		err = a.screen.JSON(status)
	} else {
		err = a.screen.Status(status, a.settings.DBPath)
	}
	if status.DatabaseError != "" {
		err = errors.Join(err, errors.New(status.DatabaseError))
	}
	for _, command := range scheduledRuns(a.settings) {
		if last := status.LastSuccess(command); maxAge > 0 && time.Since(last).Abs() > maxAge {
			err = errors.Join(err,
				fmt.Errorf("no %s has ended well within %s; the last that did: %s", command, maxAge, screen.Ago(last)))
		}
	}
	return err
}
