package moderate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"golang.org/x/sync/errgroup"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/moderate/rules"
)

// A run checks a few of the bound handles, those that have waited longest, and does not wait long for them.
const (
	checksPerRun = 25
	checkTime    = 2 * time.Second
)

// lookup is a handle, and what is known of it.
type lookup struct {
	model.Binding       // without a DID until it is bound
	err           error // why it is not
}

// handles lists those in the rules and the settings.
func (m *Moderator) handles() []rules.NamedHandle {
	all := slices.Clone(m.Rules.Handles)
	if handle, err := m.ListOwner.AsHandle(); err == nil {
		all = append(all, rules.NamedHandle{Handle: handle, Where: "DID", IsVital: true})
	}
	if handle, err := m.OwnLabeler.AsHandle(); err == nil {
		all = append(all, rules.NamedHandle{Handle: handle, Where: "LABELER_DID", IsVital: true})
	}
	return all
}

// bindHandles finds out whose the handles are. Each stays with the account that it first led to.
func (m *Moderator) bindHandles(ctx context.Context) {
	lookups := map[syntax.Handle]*lookup{}
	for _, binding := range m.bindings {
		lookups[binding.Handle] = &lookup{Binding: binding}
	}
	var unbound, bound []*lookup
	for _, named := range m.handles() {
		if l := lookups[named.Handle]; l == nil {
			lookups[named.Handle] = &lookup{Binding: model.Binding{Handle: named.Handle}}
			unbound = append(unbound, lookups[named.Handle])
		} else if l.DID != "" && !slices.Contains(bound, l) {
			bound = append(bound, l)
		}
	}
	slices.SortFunc(bound, func(a, b *lookup) int { return a.CheckedAt.Compare(b.CheckedAt) })
	m.lookUp(ctx, unbound)
	ctx, cancel := context.WithTimeout(ctx, checkTime)
	defer cancel()
	m.lookUp(ctx, bound[:min(len(bound), checksPerRun)])

	m.checked = nil
	for _, l := range slices.Concat(unbound, bound) {
		if l.DID != "" {
			m.checked = append(m.checked, l.Binding)
		}
	}
	m.bindings = append(m.bindings, m.checked...)
	m.Rules.Bind(model.BindingsOf(m.bindings))
	m.reportHandles(lookups)
}

func (m *Moderator) lookUp(ctx context.Context, lookups []*lookup) {
	var requests errgroup.Group
	requests.SetLimit(8)
	for _, l := range lookups {
		requests.Go(func() error {
			did, err := m.Client.ResolveHandle(ctx, l.Handle)
			switch isAnswered := err == nil || errors.Is(err, fetch.ErrNoSuchHandle); {
			case l.DID == "":
				l.DID, l.err, l.CheckedAt = did, err, m.Job.Now()
			case isAnswered:
				l.HasMoved, l.CheckedAt = did != l.DID, m.Job.Now()
			}
			return nil
		})
	}
	_ = requests.Wait()
}

func (m *Moderator) reportHandles(lookups map[syntax.Handle]*lookup) {
	for _, named := range m.handles() {
		switch l := lookups[named.Handle]; {
		case l.HasMoved:
			m.Job.Warn("%s: the handle %s has moved, and no longer belongs to %s. It still stands for that account here: "+
				"to end this warning, write the DID of the account that you mean", named.Where, l.Handle, l.DID)
		case l.DID != "":
		case !named.IsVital:
			m.Job.Warn("%s: %s cannot be looked up: %v", named.Where, l.Handle, l.err)
		case m.Job.Interrupted():
			m.isUnsure = true
		default:
			m.isUnsure = true
			m.Job.Degrade(fmt.Errorf("%s: %s cannot be looked up, so no action is planned or sent: check its spelling, "+
				"or write the DID (%w)",
				named.Where, l.Handle, l.err))
		}
	}
}
