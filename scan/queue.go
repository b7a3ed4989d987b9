package scan

import (
	"strings"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/store"
)

const (
	maxWaitingBytes = 32 << 20
	maxScanAttempts = 3
)

// waitingItems is a bounded queue of events that need a request before the rules can judge them. When it is full the
// oldest is dropped, because a newer post can still be stopped from spreading.
type waitingItems struct {
	items   []store.ScanItem
	limit   int
	bytes   int
	dropped int
}

func (w *waitingItems) add(item store.ScanItem) {
	w.items, w.bytes = append(w.items, item), w.bytes+sizeOf(item)
	for len(w.items) > w.limit || w.bytes > maxWaitingBytes {
		w.bytes, w.dropped = w.bytes-sizeOf(w.items[0]), w.dropped+1
		w.items[0], w.items = store.ScanItem{}, w.items[1:]
	}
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
	if s.Summary.Dropped += events; events > 0 {
		s.Warn("%d events were dropped before their images or handles were checked: %s", events, why)
	}
}
