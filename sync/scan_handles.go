package sync

import (
	"errors"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/moderate"
	"skywatch/store"
)

// lookUpHandles tests the handles of accounts whose identity changed. Today's relays say only that it did, so the
// handle comes from the DID document. What it does not reach stays in the queue.
func (s *scan) lookUpHandles() error {
	ctx, cancel := s.phase(0.5)
	defer cancel()
	latest := map[syntax.DID]store.ScanItem{}
	var dids []syntax.DID
	for _, item := range s.finds.identities.items {
		if _, seen := latest[item.DID]; !seen {
			dids = append(dids, item.DID)
		}
		latest[item.DID] = item
	}
	handles := map[syntax.DID]string{}
	s.eachRepo(ctx, dids, func(repo *fetch.Repo, _ *lanes) {
		s.locked(func() { handles[repo.DID] = repo.Handle.String() })
	}, func(did syntax.DID, err error) {
		if !fetch.IsGone(err) {
			s.locked(func() { s.requeue(latest[did], !errors.Is(err, errLater)) })
		}
	})
	for did, handle := range handles {
		if handle != "" {
			s.finds.takeAccount(moderate.HandleText(did, handle), latest[did].EventAt)
		}
	}
	return nil
}
