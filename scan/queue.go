package scan

import (
	"slices"
	"strings"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/moderate/rules"
	"skywatch/store"
)

const (
	maxWaitingBytes = 32 << 20
	maxScanAttempts = 3
)

// queue holds the items that some rule cannot judge until a need is met. Each need has its own room. When that is full
// the oldest is dropped, because a newer post can still be stopped from spreading.
type queue struct {
	items   map[rules.Need][]store.ScanItem
	bytes   map[rules.Need]int
	limit   int
	dropped int
}

func newQueue(limit int) queue {
	return queue{items: map[rules.Need][]store.ScanItem{}, bytes: map[rules.Need]int{}, limit: limit}
}

func (q *queue) add(need rules.Need, item store.ScanItem) {
	if need == rules.NeedsNothing {
		return
	}
	items := q.items[need]
	items = append(items, item)
	q.bytes[need] += sizeOf(item)
	for len(items) > q.limit || q.bytes[need] > maxWaitingBytes {
		q.bytes[need] -= sizeOf(items[0])
		q.dropped++
		items[0], items = store.ScanItem{}, items[1:]
	}
	q.items[need] = items
}

// waitingItem is one from the queue, as it is stored and as rules see it.
type waitingItem struct {
	store.ScanItem
	item rules.Item
}

func itemOf(stored store.ScanItem) (item rules.Item, err error) {
	item = rules.Item{DID: stored.DID, EventAt: stored.EventAt}
	if stored.URI != stored.DID.String() {
		item.Content, err = fetch.ParseRecord(model.ParseSubject(stored.URI), stored.CID, []byte(stored.Record.Record),
			model.FromJetstream)
	}
	return item, err
}

// stillWaiting is what waits for a need, newest first, less what was deleted or has been written again.
func (f *finds) stillWaiting(need rules.Need) (waiting []waitingItem) {
	seen := map[string]bool{}
	for _, stored := range slices.Backward(f.queue.items[need]) {
		outlives := func(uri string) bool { return f.deleted[uri].Before(stored.EventAt) }
		if seen[stored.URI] || !outlives(stored.URI) || !outlives(stored.DID.String()) {
			continue
		}
		seen[stored.URI] = true
		if item, err := itemOf(stored); err == nil { // it was parsed before it was queued
			waiting = append(waiting, waitingItem{stored, item})
		}
	}
	return waiting
}

// sizeOf counts the rows that the record's blobs will need too, without parsing it.
func sizeOf(item store.ScanItem) int {
	record := item.Record.Record
	blobs := max(strings.Count(record, "$link"), strings.Count(record, "mimeType"))
	return len(record) + model.BlobRowBytes*min(blobs, fetch.MaxBlobsPerRecord)
}

// requeue leaves an item for the next run, and reports whether it did: not if it has failed too often.
func (s *scan) requeue(item store.ScanItem, failed bool) bool {
	if failed {
		item.Attempts++
	}
	if item.Attempts < maxScanAttempts {
		s.requeued = append(s.requeued, item)
	}
	return item.Attempts < maxScanAttempts
}

// drop counts events that will never be checked.
func (s *scan) drop(events int, why string) {
	s.job.Summary.Dropped += events
	if events > 0 {
		s.job.Warn("%d events were dropped before their images or handles were checked: %s", events, why)
	}
}
