package scan

import (
	"slices"

	"skywatch/fetch"
	"skywatch/hydrate"
	"skywatch/internal/model"
	"skywatch/moderate/rules"
	"skywatch/store"
)

// checkImages delivers the text rules' actions, so that they wait for no download. Then it hashes images, never storing
// them, and keeps the waiting posts that an image rule matches. What it does not reach stays in the queue.
func (s *scan) checkImages() error {
	if len(s.waiting)+len(s.content.Blobs()) == 0 || s.Interrupted() || s.HoldsDownloads(s.reading) {
		return nil
	}
	s.Deliver(0.5)
	fetched, err := s.download()
	if err == nil {
		err = s.commitImages(fetched)
	}
	s.Uncommitted("the check of its images", err)
	return nil
}

func (s *scan) download() (hydrate.Result, error) {
	var refs []model.BlobRef
	for _, post := range s.waiting {
		for _, ref := range post.content.Blobs() {
			ref.LabeledAt = post.EventAt
			refs = append(refs, ref)
		}
	}
	if s.IsRehearsal { // which has not queued them
		refs = append(refs, s.content.Blobs()...)
	}
	due := s.Due()
	due.Storing, due.Queued = false, store.UnlabeledQueued
	var work hydrate.Work
	err := s.DB.Read(s.Grace, func(tx *store.Tx) (err error) {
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
	ctx, cancel := s.Phase(1)
	defer cancel()
	return s.Pipeline().Run(ctx, work)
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
	for _, post := range s.waiting {
		if found, left := s.judge(post, results); len(found) > 0 {
			matched.Add(post.content)
			matches = append(matches, found...)
		} else if left != nothing && !s.requeue(post.ScanItem, left == failed) {
			dropped++
		}
	}
	s.drop(dropped, "their servers kept failing")
	s.Summary.Counts = s.Summary.Plus(model.Counts{
		Images: fetched.Counts.Images, Unhashed: fetched.Counts.Unhashed, Posts: len(matched.Posts), Matched: len(matched.Posts),
	})
	return s.Commit(s.reading, func(tx *store.Tx) error {
		if _, err := tx.SaveScan(matched, store.Scanned{Matches: matches, Queue: s.requeued}, s.Settings.NeverFetchLabels); err != nil {
			return err
		}
		if err := tx.SaveAccounts(fetched.Accounts); err != nil {
			return err
		}
		return tx.SaveProgress(nil, fetched.Downloads)
	})
}

type waitingPost struct {
	store.ScanItem
	content model.Content
}

// stillWaiting is the queue, newest first, less what was deleted or has been written again.
func (s *scan) stillWaiting() (waiting []waitingPost) {
	seen, deleted := map[string]bool{}, s.finds.deleted
	for _, post := range slices.Backward(s.finds.waiting.items) {
		if seen[post.URI] || !deleted[post.URI].Before(post.EventAt) || !deleted[post.DID.String()].Before(post.EventAt) {
			continue
		}
		seen[post.URI] = true
		// It was parsed before it was queued.
		if content, err := fetch.ParseRecord(model.ParseSubject(post.URI), post.CID, []byte(post.Record.Record), model.FromJetstream); err == nil {
			waiting = append(waiting, waitingPost{post, content})
		}
	}
	return waiting
}

// leftover is what is left to do about a waiting post's images. Of several, the later counts.
type leftover int

const (
	nothing leftover = iota
	untried
	failed
)

func (s *scan) judge(post waitingPost, results map[string]model.Download) (matches []model.Match, left leftover) {
	for _, ref := range post.content.Blobs() {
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
		for _, match := range s.images.Match(rules.Image{URI: post.URI, DID: post.DID, Kind: "post", BlobCID: ref.BlobCID, Hashes: result.Hashes}) {
			match.EventAt = post.EventAt
			matches = append(matches, match)
		}
	}
	return matches, left
}
