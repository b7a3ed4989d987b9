package moderate

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"github.com/tidwall/gjson"

	"skywatch/fetch"
	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/moderate/rules"
	"skywatch/store"
)

const (
	rereadEvery = 24 * time.Hour
	clockSlack  = 10 * time.Minute // between our clock and those of others who write to the lists
)

// members is our copy of what the lists hold. It is read in full once a day, over several runs if need be, and topped
// up with the newest items before anything is written.
type members struct {
	listRead
	items     []model.ListItem // read, and not yet saved
	names     []model.ListName
	changed   bool
	completed bool // a full read ended in this run
	usable    bool // the lists were looked up in this run, or needed no look-up
}

// listRead is a row of list_reads.
type listRead struct {
	DID         syntax.DID
	Handle      string
	Lists       []string // known to exist
	BeganAt     time.Time
	Cursor      string // set while a full read is unfinished
	CompletedAt time.Time
	ToppedUpAt  time.Time
}

// ReadLists brings the copy of the lists up to date, if it is time. Lists are public, so it needs no login.
func (m *Moderator) ReadLists() error {
	if len(m.Rules.Lists) == 0 || m.isUnsure {
		return nil
	}
	ctx, cancel := m.Job.Phase(0.25)
	defer cancel()
	err := m.readLists(ctx)
	if err != nil && !fetch.IsOutOfTime(ctx, err) {
		m.Job.Degrade(fmt.Errorf("the lists cannot be read: %w", err))
	} else if m.members.CompletedAt.IsZero() {
		m.Job.Warn("the lists have not been read to the end yet, and the next run goes on; " +
			"nothing is planned for them until then")
	}
	return nil
}

func (m *Moderator) readLists(ctx context.Context) (err error) {
	read := &m.members
	owner := model.BindingsOf(m.bindings).DID(m.ListOwner)
	handle := "" // that the owner was found by
	if owner == "" {
		handle = m.Login
	}
	if owner == "" && read.Handle == m.Login {
		owner = read.DID
	}
	if owner == "" {
		if owner, err = m.Client.OperatorDID(ctx); err != nil {
			return fmt.Errorf("find the account %s (or set DID): %w", m.Login, err)
		}
	}
	if owner != read.DID {
		read.listRead = listRead{DID: owner}
	}
	read.changed, read.Handle, read.usable = read.Handle != handle, handle, true
	isDue := m.RereadLists || read.Cursor != "" || m.Job.Now().Sub(read.CompletedAt) > rereadEvery
	isNew := func(l rules.List) bool { return !slices.Contains(read.Lists, l.URI(owner)) }
	if !isDue && !slices.ContainsFunc(m.Rules.Lists, isNew) {
		return nil
	}
	repo, err := m.findLists(ctx)
	if err != nil || !isDue {
		return err
	}
	if read.Cursor == "" || m.RereadLists {
		read.BeganAt, read.Cursor = m.Job.Now(), ""
	}
	for !read.completed {
		items, next, err := repo.ListItems(ctx, read.Cursor)
		if err != nil {
			return err
		}
		read.items, read.Cursor, read.completed = append(read.items, items...), next, next == ""
	}
	read.CompletedAt = m.Job.Now()
	if read.BeganAt.After(read.ToppedUpAt) {
		read.ToppedUpAt = read.BeganAt
	}
	return nil
}

// findLists checks that each list exists: a PDS accepts items for one that does not.
func (m *Moderator) findLists(ctx context.Context) (*fetch.Repo, error) {
	repo, err := m.Client.Repo(ctx, m.members.DID)
	if err != nil {
		return nil, fmt.Errorf("find the PDS of %s: %w", m.members.DID, err)
	}
	var found, checked []string
	var names []model.ListName
	for _, rule := range m.Rules.Lists {
		uri := rule.URI(repo.DID)
		if slices.Contains(checked, uri) {
			continue
		}
		checked = append(checked, uri)
		if rule.Owner != "" && rule.Owner != repo.DID {
			m.Job.Degrade(fmt.Errorf("%s: the list belongs to %s and not to %s, and only its owner can change it: "+
				"correct the link, or the setting DID",
				rule.Where, rule.Owner, repo.DID))
			continue
		}
		content, err := repo.Content(ctx, model.ParseSubject(uri))
		switch {
		case fetch.IsGone(err):
			m.Job.Degrade(fmt.Errorf("the list %s does not exist: create it, or correct the setting DID, "+
				"or the list's link (rkey) in %s", uri, config.Absolute(m.Files.Lists)))
		case err != nil:
			return nil, err
		default:
			found = append(found, uri)
			names = append(names, model.ListName{List: uri, Name: gjson.Get(content.Records[0].Record, "name").Str})
		}
	}
	m.members.Lists, m.members.names, m.members.changed = found, names, true
	return repo, nil
}

// topUp reads the items that anyone has added since the last look. Their rkeys are times.
func (m *Moderator) topUp(ctx context.Context) (*fetch.Repo, error) {
	repo, err := m.findLists(ctx)
	if err != nil {
		return nil, err
	}
	start := m.Job.Now()
	oldest := syntax.NewTIDFromTime(m.members.ToppedUpAt.Add(-clockSlack), 0).String()
	for cursor := syntax.NewTIDFromTime(start.Add(clockSlack), 0).String(); cursor > oldest; {
		var items []model.ListItem
		if items, cursor, err = repo.ListItems(ctx, cursor); err != nil {
			return nil, err
		}
		m.members.items = append(m.members.items, items...)
	}
	m.members.ToppedUpAt = start
	return repo, nil
}

// flush hands over what has been read since the last flush, as the step that saves it.
func (m *members) flush() store.Step {
	unsaved := struct {
		Read      []listRead
		Items     []model.ListItem
		Names     []model.ListName
		Completed bool
	}{[]listRead{m.listRead}, m.items, m.names, m.completed}
	hasChanged := m.changed
	*m = members{listRead: m.listRead, usable: m.usable}
	return func(tx *store.Tx) error {
		if !hasChanged {
			return nil
		}
		if err := tx.Exec("lists/save", unsaved); err != nil || !unsaved.Completed {
			return err
		}
		return tx.Replan(store.ListPlanner)
	}
}
