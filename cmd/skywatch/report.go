package main

import (
	"skywatch/dataset"
	"skywatch/internal/config"
)

type reportCommand struct {
	File string `arg:"" help:"The HTML file to write."`
}

func (*reportCommand) topics() []config.Topic { return []config.Topic{config.General} }

func (c *reportCommand) Run(a *app) error {
	c.File = a.outputPath(c.File)
	if err := dataset.Report(a.ctx, a.db(), a.settings.OwnLabeler, c.File); err != nil {
		return err
	} else if a.screen.IsJSON {
		return a.screen.JSON(map[string]string{"file": c.File})
	}
	return a.screen.Say("Wrote %s. Open it in a browser.", a.screen.Path(c.File))
}
