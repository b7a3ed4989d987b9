package main

import (
	"os"

	"skywatch/internal/config"
	"skywatch/moderate"
	"skywatch/moderate/decide"
	"skywatch/moderate/rules"
	"skywatch/screen"
	"skywatch/store"
	"skywatch/wire"
)

type undoActions struct {
	IDs  []int64 `arg:"" optional:"" name:"id" help:"The actions' ids."`
	Rule string  `help:"Every action of the rule with this name, or with this id from actions --json." placeholder:"NAME"`
	Yes  bool    `help:"Do not ask first."`
}

func (*undoActions) topics() []config.Topic { return []config.Topic{config.General, config.Rules} }

func (c *undoActions) Run(a *app) error {
	if (len(c.IDs) > 0) == (c.Rule != "") {
		return config.Errorf("give either ids from `skywatch actions`, or --rule NAME")
	}
	choice := moderate.Choice{IDs: c.IDs, Name: c.Rule}
	if c.Rule != "" {
		if set, err := rules.Load(wire.Rules(a.settings)); err != nil {
			a.log.Warn("the rule files cannot be read, so only the names stored with the actions count", "error", err)
		} else {
			choice.RuleIDs = set.IDsNamed(c.Rule)
		}
	}
	if !c.Yes {
		if err := a.askToUndo(choice); err != nil {
			return err
		}
	}
	var undoing decide.Undoing
	err := a.whenFree(func() error {
		return a.db().Edit(a.ctx, func(tx *store.Tx) (err error) {
			undoing, err = moderate.Undo(tx, choice)
			return err
		})
	})
	if err != nil {
		return err
	}
	if len(choice.RuleIDs) > 0 {
		a.log.Warn(`the rule is still in your files, and acts on what it finds next: correct it, or give it "enabled": false`)
	}
	if a.screen.IsJSON {
		return a.screen.JSON(undoing)
	}
	if c.Yes {
		a.screen.Undoing(undoing)
	}
	if len(undoing.Reversals) > 0 {
		err = a.screen.Say("%s planned. The next sync or scan with APPLY_ACTIONS=true sends them, "+
			"but keeps what a moderator also gave.",
			screen.Plural(len(undoing.Reversals), "reversal"))
	}
	return err
}

func (a *app) askToUndo(choice moderate.Choice) error {
	var undoing decide.Undoing
	err := a.db().Read(a.ctx, func(tx *store.Tx) (err error) {
		undoing, err = moderate.PreviewUndo(tx, choice)
		return err
	})
	if err != nil {
		return err
	}
	shown := *a
	if a.screen.IsJSON {
		shown.screen.Out = os.Stderr
	}
	shown.screen.Undoing(undoing)
	switch {
	case !screen.IsTerminal(os.Stdin):
		return config.Errorf("nothing was undone: add --yes to undo these")
	case !a.confirms("Undo these?"):
		return config.Errorf("nothing was undone")
	}
	return nil
}
