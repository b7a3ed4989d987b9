package scan

import (
	"errors"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/moderate/rules"
	"skywatch/store"
)

// lookUpHandles tests the handles of accounts whose identity changed. Today's relays say only that it did, so the
// handle comes from the DID document. What it does not reach stays in the queue.
func (s *scan) lookUpHandles() error {
	ctx, cancel := s.Phase(0.5)
	defer cancel()
	latest := map[syntax.DID]store.ScanItem{}
	var dids []syntax.DID
	for _, item := range s.finds.identities.items {
		if _, seen := latest[item.DID]; !seen {
			dids = append(dids, item.DID)
		}
		latest[item.DID] = item
	}
	dropped := 0
	for _, found := range s.Pipeline().LookUp(ctx, dids) {
		switch item := latest[found.DID]; {
		case found.Err == nil:
			if s.accounts = append(s.accounts, found.Account); found.Handle != "" {
				s.finds.takeAccount(rules.HandleText(found.DID, found.Handle), item.EventAt)
			}
		case fetch.IsGone(found.Err):
		case !s.requeue(item, !errors.Is(found.Err, service.ErrLater)):
			dropped++
		}
	}
	s.drop(dropped, "the directory kept failing for them")
	return nil
}
