package scan

import "skywatch/store"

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
	w.items, w.bytes = append(w.items, item), w.bytes+len(item.Record.Record)
	for len(w.items) > w.limit || w.bytes > maxWaitingBytes {
		w.bytes, w.dropped = w.bytes-len(w.items[0].Record.Record), w.dropped+1
		w.items[0], w.items = store.ScanItem{}, w.items[1:]
	}
}

// requeue leaves an item for the next run, unless it has failed too often.
func (s *scan) requeue(item store.ScanItem, failed bool) {
	if failed {
		item.Attempts++
	}
	if item.Attempts >= maxScanAttempts {
		s.Summary.Dropped++
	} else {
		s.queue = append(s.queue, item)
	}
}
