package main

import (
	"skywatch/internal/config"
	"skywatch/upkeep"
)

type importCommand struct {
	File string `arg:"" help:"A skywatch-tail database, which is only read. Stop that tool first."`
}

func (*importCommand) topics() []config.Topic { return []config.Topic{config.General} }

func (c *importCommand) Run(a *app) error {
	added, err := upkeep.Import(a.ctx, a.settings, c.File)
	if err != nil {
		return err
	}
	if a.json {
		return a.printJSON(added)
	}
	return a.say("Imported %s, %s and %s. %s and %s are queued: run `skywatch sync --until-caught-up`.",
		plural(added.Labels, "label"), plural(added.Posts, "post"), plural(added.Profiles, "profile"),
		plural(added.Queued, "subject"), plural(added.QueuedBlobs, "blob"))
}
