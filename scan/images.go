package scan

import (
	"slices"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/moderate"
	"skywatch/store"
)

// hash fetches images, never storing them, and keeps the waiting posts that an image rule matches. What it does not
// reach stays in the queue.
func (s *scan) hash() error {
	waiting := s.stillWaiting()
	refs := s.content.Blobs()
	for _, post := range waiting {
		refs = append(refs, post.content.Blobs()...)
	}
	if len(refs) > 0 && !s.HoldsDownloads(s.reading) {
		if err := s.download(refs); err != nil {
			return err
		}
	}
	results := map[string]model.Download{} // by CID if its bytes were read, and else by account and CID
	for _, result := range s.downloads {
		if result.State == model.Captured {
			results[result.BlobCID] = result
		} else {
			results[result.DID.String()+result.BlobCID] = result
		}
	}
	for _, post := range waiting {
		s.settle(post, results)
	}
	s.Summary.Posts, s.Summary.Profiles = len(s.content.Posts), len(s.content.Profiles)
	if s.Summary.Dropped += s.finds.waiting.dropped + s.finds.identities.dropped; s.Summary.Dropped > 0 {
		s.Warn("%d events were dropped before their images or handles were checked: the queue (MAX_SCAN_QUEUE) was full, or their servers kept failing", s.Summary.Dropped)
	}
	return nil
}

func (s *scan) download(refs []model.BlobRef) error {
	var due []model.Download
	err := s.DB.Read(s.Grace, func(tx *store.Tx) (err error) {
		selection := s.Due()
		selection.Storing = false
		due, err = tx.DueDownloads(nil, refs, selection)
		return err
	})
	if err != nil {
		return err
	}
	ctx, cancel := s.Phase(1)
	defer cancel()
	s.downloads, err = s.fetcher.Download(ctx, due, false)
	s.Summary.Images = s.fetcher.Counts.Images
	return err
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

// settle keeps a post that matched, queues one that is not done, and lets the rest go.
func (s *scan) settle(post waitingPost, results map[string]model.Download) {
	var untried, failed bool
	for _, ref := range post.content.Blobs() {
		result, tried := results[ref.BlobCID]
		if !tried {
			result, tried = results[ref.DID.String()+ref.BlobCID]
		}
		switch {
		case !ref.IsImage || ref.SHA256 == "":
		case len(s.images.Match(moderate.Image{DID: post.DID, Hashes: result.Hashes})) > 0:
			s.content.Add(post.content) // the plan finds the match again, and records it
			s.Summary.Matched++
			return
		case !tried || result.Reason == "rate_limited":
			untried = true
		case result.State == model.Pending || result.State == model.Failed:
			failed = true
		}
	}
	if untried || failed {
		s.requeue(post.ScanItem, failed)
	}
}
