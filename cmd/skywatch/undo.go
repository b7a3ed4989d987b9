package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"

	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/moderate"
	"skywatch/moderate/decide"
	"skywatch/moderate/rules"
	"skywatch/store"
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
		if set, err := rules.Load(a.settings); err != nil {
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
	if a.json {
		return a.printJSON(undoing)
	}
	if c.Yes {
		a.describeUndoing(undoing)
	}
	if len(undoing.Reversals) > 0 {
		err = a.say("%s planned. The next sync or scan with APPLY_ACTIONS=true sends them, but keeps what a moderator also gave.",
			plural(len(undoing.Reversals), "reversal"))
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
	if a.json {
		shown.stdout = os.Stderr
	}
	shown.describeUndoing(undoing)
	switch {
	case !isTerminal(os.Stdin):
		return config.Errorf("nothing was undone: add --yes to undo these")
	case !a.confirms("Undo these?"):
		return config.Errorf("nothing was undone")
	}
	return nil
}

func (a *app) describeUndoing(undoing decide.Undoing) {
	kinds := map[model.ActionKind]int{}
	for _, reversal := range undoing.Reversals {
		kinds[reversal.Kind]++
	}
	_ = a.say("%s to withdraw, %s to reverse, and %s to cancel.",
		plural(kinds[model.Unlabel], "label"), plural(kinds[model.Restore], "takedown"), plural(len(undoing.Cancelled), "waiting action"))
	if len(undoing.Lasting) > 0 {
		_ = a.say("Reports and comments cannot be unsent, so close these in Ozone:")
		for _, action := range undoing.Lasting {
			_ = a.printIndented(fmt.Sprintf("%d  %s  %s", action.ID, action.Kind, action.URI))
		}
	}
	if len(undoing.Skipped) > 0 {
		_ = a.say("Left alone, because they are list changes or withdrawals, or were never sent or already taken back: %s.", someIDs(undoing.Skipped))
	}
}

func someIDs(actions []model.Action) string {
	const most = 20
	var ids []string
	for _, action := range actions[:min(len(actions), most)] {
		ids = append(ids, strconv.FormatInt(action.ID, 10))
	}
	if len(actions) > most {
		ids = append(ids, fmt.Sprint("and ", len(actions)-most, " more"))
	}
	return strings.Join(ids, ", ")
}
