package main

import (
	"os"

	"skywatch/internal/config"
)

type compactCommand struct{}

func (*compactCommand) topics() []config.Topic { return []config.Topic{config.General} }

func (*compactCommand) Run(a *app) error {
	if err := a.db().Compact(a.ctx); err != nil {
		return err
	}
	info, err := os.Stat(a.settings.DBPath)
	if err != nil {
		return err
	} else if a.screen.IsJSON {
		return a.screen.JSON(map[string]int64{"bytes": info.Size()})
	}
	return a.screen.Say("Rewrote %s: %.1f MB.", a.screen.Path(a.settings.DBPath), float64(info.Size())/1e6)
}
