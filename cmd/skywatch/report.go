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
	if err := dataset.Report(a.ctx, a.settings, c.File); err != nil {
		return err
	} else if a.json {
		return a.printJSON(map[string]string{"file": c.File})
	}
	return a.say("Wrote %s. Open it in a browser.", a.shownPath(c.File))
}
