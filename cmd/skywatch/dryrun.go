package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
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

// makeRun makes a sync or a scan, and prints how it went.
func (a *app) makeRun(run func(*config.Settings) (model.Run, error)) error {
	if a.settings.DryRun {
		return a.rehearse(run)
	}
	summary, err := run(a.settings)
	if err != nil {
		return err
	}
	return a.endRun(summary)
}

// rehearse makes the run on a copy of the database, with everything else that it could change switched off.
func (a *app) rehearse(run func(*config.Settings) (model.Run, error)) error {
	result := dryRunResult{DryRun: true}
	var review store.Review
	err := a.db().WithCopy(a.ctx, func(scratch store.DB) (err error) {
		settings := *a.settings
		settings.DBPath, settings.ApplyActions, settings.HydrateBlobs, settings.MetricsFile = scratch.Path, false, false, ""
		if result.Run, err = run(&settings); err != nil {
			return err
		}
		return scratch.Read(context.WithoutCancel(a.ctx), func(tx *store.Tx) (err error) {
			review, err = tx.Review(store.ActionFilter{PlannedSince: result.StartedAt, Limit: math.MaxInt32})
			return err
		})
	})
	if err != nil {
		return err
	}
	slices.Reverse(review.Actions)
	if result.Actions = review.Actions; a.json {
		return cmp.Or(a.printJSON(result), outcomeError(result.Outcome))
	}
	if len(result.Actions) > 0 {
		if err := a.printReview(review); err != nil {
			return err
		}
	}
	ended := a.endRun(result.Run)
	_, err = fmt.Fprintln(a.stdout, "This was a dry run: nothing was saved or sent.")
	return cmp.Or(err, ended)
}
