package hydrate

import (
	"context"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/fetch/service"
)

// EachRepo finds the accounts' servers, and calls visit on each server's own lane. fail gets the accounts that were
// not found. It returns when every job on the lanes is done.
func (r *Fetcher) EachRepo(ctx context.Context, dids []syntax.DID, visit func(*fetch.Repo, *service.Lanes), fail func(syntax.DID, error)) {
	var lanes service.Lanes
	for _, did := range dids {
		directory := r.Services.Directory(did)
		lanes.Add(directory.Name, func() {
			var repo *fetch.Repo
			err := directory.Call(ctx, func() (err error) {
				repo, err = r.Client.Repo(ctx, did)
				return err
			})
			if err != nil {
				fail(did, err)
				return
			}
			lanes.Add(repo.Host, func() { visit(repo, &lanes) })
		})
	}
	lanes.Wait()
}
