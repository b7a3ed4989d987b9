package main

import (
	"skywatch/internal/config"
	"skywatch/screen"
	"skywatch/wire"
)

type importCommand struct {
	File string `arg:"" help:"A skywatch-tail database, which is only read. Stop that tool first."`
}

func (*importCommand) topics() []config.Topic { return []config.Topic{config.General} }

func (c *importCommand) Run(a *app) error {
	added, err := wire.Archive(a.settings).Import(a.ctx, c.File)
	if err != nil {
		return err
	}
	if a.screen.IsJSON {
		return a.screen.JSON(added)
	}
	return a.screen.Say("Imported %s, %s and %s. %s and %s are queued: run `skywatch sync --until-caught-up`.",
		screen.Plural(added.Labels, "label"), screen.Plural(added.Posts, "post"), screen.Plural(added.Profiles, "profile"),
		screen.Plural(added.Queued, "subject"), screen.Plural(added.QueuedBlobs, "blob"))
}
