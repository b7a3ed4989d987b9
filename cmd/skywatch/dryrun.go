package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/alecthomas/kong"

	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/store"
)

// checkDryRun refuses the flag where it would be ignored: every command takes every setting's flag.
func checkDryRun(command *kong.Context, flags settingFlags) error {
	isAsked, _ := config.ParseBool(flags.values()["DRY_RUN"])
	if isAsked && !slices.Contains([]string{"sync", "scan", "schedule"}, command.Command()) {
		return config.Errorf("only sync and scan have a --dry-run, so nothing was done")
	}
	return nil
}

// dryRunResult is the output of --dry-run --json.
type dryRunResult struct {
	model.Run
	DryRun  bool           `json:"dry_run"`
	Actions []model.Action `json:"actions"`
}

// runFunc makes a sync or a scan.
type runFunc func(*config.Settings) (model.Run, error)

// makeRun prints how a run went. hasRounds means that each of its commits builds on the last.
func (a *app) makeRun(run runFunc, hasRounds bool) error {
	if a.settings.DryRun {
		return a.dryRun(run, hasRounds)
	}
	summary, err := run(a.settings)
	if err != nil {
		return err
	}
	return a.endRun(summary)
}

// rehearse makes the run with everything that it could change switched off. It uses a copy of the database only if
// rolling one transaction back would not do.
func (a *app) rehearse(run runFunc, hasRounds bool) (summary model.Run, err error) {
	settings := *a.settings
	settings.ApplyActions, settings.HydrateBlobs = false, false
	isCurrent, err := a.db().IsCurrent(a.ctx)
	if err != nil {
		return summary, err
	}
	if isCurrent && !hasRounds {
		return run(&settings)
	}
	err = a.db().WithCopy(a.ctx, func(scratch store.DB) (err error) {
		settings.DBPath = scratch.Path
		summary, err = run(&settings)
		if err != nil || !hasRounds {
			return err
		}
		return scratch.Read(context.WithoutCancel(a.ctx), func(tx *store.Tx) (err error) {
			summary.Preview, err = tx.PlannedSince(summary.StartedAt)
			return err
		})
	})
	return summary, err
}

func (a *app) dryRun(run runFunc, hasRounds bool) error {
	summary, err := a.rehearse(run, hasRounds)
	if err != nil {
		return err
	}
	review := summary.Preview
	result := dryRunResult{Run: summary, DryRun: true, Actions: review.Actions}
	if a.screen.IsJSON {
		return cmp.Or(a.screen.JSON(result), outcomeError(result.Outcome))
	}
	if len(result.Actions) > 0 {
		if err := a.showReview(review); err != nil {
			return err
		}
	}
	ended := a.endRun(result.Run)
	_, err = fmt.Fprintln(a.screen.Out, "This was a dry run: nothing was saved or sent.")
	return cmp.Or(err, ended)
}

// endRun prints the summary of a run that committed, and returns what its outcome means for the exit code.
func (a *app) endRun(run model.Run) error {
	var err error
	if a.screen.IsJSON {
		err = a.screen.JSON(run)
	} else {
		err = a.screen.Summary(run)
	}
	return cmp.Or(err, outcomeError(run.Outcome))
}
