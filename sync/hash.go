package sync

import (
	"context"
	"errors"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/store"
)

// hash works through the due blobs, in the time that is left.
func (r *run) hash() error {
	refs := r.content.Blobs()
	if r.options.NoHydrate || len(refs) == 0 && !r.outlook.HasBlobs && !r.options.RetryFailed {
		return nil
	}
	return r.hashBlobs(refs, r.settings.HydrateBlobs)
}

// hashBlobs works on these new blobs and on those in the queue.
func (r *run) hashBlobs(refs []model.BlobRef, storing bool) error {
	if r.behind && len(r.settings.NeverFetchLabels) > 0 {
		r.Warn("downloads wait until every labeler has been read to the end, because a label in NEVER_FETCH_LABELS may be among the unread")
		return nil
	}
	var due []model.Download
	err := r.db.Read(r.grace, func(tx *store.Tx) (err error) {
		selection := r.due()
		selection.Storing = storing
		due, err = tx.DueDownloads(r.labels.New, refs, selection)
		return err
	})
	if err != nil || len(due) == 0 {
		return err
	}
	ctx, cancel := r.phase(1)
	defer cancel()
	r.downloads, err = r.download(ctx, due, storing)
	return err
}

// download fetches each CID once, and returns what became of the copies that it dealt with. If one account's copy
// cannot be had, the next round tries another's.
func (r *run) download(ctx context.Context, due []model.Download, storing bool) ([]model.Download, error) {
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
	r.meter.Queued.Store(max(r.meter.Queued.Load(), int64(len(wanted))))
	obtained := map[string]bool{}
	settle := func(blob model.Download, err error) {
		if errors.Is(err, errLater) {
			return
		} else if err != nil {
			blob.Progress = setback(blob.Progress, err, model.Now())
		}
		r.meter.fetched()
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
		r.eachRepo(ctx, accounts, func(repo *fetch.Repo, lanes *lanes) {
			for _, blob := range byAccount[repo.DID] {
				lanes.add(repo.Host, func() { settle(d.get(ctx, repo, blob)) })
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
