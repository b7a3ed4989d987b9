package scan

import (
	"encoding/json"

	"skywatch/fetch"
	"skywatch/internal/model"
)

// place is what a scan stores beside its cursor, in the stream's Overlap. Times are in Unix microseconds.
type place struct {
	From   int64         `json:"from"`   // the next run reads again from here
	Recent []recentEvent `json:"recent"` // the events since, oldest first
	Pace   pace          `json:"pace"`

	// These hold for one server only.
	Last    mark  `json:"last,omitzero"`     // the last event that was read or passed
	EmptyAt int64 `json:"empty_at,omitzero"` // when a run found no more events, if none has come since
}

type recentEvent struct {
	TimeUS int64  `json:"t"`
	Print  uint64 `json:"p"`
}

// mark tells one event on one instance from all others.
type mark struct {
	Number int64  `json:"n"`
	TimeUS int64  `json:"t"`
	Print  uint64 `json:"p"`
}

func markOf(event fetch.Event) mark { return mark{event.Number, event.TimeUS, event.Print} }

// resume returns the stream at url, placed where the last scan ended, whichever address that one read.
func resume(known model.Streams, url string) (model.Stream, place) {
	last := known.At(url)
	for _, stream := range known {
		if stream.UpdatedAt.After(last.UpdatedAt) {
			last = stream
		}
	}
	var p place
	if json.Unmarshal([]byte(last.Overlap), &p) != nil {
		p = place{From: last.Cursor}
	}
	if p.Pace == (pace{}) { // it was stored without one
		for _, event := range p.Recent {
			p.Pace.add(event.TimeUS)
		}
	}
	if last.URL != url {
		p.Last, p.EmptyAt = mark{}, 0
	}
	return model.Stream{URL: url, Cursor: last.Cursor}, p
}
