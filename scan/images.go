package scan

import (
	"skywatch/hydrate"
	"skywatch/internal/model"
	"skywatch/moderate/rules"
	"skywatch/store"
)

// checkImages delivers the text rules' actions, so that they wait for no download. Then it hashes images, never storing
// them, and keeps the waiting posts that an image rule matches. What it does not reach stays in the queue.
func (s *scan) checkImages() error {
	if len(s.posts)+len(s.content.Blobs()) == 0 || s.job.Interrupted() || !s.moderator.MayDownload(s.reading) {
		return nil
	}
	s.moderator.Deliver(0.5)
	fetched, err := s.download()
	if err == nil {
		err = s.commitImages(fetched)
	}
	s.job.Uncommitted("the check of its images", err)
	return nil
}

func (s *scan) download() (hydrate.Result, error) {
	var refs []model.BlobRef
	for _, post := range s.posts {
		for _, ref := range post.item.Content.Blobs() {
			ref.LabeledAt = post.EventAt
			refs = append(refs, ref)
		}
	}
	if s.job.IsRehearsal { // which has not queued them
		refs = append(refs, s.content.Blobs()...)
	}
	due := s.job.Due()
	due.Storing, due.Queued = false, store.UnlabeledQueued
	var work hydrate.Work
	err := s.job.Peek(func(tx *store.Tx) (err error) {
		if work.Downloads, err = tx.DueDownloads(nil, refs, due); err != nil {
			return err
		}
		if work.Covered, err = tx.UnreadCovered(due); err != nil {
			return err
		}
		work.Accounts, err = tx.Accounts(work.DIDs())
		return err
	})
	if err != nil {
		return hydrate.Result{}, err
	}
	ctx, cancel := s.job.Phase(1)
	defer cancel()
	return s.pipeline().Run(ctx, work)
}

func (s *scan) commitImages(fetched hydrate.Result) error {
	results := map[string]model.Download{} // by CID if its bytes were read, and else by account and CID
	for _, result := range fetched.Downloads {
		if result.State != model.Captured {
			results[result.DID.String()+result.BlobCID] = result
		} else if result.IsImage {
			results[result.BlobCID] = result
		}
	}
	var matched model.Content
	var matches []model.Match
	dropped := 0
	for _, post := range s.posts {
		if found, left := s.judge(post, results); len(found) > 0 {
			matched.Add(post.item.Content)
			matches = append(matches, found...)
		} else if left != nothing && !s.requeue(post.ScanItem, left == failed) {
			dropped++
		}
	}
	s.drop(dropped, "their servers kept failing")
	s.job.Summary.Counts = s.job.Summary.Plus(model.Counts{
		Images: fetched.Counts.Images, Unhashed: fetched.Counts.Unhashed, Posts: len(matched.Posts),
	})
	return s.moderator.Commit(s.reading, func(tx *store.Tx) error {
		_, err := tx.SaveScan(matched, store.Scanned{Matches: matches, Queue: s.requeued}, s.job.Queue.NeverFetch)
		if err != nil {
			return err
		}
		if err := tx.SaveAccounts(fetched.Accounts); err != nil {
			return err
		}
		return tx.SaveProgress(nil, fetched.Downloads)
	})
}

// leftover is what is left to do about a waiting post's images. Of several, the later counts.
type leftover int

const (
	nothing leftover = iota
	untried
	failed
)

func (s *scan) judge(post waitingItem, results map[string]model.Download) (matches []model.Match, left leftover) {
	for _, ref := range post.item.Content.Blobs() {
		result, tried := results[ref.BlobCID]
		if !tried {
			result, tried = results[ref.DID.String()+ref.BlobCID]
		}
		switch {
		case !ref.IsImage || ref.SHA256 == "":
			continue
		case !tried || result.Reason == model.RateLimited:
			left = max(left, untried)
		case result.State == model.Pending || result.State == model.Failed:
			left = failed
		}
		image := rules.Image{URI: post.URI, DID: post.DID, Kind: "post", BlobCID: ref.BlobCID, Hashes: result.Hashes}
		post.item.Images = append(post.item.Images, image)
	}
	return s.finds.detect(post.item, rules.NeedsImages).Matches, left
}
