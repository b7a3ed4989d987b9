package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/internal/text"
	"skywatch/store"
	"skywatch/wire"
)

// subjectOf reads an argument that names an account or a record.
func (a *app) subjectOf(given string) (model.Subject, error) {
	name, err := model.ParseName(given)
	if err != nil {
		return model.Subject{}, config.Errorf("%q names no account or post: %w", text.Excerpt(given), err)
	}
	did, err := name.Account.AsDID()
	if err != nil {
		did, err = a.holderOf(syntax.Handle(name.Account))
	}
	return name.Subject(did), err
}

// holderOf asks both the network and the database, which also knows accounts that are gone. It does not guess.
func (a *app) holderOf(handle syntax.Handle) (syntax.DID, error) {
	var holders []syntax.DID
	err := a.db().Read(a.ctx, func(tx *store.Tx) (err error) {
		holders, err = tx.Holders(handle)
		return err
	})
	if err != nil {
		return "", err
	}
	client := fetch.NewClient(wire.Network(a.settings))
	defer client.Close()
	now, err := client.ResolveHandle(a.ctx, handle)
	if err == nil && !slices.Contains(holders, now) {
		holders = append(holders, now)
	}
	switch {
	case len(holders) == 1 && (err == nil || errors.Is(err, fetch.ErrNoSuchHandle)):
		return holders[0], nil
	case len(holders) > 1:
		return "", config.Errorf("the handle %s has belonged to several accounts, "+
			"so give the DID of the one that you mean: %v", handle, holders)
	case errors.Is(err, fetch.ErrNoSuchHandle):
		return "", config.Errorf("no account is called %s: check the spelling, or use its DID", handle)
	}
	return "", fmt.Errorf("%s cannot be looked up: try again later, or use its DID: %w", handle, err)
}

// completeNames asks the AppView for handles that the database lacks. It is only a comfort, so it does not try long.
func (a *app) completeNames(names model.Names, dids []syntax.DID) {
	var unnamed []model.Subject
	for _, did := range slices.Compact(slices.Sorted(slices.Values(dids))) {
		if names.Handles[did] == "" && did != "" {
			unnamed = append(unnamed, model.ParseSubject(did.String()))
		}
	}
	client := fetch.NewClient(wire.Network(a.settings))
	defer client.Close()
	ctx, cancel := context.WithTimeout(a.ctx, 3*time.Second)
	defer cancel()
	for _, batch := range fetch.Batches(unnamed) {
		found, err := client.View(ctx, batch, "")
		if err != nil {
			a.log.Debug("some handles could not be looked up", "error", err)
			return
		}
		for _, content := range found {
			if profile := content.Profiles[0]; profile.Handle != syntax.HandleInvalid.String() {
				names.Handles[profile.DID] = profile.Handle
			}
		}
	}
}
