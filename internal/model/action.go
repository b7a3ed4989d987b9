package model

import (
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
)

// ActionState is how far an action has come.
type ActionState string

// The values of actions.state that delivery sets. Planning adds "dropped".
const (
	Planned   ActionState = "planned"
	Sending   ActionState = "sending" // recorded as about to be sent, so it may have been
	Sent      ActionState = "sent"
	GivenUp   ActionState = "failed"
	Cancelled ActionState = "cancelled"
)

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
}
