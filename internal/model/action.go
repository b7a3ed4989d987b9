package model

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"
)

// ActionKind is what an action does.
type ActionKind string

// The values of actions.kind.
const (
	ListAdd    ActionKind = "list_add"
	ListRemove ActionKind = "list_remove"
	AddLabel   ActionKind = "label"
	Unlabel    ActionKind = "unlabel"
	Report     ActionKind = "report"
	Comment    ActionKind = "comment"
	Takedown   ActionKind = "takedown"
	Restore    ActionKind = "reverse_takedown"
)

// IsAdverse reports whether the kind is against an account, as opposed to taking something back.
func (k ActionKind) IsAdverse() bool { return k != ListRemove && k != Unlabel && k != Restore }

// TakedownLabel is the label that stands for a takedown, and SuspendLabel for one that will end.
const (
	TakedownLabel = "!takedown"
	SuspendLabel  = "!suspend"
)

// The values of actions.source, and of matches.source.
const (
	ByList      = "list"
	ByThreshold = "threshold"
	ByImage     = "image"
	ByText      = "text"
	ByUndo      = "undo"
)

// Overruled is the detail of an action that was not sent because a moderator had decided otherwise.
const Overruled = "a moderator has overruled it"

// ActionState is how far an action has come.
type ActionState string

// The values of actions.state.
const (
	Planned   ActionState = "planned"
	Sending   ActionState = "sending" // recorded as about to be sent, so it may have been
	Sent      ActionState = "sent"
	GivenUp   ActionState = "failed"
	Cancelled ActionState = "cancelled"
	Dropped   ActionState = "dropped"
	DryRun    ActionState = "dry_run" // only shown
)

// IsOpen reports whether an action in this state may still be sent.
func (s ActionState) IsOpen() bool { return s == Planned || s == Sending || s == GivenUp }

// Action is a row of the outbox.
type Action struct {
	ID          int64       `json:"id"`
	State       ActionState `json:"state"`
	Kind        ActionKind  `json:"kind"`
	URI         string      `json:"uri"`
	CID         string      `json:"cid,omitempty"`
	DID         syntax.DID  `json:"did"`
	Val         string      `json:"val,omitempty"`
	Hours       int         `json:"hours,omitempty"`
	Comment     string      `json:"comment,omitempty"`
	List        string      `json:"list,omitempty"`
	Rkey        string      `json:"rkey,omitempty"`
	Source      string      `json:"source"`
	Rule        string      `json:"rule"`
	Evidence    RawJSON     `json:"evidence"`
	Key         string      `json:"key"`
	PlannedAt   time.Time   `json:"planned_at"`
	FirstSentAt time.Time   `json:"first_sent_at,omitzero"`
	Receipt     string      `json:"receipt,omitempty"`
	Detail      string      `json:"detail,omitempty"`
	Attempts    int         `json:"attempts"` // failures since the last retry by hand
	Failures    int         `json:"failures"`
	NextTryAt   time.Time   `json:"next_try_at,omitzero"`
	UpdatedAt   time.Time   `json:"-"`
	RuleName    string      `json:"rule_name,omitempty"`
	BlobCids    []string    `json:"blob_cids,omitempty"` // that a takedown names
	EventAt     time.Time   `json:"event_at,omitzero"`   // when the account did what this answers
	ClearedAt   time.Time   `json:"cleared_at,omitzero"` // when the label last ended, as far as the plan knew
	UndoneAt    time.Time   `json:"undone_at,omitzero"`
}

// Evidence is why an action was planned.
type Evidence struct {
	Why string `json:"why"`

	// Of a match.
	URI      string `json:"uri,omitempty"`
	Field    string `json:"field,omitempty"`
	Text     string `json:"text,omitempty"`
	BlobCID  string `json:"blob_cid,omitempty"`
	Hash     string `json:"hash,omitempty"`
	RuleHash string `json:"rule_hash,omitempty"`
	Distance *int   `json:"distance,omitempty"`

	// Of a list: the labeler whose label it follows.
	Src syntax.DID `json:"src,omitempty"`

	// Of a threshold.
	Posts     int       `json:"posts,omitempty"`
	Threshold int       `json:"threshold,omitempty"`
	Labels    []string  `json:"labels,omitempty"`
	Latest    []string  `json:"latest,omitempty"`
	From      time.Time `json:"from,omitzero"`      // the time of the oldest of Latest
	ByLabel   []string  `json:"by_label,omitempty"` // those of Latest that are dated by their label
}

// JSON is the evidence as an Action holds it.
func (e Evidence) JSON() RawJSON {
	data, _ := json.Marshal(e) // plain data
	return RawJSON(data)
}

// Reasons reads the action's evidence.
func (a Action) Reasons() (evidence Evidence) {
	_ = json.Unmarshal([]byte(a.Evidence), &evidence) // the column holds only JSON, or nothing
	return evidence
}

// Ruling is an event in Ozone that gave or withdrew a subject's labels. A takedown counts as its label.
type Ruling struct {
	ID             int64
	Subject        string
	At, Until      time.Time // Until is zero unless what it gave expires
	Gave, Withdrew []string
	IsOurs         bool
	// Of our action, if the event tells.
	Source  string
	EventAt time.Time
}

// RawJSON is JSON in a string.
type RawJSON string

// MarshalJSON writes it as it is.
func (r RawJSON) MarshalJSON() ([]byte, error) {
	if r == "" {
		return []byte("null"), nil
	}
	return []byte(r), nil
}

// ListItem is one record that puts an account on a list.
type ListItem struct {
	List   string
	DID    syntax.DID
	Rkey   string
	SeenAt time.Time
}

// Match is a rule's finding.
type Match struct {
	Rule     string
	Source   string
	Label    string
	URI      string // a post, or an account's DID
	DID      syntax.DID
	Field    string
	BlobCID  string
	Hash     string
	RuleHash string
	Distance int
	Text     string
	EventAt  time.Time
	FoundAt  time.Time
	Lapsed   bool // the handle or profile no longer has it
	DryRun   bool // found by a rule that was only being tried
}

// Evidence is the match as the reason for an action.
func (m Match) Evidence() Evidence {
	evidence := Evidence{URI: m.URI, Field: m.Field, Text: m.Text, BlobCID: m.BlobCID, Hash: m.Hash, RuleHash: m.RuleHash}
	evidence.Why = fmt.Sprintf(`%s of %s has "%s"`, m.Field, m.URI, m.Text)
	if m.Hash != "" {
		evidence.Why = fmt.Sprintf("%s %s of %s is %d bits from %s", m.Field, m.Hash, m.URI, m.Distance, m.RuleHash)
		evidence.Distance = &m.Distance
	}
	return evidence
}
