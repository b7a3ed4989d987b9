package main

import (
	"fmt"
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
	} else if a.json {
		return a.printJSON(map[string]int64{"bytes": info.Size()})
	}
	_, err = fmt.Fprintf(a.stdout, "Rewrote %s: %.1f MB.\n", a.settings.DBPath, float64(info.Size())/1e6)
	return err
}
