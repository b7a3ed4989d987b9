package scan

import (
	"errors"
	"slices"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/moderate/rules"
)

// lookUpHandles tests the handles of accounts whose identity changed. Today's relays say only that it did, so the
// handle comes from the DID document. What it does not reach stays in the queue.
func (s *scan) lookUpHandles() error {
	ctx, cancel := s.job.Phase(0.5)
	defer cancel()
	latest := map[syntax.DID]waitingItem{}
	var dids []syntax.DID
	for _, waiting := range slices.Backward(s.finds.stillWaiting(rules.NeedsHandle)) {
		dids, latest[waiting.DID] = append(dids, waiting.DID), waiting
	}
	dropped := 0
	for _, found := range s.pipeline().LookUp(ctx, dids) {
		switch waiting := latest[found.DID]; {
		case found.Err == nil:
			s.accounts = append(s.accounts, found.Account)
			if found.Handle != "" {
				waiting.item.Handle = found.Handle
				s.finds.takeAccount(waiting.item, rules.NeedsHandle)
			}
		case fetch.IsGone(found.Err):
		case !s.requeue(waiting.ScanItem, !errors.Is(found.Err, service.ErrLater)):
			dropped++
		}
	}
	s.drop(dropped, "the directory kept failing for them")
	return nil
}
