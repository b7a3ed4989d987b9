package main

import (
	"fmt"
	"os"
	"strings"

	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/internal/text"
	"skywatch/upkeep"
)

type forgetCommand struct {
	Subjects []string `arg:"" optional:"" name:"did|uri" help:"Accounts, with all that they post, or single records."`
	Gone     bool     `help:"Instead, check all captured content again, and list what its authors have deleted."`
	Yes      bool     `help:"With --gone, erase that without asking."`
}

func (*forgetCommand) topics() []config.Topic {
	return []config.Topic{config.General, config.Network, config.Blobs}
}

// forgetResult is the output of forget --json.
type forgetResult struct {
	*upkeep.Recheck
	Erased *upkeep.Forgotten `json:"erased"`
}

func (c *forgetCommand) Run(a *app) error {
	if (len(c.Subjects) > 0) == c.Gone {
		return config.Errorf("give either DIDs and at:// URIs, or --gone")
	}
	var result forgetResult
	uris := c.Subjects
	if c.Gone {
		found, err := upkeep.FindDeleted(a.ctx, a.settings, a.log)
		if err != nil {
			return err
		}
		if result.Recheck, uris = &found, found.Deleted; !c.confirm(a, found) {
			uris = nil
		}
	}
	var err error
	if len(uris) > 0 {
		if result.Erased, err = a.forget(uris); err != nil {
			return err
		}
		if unread := result.Erased.UnreadCovered; unread > 0 {
			a.log.Warn("the pictures of " + plural(unread, "subject") + " under NEVER_FETCH_LABELS could not be looked up first, " +
				"so they may be downloaded if another post has them")
		}
	}
	if a.json {
		return a.printJSON(result)
	} else if e := result.Erased; e != nil {
		_, err = fmt.Fprintf(a.stdout, "Erased %s, %s, %s and %s; deleted %s. It will not be captured again.\n", plural(e.Posts, "post"),
			plural(e.Profiles, "profile"), plural(e.Records, "other record"), plural(e.Blobs, "blob"), plural(e.Files, "stored file"))
		if e.ContextPosts > 0 {
			_, err = fmt.Fprintf(a.stdout, "Also erased %s kept as context.\n", plural(e.ContextPosts, "post"))
		}
	}
	return err
}

func (c *forgetCommand) confirm(a *app, found upkeep.Recheck) bool {
	if !a.json {
		for _, uri := range found.Deleted {
			fmt.Fprintln(a.stdout, uri)
		}
		fmt.Fprintf(a.stdout, "Checked %d: %d deleted, %d could not be checked.\n", found.Checked, len(found.Deleted), found.Unknown)
	}
	switch {
	case c.Yes || len(found.Deleted) == 0:
		return true
	case !isTerminal(os.Stdin):
		a.log.Info("nothing was erased: add --yes to erase these")
		return false
	}
	return a.confirms("Erase these for good?")
}

// forget waits out a run that is under way, which a long check is likely to meet.
func (a *app) forget(uris []string) (*upkeep.Forgotten, error) {
	subjects := make([]model.Subject, len(uris))
	for i, uri := range uris {
		if subjects[i] = model.ParseSubject(strings.TrimSpace(uri)); subjects[i].Kind == model.KindOther {
			return nil, config.Errorf("%s is not a DID, or an at:// URI with a DID; a handle's is in the table profiles", text.Excerpt(uri))
		} else if !strings.Contains(subjects[i].URI, "/"+model.ProfileCollection+"/") && subjects[i].Kind == model.KindProfile {
			subjects[i].URI = subjects[i].DID.String() // at://did
		}
	}
	var erased upkeep.Forgotten
	erase := func() (err error) {
		erased, err = upkeep.Forget(a.ctx, a.settings, subjects)
		return err
	}
	if len(uris) == 1 {
		return &erased, erase()
	}
	return &erased, a.whenFree(erase)
}
