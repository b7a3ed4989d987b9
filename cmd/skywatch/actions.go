package main

import (
	"errors"
	"fmt"

	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/screen"
	"skywatch/store"
)

type actionsCommand struct {
	List   listActions   `cmd:"" default:"withargs" help:"Show planned, sent and failed actions, newest first, with their reasons."`
	Retry  retryActions  `cmd:"" help:"Make failed, cancelled or waiting actions due again."`
	Cancel cancelActions `cmd:"" help:"Keep actions from being sent, or planned again."`
	Undo   undoActions   `cmd:"" help:"Withdraw labels and reverse takedowns that skywatch sent."`
}

func (*actionsCommand) topics() []config.Topic { return []config.Topic{config.General} }

type listActions struct {
	State   string `help:"Only planned, sending, sent, failed, dropped, cancelled or dry_run ones." enum:",planned,sending,sent,failed,dropped,cancelled,dry_run" default:"" placeholder:"STATE"`
	Subject string `help:"Only those on this account or post: a handle, a link, a DID or a URI." placeholder:"NAME"`
	Limit   uint32 `help:"The most to show." default:"100" placeholder:"N"`
}

func (c *listActions) Run(a *app) error {
	filter := store.ActionFilter{State: c.State, Limit: int(c.Limit)}
	if c.Subject != "" {
		subject, err := a.subjectOf(c.Subject)
		if err != nil {
			return err
		}
		filter.Subject = subject.URI
	}
	var review model.Review
	err := a.db().Read(a.ctx, func(tx *store.Tx) (err error) {
		review, err = tx.Review(filter)
		return err
	})
	switch {
	case err != nil:
		return err
	case a.screen.IsJSON:
		return a.screen.JSON(review.Actions)
	case len(review.Actions) == 0:
		return a.screen.Say("No actions.")
	case len(review.Actions) == int(c.Limit):
		defer a.log.Info("there may be more: raise --limit")
	}
	return a.showReview(review)
}

type retryActions struct {
	IDs []int64 `arg:"" optional:"" name:"id" help:"The actions' ids."`
	All bool    `help:"Every failed action."`
}

func (c *retryActions) Run(a *app) error {
	return a.changeActions("due again", c.IDs, c.All, (*store.Tx).RetryActions)
}

type cancelActions struct {
	IDs []int64 `arg:"" optional:"" name:"id" help:"The actions' ids."`
	All bool    `help:"Every waiting action that goes against someone. Removals and withdrawals still go out."`
}

func (c *cancelActions) Run(a *app) error {
	return a.changeActions("cancelled", c.IDs, c.All, (*store.Tx).CancelActions)
}

func (a *app) changeActions(
	result string, ids []int64, all bool, change func(*store.Tx, store.Chosen) (int, error),
) error {
	if (len(ids) > 0) == all {
		return config.Errorf("give either ids from `skywatch actions`, or --all")
	}
	var changed int
	err := a.db().Edit(a.ctx, func(tx *store.Tx) (err error) {
		changed, err = change(tx, store.Chosen{IDs: ids, All: all})
		return err
	})
	switch {
	case err != nil:
		return err
	case a.screen.IsJSON:
		err = a.screen.JSON(map[string]int{"changed": changed})
	default:
		_, err = fmt.Fprintf(a.screen.Out, "%s %s.\n", screen.Plural(changed, "action"), result)
	}
	if changed < len(ids) {
		return errors.New("some ids name no action that can be " + result + ": see `skywatch actions`")
	}
	return err
}

func (a *app) showReview(review model.Review) error {
	if a.screen.ForPerson() {
		a.completeNames(review.Names, review.DIDs())
	}
	return a.screen.Review(review)
}
