package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/screen"
	"skywatch/store"
	"skywatch/upkeep"
	"skywatch/wire"
)

type forgetCommand struct {
	Subjects []string `arg:"" optional:"" name:"account|post" help:"Handles, links, DIDs or URIs. An account goes with all that it posts."`
	Gone     bool     `help:"Instead, check all captured content again, and list what its authors have deleted."`
	Yes      bool     `help:"Do not ask first."`
}

func (*forgetCommand) topics() []config.Topic {
	return []config.Topic{config.General, config.Network, config.Blobs}
}

// forgetResult is the output of forget --json.
type forgetResult struct {
	*upkeep.Recheck
	Erased *upkeep.Forgotten `json:"erased"`
}

func (c *forgetCommand) Run(a *app) (err error) {
	var result forgetResult
	var subjects []model.Subject
	switch {
	case (len(c.Subjects) > 0) == c.Gone:
		return config.Errorf("name the accounts or posts to forget, or give --gone, but not both")
	case c.Gone:
		result.Recheck, subjects, err = c.deleted(a)
	default:
		subjects, err = c.named(a)
	}
	if err == nil && len(subjects) > 0 {
		result.Erased, err = a.forget(subjects)
	}
	switch e := result.Erased; {
	case err != nil:
		return err
	case a.screen.IsJSON:
		return a.screen.JSON(result)
	case e == nil:
		return nil
	case e.ContextPosts > 0 && a.screen.ForPerson():
		defer func() { _ = a.screen.Say("Also erased %s kept as context.", screen.Plural(e.ContextPosts, "post")) }()
	}
	return a.screen.Say("Erased %s; deleted %s. It will not be captured again.",
		contents(result.Erased.Erased), screen.Plural(result.Erased.Files, "stored file"))
}

func contents(e store.Erased) string {
	return fmt.Sprintf("%s, %s, %s and %s", screen.Plural(e.Posts, "post"), screen.Plural(e.Profiles, "profile"),
		screen.Plural(e.Records, "other record"), screen.Plural(e.Blobs, "blob"))
}

// named reads the arguments, and asks a person before it goes on.
func (c *forgetCommand) named(a *app) (subjects []model.Subject, err error) {
	var dids []syntax.DID
	for _, given := range c.Subjects {
		subject, err := a.subjectOf(given)
		if err != nil {
			return nil, err
		} else if !slices.Contains(subjects, subject) {
			subjects, dids = append(subjects, subject), append(dids, subject.DID)
		}
	}
	var holdings []store.Holding
	var names model.Names
	err = a.db().Read(a.ctx, func(tx *store.Tx) (err error) {
		if holdings, err = tx.Holdings(subjects); err == nil {
			names, err = tx.Names(dids)
		}
		return err
	})
	for _, subject := range subjects {
		isKnown := slices.ContainsFunc(holdings, func(h store.Holding) bool { return h.Subject == subject && h.IsKnown })
		if malformed := model.CheckDID(subject.DID); malformed != nil && !isKnown {
			return nil, config.Errorf("nothing was erased, because %s is malformed: %w", subject.DID, malformed)
		} else if err == nil && !isKnown {
			a.log.Warn("nothing is known of " + subject.URI +
				", so there is nothing to erase: check that it is the one that you mean")
		}
	}
	if err != nil || c.Yes || !a.screen.ForPerson() || !screen.IsTerminal(os.Stdin) {
		return subjects, err
	}
	a.completeNames(names, dids)
	a.printHoldings(holdings, names)
	if !a.confirms("Erase this for good, and never capture it again?") {
		return nil, config.Errorf("nothing was erased")
	}
	return subjects, nil
}

func (a *app) printHoldings(holdings []store.Holding, names model.Names) {
	for _, h := range holdings {
		stored := contents(h.Erased)
		if h.Erased == (store.Erased{}) {
			stored = "nothing is stored"
		} else if h.ContextPosts > 0 {
			stored += "; and " + screen.Plural(h.ContextPosts, "post") + " kept as context"
		}
		_ = a.screen.Say("%s: %s", names.Subject(h.Subject), stored)
		_ = a.screen.Indented(h.Link())
	}
}

func (c *forgetCommand) deleted(a *app) (_ *upkeep.Recheck, subjects []model.Subject, err error) {
	found, err := wire.Archive(a.settings).FindDeleted(a.ctx, a.log)
	if err == nil && c.confirm(a, found) {
		for _, uri := range found.Deleted {
			subjects = append(subjects, model.ParseSubject(uri))
		}
	}
	return &found, subjects, err
}

func (c *forgetCommand) confirm(a *app, found upkeep.Recheck) bool {
	if !a.screen.IsJSON {
		for _, uri := range found.Deleted {
			fmt.Fprintln(a.screen.Out, uri)
		}
		fmt.Fprintf(a.screen.Out, "Checked %d: %d deleted, %d could not be checked.\n",
			found.Checked, len(found.Deleted), found.Unknown)
	}
	switch {
	case c.Yes || len(found.Deleted) == 0:
		return true
	case !screen.IsTerminal(os.Stdin):
		a.log.Info("nothing was erased: add --yes to erase these")
		return false
	}
	return a.confirms("Erase these for good?")
}

// forget waits out a run that is under way, which a long check is likely to meet.
func (a *app) forget(subjects []model.Subject) (erased *upkeep.Forgotten, err error) {
	erase := func() error {
		result, err := wire.Archive(a.settings).Forget(a.ctx, subjects)
		erased = &result
		return err
	}
	if len(subjects) == 1 {
		err = erase()
	} else {
		err = a.whenFree(erase)
	}
	if warning := erased.Warning(); warning != "" {
		a.log.Warn(warning)
	}
	if unread := erased.UnreadCovered; unread > 0 && err == nil {
		a.log.Warn("the pictures of " + screen.Plural(unread, "subject") +
			" under NEVER_FETCH_LABELS could not be looked up first, " +
			"so they may be downloaded if another post has them")
	}
	return erased, err
}
