package sync

import (
	"context"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
)

// eachRepo finds the accounts' servers, and calls visit on each server's own lane. fail gets the accounts that were
// not found. It returns when every job on the lanes is done.
func (r *run) eachRepo(ctx context.Context, dids []syntax.DID, visit func(*fetch.Repo, *lanes), fail func(syntax.DID, error)) {
	var lanes lanes
	for _, did := range dids {
		directory := r.directory(did)
		lanes.add(directory.name, func() {
			var repo *fetch.Repo
			err := directory.call(ctx, func() (err error) {
				repo, err = r.client.Repo(ctx, did)
				return err
			})
			if err != nil {
				fail(did, err)
				return
			}
			lanes.add(repo.Host, func() { visit(repo, &lanes) })
		})
	}
	lanes.wait()
}
