// Package model holds the rows that the other packages hand to each other. The store maps fields to columns by name:
// NextTryAt is next_try_at, and an empty string or zero time is NULL.
package model

import (
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"
)

// Signature is the verdict on a label's signature.
type Signature string

// The values of labels.signature.
const (
	Valid     Signature = "valid"
	Invalid   Signature = "invalid"
	Unsigned  Signature = "unsigned"
	Unchecked Signature = "unchecked"
)

// Label is one decision of a labeler.
type Label struct {
	Subject
	ID         int64 // zero until stored
	CID        string
	Val        string
	Neg        bool
	Cts        time.Time
	Exp        time.Time
	Src        syntax.DID
	Seq        int64
	Signature  Signature
	Stream     string
	Raw        []byte // the label's CBOR as received
	ReceivedAt time.Time
}

// KeyCheck is how far a labeler's invalid labels have been checked against one key.
type KeyCheck struct {
	Src            syntax.DID
	Key            string
	UncheckedBelow int64 // an ID; zero once all are checked
}

// MalformedLabel is a label or a whole frame that could not be read.
type MalformedLabel struct {
	Stream     string
	Seq        int64 // zero if unreadable too
	Reason     string
	Raw        []byte
	ReceivedAt time.Time
}

// Now is the present in the form that the database keeps: UTC, to the microsecond.
func Now() time.Time { return time.Now().UTC().Truncate(time.Microsecond) }

// Clock tells the time, so that a test need not wait for it. A nil one is the system's.
type Clock func() time.Time

// Now is the present by this clock, in the form that the database keeps.
func (c Clock) Now() time.Time {
	if c == nil {
		return Now()
	}
	return c().UTC().Truncate(time.Microsecond)
}

// ParseTime reads a timestamp written by a stranger. It gives the zero time for one that names no real moment.
func ParseTime(s string) time.Time {
	if len(s) > 10 && (s[10] == ' ' || s[10] == 't') {
		s = s[:10] + "T" + s[11:]
	}
	if n := len(s); n > 0 && s[n-1] == 'z' {
		s = s[:n-1] + "Z"
	}
	for _, layout := range []string{
		time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07", "2006-01-02T15:04:05",
		"2006-01-02T15:04Z07:00", "2006-01-02T15:04", time.DateOnly,
	} {
		if t, err := time.Parse(layout, s); err == nil && t.UTC().Year() >= 0 && t.UTC().Year() <= 9999 {
			return Present(t.UTC().Truncate(time.Microsecond))
		}
	}
	return time.Time{}
}

// Present keeps the first moment of the year 1, which is Go's zero time, from being taken for no time at all. The
// database does not keep the nanosecond that it adds.
func Present(t time.Time) time.Time {
	if t.IsZero() {
		return t.Add(time.Nanosecond)
	}
	return t
}

// trust ranks the copies of a label.
var trust = map[Signature]int{Invalid: 0, Unsigned: 1, Unchecked: 2, Valid: 3}

// OneOfEach drops repeats in place. It keeps the last of the most trusted copies. A label is no repeat
// if the labeler said something else at the same cts in between, because then the order decides.
func OneOfEach(labels []Label) []Label {
	type moment struct {
		src      syntax.DID
		uri, val string
		cts      int64
	}
	latest := make(map[moment]int, len(labels))
	kept := labels[:0]
	for _, l := range labels {
		key := moment{l.Src, l.URI, l.Val, l.Cts.UnixMicro()}
		if at, seen := latest[key]; !seen || !l.saysTheSameAs(kept[at]) {
			latest[key], kept = len(kept), append(kept, l)
		} else if trust[l.Signature] >= trust[kept[at].Signature] {
			kept[at] = l
		}
	}
	return kept
}

func (l Label) saysTheSameAs(other Label) bool {
	return l.ID == other.ID && l.CID == other.CID && l.Neg == other.Neg && l.Exp.Equal(other.Exp)
}
