package scan

import (
	"errors"
	"sync"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/moderate"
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
	handles := map[syntax.DID]string{}
	var mu sync.Mutex
	s.fetcher.EachRepo(ctx, dids, func(repo *fetch.Repo, _ *service.Lanes) {
		mu.Lock()
		defer mu.Unlock()
		handles[repo.DID] = repo.Handle.String()
	}, func(did syntax.DID, err error) {
		if !fetch.IsGone(err) {
			mu.Lock()
			defer mu.Unlock()
			s.requeue(latest[did], !errors.Is(err, service.ErrLater))
		}
	})
	for did, handle := range handles {
		if handle != "" {
			s.finds.takeAccount(moderate.HandleText(did, handle), latest[did].EventAt)
		}
	}
	return nil
}
