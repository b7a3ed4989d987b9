package model

import (
	"strings"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"
)

// The collections that have tables of their own.
const (
	PostCollection    = "app.bsky.feed.post"
	ProfileCollection = "app.bsky.actor.profile"
)

// Kind says how a subject is hydrated.
type Kind string

// The values of subjects.kind.
const (
	KindPost    Kind = "post"
	KindProfile Kind = "profile" // an account, or its profile record
	KindRecord  Kind = "record"
	KindOther   Kind = "other" // nothing that can be fetched
)

// Subject is what a label is about.
type Subject struct {
	URI  string
	DID  syntax.DID // empty for KindOther
	Kind Kind
}

// ParseSubject classifies a label's URI. An AT-URI that names a handle is KindOther: handles change hands, so what it
// leads to today may be somebody else's.
func ParseSubject(uri string) Subject {
	rest, isRecord := strings.CutPrefix(uri, "at://")
	authority, path, _ := strings.Cut(rest, "/")
	did, err := syntax.ParseDID(authority)
	switch {
	case err != nil, !isRecord && authority != uri:
		return Subject{URI: uri, Kind: KindOther}
	case path == "", path == ProfileCollection+"/self":
		return Subject{URI: uri, DID: did, Kind: KindProfile}
	}
	collection, rkey, _ := strings.Cut(path, "/")
	if _, err := syntax.ParseRecordKey(rkey); err != nil {
		return Subject{URI: uri, Kind: KindOther}
	}
	if collection == PostCollection {
		return Subject{URI: uri, DID: did, Kind: KindPost}
	}
	if _, err := syntax.ParseNSID(collection); err != nil {
		return Subject{URI: uri, Kind: KindOther}
	}
	return Subject{URI: uri, DID: did, Kind: KindRecord}
}

// State is how far a subject or a blob has come.
type State string

// The values of subjects.state and blobs.state.
const (
	Pending  State = "pending"
	Captured State = "captured"
	Gone     State = "gone"
	Failed   State = "failed"
	Withheld State = "withheld" // blobs only: NEVER_FETCH_LABELS forbids the download
)

// NotInAppView is the reason of a pending subject that waits for its author's PDS.
const NotInAppView = "not_in_appview"

// RateLimited is the reason of pending work whose server asked for a pause.
const RateLimited = "rate_limited"

// Progress is a piece of work's place in the queue.
type Progress struct {
	State        State
	Reason       string // a short code
	Detail       string // the last error
	Attempts     int
	FailingSince time.Time
	NextTryAt    time.Time
}

// QueuedSubject is a subject with its place in the queue.
type QueuedSubject struct {
	Subject
	Progress
	LabeledAt time.Time // the time of its newest label
	Covered   bool      // by NEVER_FETCH_LABELS
}

// Link is the subject's page on bsky.app: the post's or the list's, or else its account's.
func (s Subject) Link() string {
	link, uri := "https://bsky.app/profile/"+s.DID.String(), syntax.ATURI(s.URI)
	for page, collection := range pageCollections {
		if strings.Contains(s.URI, "/"+collection+"/") {
			link += "/" + page + "/" + uri.RecordKey().String()
		}
	}
	return link
}
