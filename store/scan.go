package store

import (
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
)

// ScanItem is a post whose images, or an account whose handle, are still to be compared with the rules.
type ScanItem struct {
	model.Record
	EventAt  time.Time
	Attempts int
}

// ScanState is what a scan must know before it reads.
type ScanState struct {
	Forgotten   map[string]bool         // by URI or DID
	Watched     map[syntax.DID]bool     // accounts whose handle or profile has ever matched
	Unexplained map[syntax.DID][]string // labels that a rule withdraws, on accounts that have no match for them
	Queue       []ScanItem
}

// ScanState reads the ScanState. withdrawable is the labels that rules withdraw. labeler may be empty.
func (tx *Tx) ScanState(labeler syntax.DID, withdrawable []string) (state ScanState, err error) {
	state.Forgotten, state.Watched, state.Unexplained = map[string]bool{}, map[syntax.DID]bool{}, map[syntax.DID][]string{}
	if len(withdrawable) > 0 {
		params := struct {
			Labeler syntax.DID
			Labels  []string
		}{labeler, withdrawable}
		note := func(l model.Label) { state.Unexplained[l.DID] = append(state.Unexplained[l.DID], l.Val) }
		if err := Each(tx, "scan/unexplained", params, note); err != nil {
			return state, err
		}
	}
	if err := Each(tx, "scan/forgotten", nil, func(s model.Subject) { state.Forgotten[s.URI] = true }); err != nil {
		return state, err
	}
	if err := Each(tx, "scan/watched", nil, func(s model.Subject) { state.Watched[s.DID] = true }); err != nil {
		return state, err
	}
	state.Queue, err = Select[ScanItem](tx, "scan/queue", nil)
	return state, err
}

// Check is the fact that an account's handle, or else its profile, was tested.
type Check struct {
	DID      syntax.DID
	IsHandle bool
	EventAt  time.Time
}

// Scanned is what a scan found, besides content.
type Scanned struct {
	Matches []model.Match
	Checks  []Check
	Queue   []ScanItem // all that is left
	Deleted []string   `db:"-"` // posts and accounts
}

// SaveScan stores what a scan kept and found. It returns how many sampled posts it erased.
func (tx *Tx) SaveScan(content model.Content, found Scanned, neverFetch []string) (erased int, err error) {
	// A sampled post that was edited to match gives way to the version that did.
	var matched []string
	for _, post := range content.Posts {
		if !post.Sampled {
			matched = append(matched, post.URI)
		}
	}
	if _, err := tx.eraseSampled(matched, neverFetch); err != nil {
		return 0, err
	}
	err = tx.InOrder(
		func(tx *Tx) error { return tx.SaveContent(content) },
		Do("scan/subjects", content.Subjects()),
		Do("scan/matches", found),
	)
	if err != nil {
		return 0, err
	}
	return tx.eraseSampled(found.Deleted, neverFetch)
}

// eraseSampled takes posts' URIs and accounts' DIDs.
func (tx *Tx) eraseSampled(uris, neverFetch []string) (erased int, err error) {
	in := guard(nil, Due{NeverFetch: neverFetch})
	for _, uri := range uris {
		in.Subjects = append(in.Subjects, model.Subject{URI: uri})
	}
	in.Subjects, err = Select[model.Subject](tx, "scan/samples", in.Subjects)
	if err != nil || len(in.Subjects) == 0 {
		return 0, err
	}
	return len(in.Subjects), tx.Exec("erase/samples", in)
}
