package runner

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

// bindHandles tells the settings and the rules whose their handles are. Each stays with the account that it first led to.
func (r *Run) bindHandles(stored []model.Binding) {
	lookups := map[syntax.Handle]*lookup{}
	for _, binding := range stored {
		lookups[binding.Handle] = &lookup{Binding: binding}
	}
	var unbound, bound []*lookup
	for _, named := range r.Moderator.Rules.Handles {
		if l := lookups[named.Handle]; l == nil {
			lookups[named.Handle] = &lookup{Binding: model.Binding{Handle: named.Handle}}
			unbound = append(unbound, lookups[named.Handle])
		} else if l.DID != "" && !slices.Contains(bound, l) {
			bound = append(bound, l)
		}
	}
	slices.SortFunc(bound, func(a, b *lookup) int { return a.CheckedAt.Compare(b.CheckedAt) })
	ctx, cancel := r.Phase(0.25)
	defer cancel()
	r.lookUp(ctx, unbound)
	ctx, cancel = context.WithTimeout(ctx, checkTime)
	defer cancel()
	r.lookUp(ctx, bound[:min(len(bound), checksPerRun)])

	for _, l := range slices.Concat(unbound, bound) {
		if l.DID != "" {
			r.bindings = append(r.bindings, l.Binding)
		}
	}
	bindings := model.BindingsOf(r.bindings)
	r.Settings.Bind(bindings)
	r.Moderator.Rules.Bind(bindings)
	r.reportHandles(lookups)
}

func (r *Run) lookUp(ctx context.Context, lookups []*lookup) {
	var requests errgroup.Group
	requests.SetLimit(8)
	for _, l := range lookups {
		requests.Go(func() error {
			did, err := r.Client.ResolveHandle(ctx, l.Handle)
			switch isAnswered := err == nil || errors.Is(err, fetch.ErrNoSuchHandle); {
			case l.DID == "":
				l.DID, l.err, l.CheckedAt = did, err, model.Now()
			case isAnswered:
				l.HasMoved, l.CheckedAt = did != l.DID, model.Now()
			}
			return nil
		})
	}
	_ = requests.Wait()
}

func (r *Run) reportHandles(lookups map[syntax.Handle]*lookup) {
	for _, named := range r.Moderator.Rules.Handles {
		switch l := lookups[named.Handle]; {
		case l.HasMoved:
			r.Warn("%s: the handle %s has moved, and no longer belongs to %s. It still stands for that account here: "+
				"to end this warning, write the DID of the account that you mean", named.Where, l.Handle, l.DID)
		case l.DID != "":
		case !named.IsVital:
			r.Warn("%s: %s cannot be looked up: %v", named.Where, l.Handle, l.err)
		case r.Interrupted():
			r.Moderator.IsHeld = true
		default:
			r.Moderator.IsHeld = true
			r.Degrade(fmt.Errorf("%s: %s cannot be looked up, so no action is planned or sent: check its spelling, or write the DID (%w)",
				named.Where, l.Handle, l.err))
		}
	}
}
