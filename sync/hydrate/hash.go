package hydrate

import (
	"context"
	"errors"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/internal/model"
)

// Download fetches each CID once, and returns what became of the copies that it dealt with. If one account's copy
// cannot be had, the next round tries another's.
func (r *Fetcher) Download(ctx context.Context, due []model.Download, storing bool) ([]model.Download, error) {
	d, err := newDownloader(ctx, r, storing)
	if err != nil {
		return nil, err
	}
	var done, wanted []model.Download
	for _, blob := range due {
		switch {
		case blob.State == model.Withheld:
			blob.Progress = model.Progress{State: model.Withheld, Reason: "never_fetch"}
		case storing && blob.StoragePath == "", blob.IsImage && blob.State != model.Captured:
			wanted = append(wanted, blob)
			continue
		case blob.State != model.Captured:
			blob.Progress = model.Progress{State: model.Captured, Reason: notAnImage}
		}
		done = append(done, blob)
	}
	r.Meter.Queued.Store(max(r.Meter.Queued.Load(), int64(len(wanted))))
	obtained := map[string]bool{}
	settle := func(blob model.Download, err error) {
		if errors.Is(err, service.ErrLater) {
			return
		} else if err != nil {
			blob.Progress = setback(blob.Progress, err, model.Now())
		}
		r.Meter.Settle()
		r.locked(func() { done, obtained[blob.BlobCID] = append(done, blob), err == nil })
	}
	for len(wanted) > 0 {
		var accounts []syntax.DID
		var spare []model.Download
		byAccount, taken := map[syntax.DID][]model.Download{}, map[string]bool{}
		for _, blob := range wanted {
			switch {
			case obtained[blob.BlobCID]:
			case taken[blob.BlobCID]:
				spare = append(spare, blob)
			default:
				if taken[blob.BlobCID] = true; byAccount[blob.DID] == nil {
					accounts = append(accounts, blob.DID)
				}
				byAccount[blob.DID] = append(byAccount[blob.DID], blob)
			}
		}
		r.EachRepo(ctx, accounts, func(repo *fetch.Repo, lanes *service.Lanes) {
			for _, blob := range byAccount[repo.DID] {
				lanes.Add(repo.Host, func() { settle(d.get(ctx, repo, blob)) })
			}
		}, func(did syntax.DID, err error) {
			for _, blob := range byAccount[did] {
				settle(blob, err)
			}
		})
		if wanted = spare; ctx.Err() != nil {
			break
		}
	}
	return done, nil
}
