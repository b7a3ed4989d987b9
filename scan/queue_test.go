package scan

import (
	"strings"
	"testing"

	"skywatch/internal/model"
	"skywatch/moderate/rules"
	"skywatch/store"
)

func TestPostsThatOnlyLookFullOfBlobsPushNoOtherOut(t *testing.T) {
	queue := newQueue(100)
	queue.add(rules.NeedsImages, store.ScanItem{Record: model.Record{Record: `{"text":"waiting"}`}})
	for range 10 {
		queue.add(rules.NeedsImages, store.ScanItem{Record: model.Record{Record: `{"x":"` + strings.Repeat("$link", 28_000) + `"}`}})
	}
	if queue.dropped > 0 {
		t.Errorf("%d posts were dropped", queue.dropped)
	}
}
