package main

import (
	"fmt"
	"strconv"
	"strings"

	"skywatch/internal/config"
	"skywatch/moderate"
	"skywatch/moderate/rules"
	"skywatch/store"
	"skywatch/wire"
)

type checkCommand struct {
	Text     string   `arg:"" optional:"" help:"A text to try as a post, a handle and a profile."`
	Lang     []string `help:"The languages that the post declares. They count if the text's own cannot be detected." placeholder:"CODE"`
	Captured bool     `help:"Instead, score each post rule against the stored posts and their labels."`
}

func (*checkCommand) topics() []config.Topic { return []config.Topic{config.Rules, config.General} }

func (c *checkCommand) Run(a *app) error {
	if (c.Text != "") == c.Captured {
		return config.Errorf(`give either a text, as in skywatch check "free kettles", or --captured`)
	}
	set, err := rules.Load(wire.Rules(a.settings))
	if err != nil {
		return err
	}
	a.log.Info(set.Loaded())
	for _, warning := range set.Warnings {
		a.log.Warn(warning)
	}
	if !set.CanScan() {
		a.log.Warn("there are no rules in " + config.Absolute(a.settings.RulesDir))
	}
	if c.Captured {
		return a.printScores(set)
	}
	findings := set.Check(c.Text, c.Lang)
	if a.screen.IsJSON {
		return a.screen.JSON(findings)
	} else if len(findings) == 0 {
		_, err := fmt.Fprintln(a.screen.Out, "No rule matches.")
		return err
	}
	var rows [][]string
	for _, f := range findings {
		result := "matches: " + strings.Join(f.Actions, ", ")
		if f.DryRun {
			result = "matches, as a dry run: " + strings.Join(f.Actions, ", ")
		}
		if f.Except != "" {
			result = "no match: " + f.Except
		}
		rows = append(rows, []string{f.Where, f.Label, `"` + f.Text + `"`, strings.TrimSuffix(result, ": ")})
	}
	return a.screen.Table([]string{"rule", "label", "found", "result"}, rows)
}

func (a *app) printScores(set *rules.Set) error {
	var scores []rules.Score
	err := a.db().Read(a.ctx, func(tx *store.Tx) (err error) {
		scores, err = moderate.Judge(tx, set)
		return err
	})
	if err != nil {
		return err
	}
	if a.screen.IsJSON {
		return a.screen.JSON(scores)
	}
	var rows [][]string
	for _, s := range scores {
		row := []string{s.Where, s.Label}
		for _, n := range []int{s.Hits, s.Agreed, s.Other, s.Unlabeled, s.Missed} {
			row = append(row, strconv.Itoa(n))
		}
		rows = append(rows, append(row, s.Example))
	}
	return a.screen.Table([]string{"rule", "label", "hits", "agreed", "other label", "unlabeled", "missed",
		"a hit without the label"}, rows)
}
