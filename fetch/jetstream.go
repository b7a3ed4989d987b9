package fetch

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"net/url"
	"strconv"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"github.com/tidwall/gjson"

	"skywatch/internal/model"
)

// leastTime divides Jetstream's cursors: a smaller one is an event's number, and any other is a time.
const leastTime = 1e15

// Event is one message of Jetstream. One that is of no interest has only its time and account.
type Event struct {
	TimeUS int64  // zero if unreadable
	Number int64  // its place on this instance alone; zero from an older server
	Print  uint64 // the same for the same event from any instance
	DID    syntax.DID

	Content    model.Content // a post or a profile was written; a deleted profile is an empty one
	IsIdentity bool          // the account's handle, keys or server may have changed
	Handle     string        // its handle now, which only older relays send
	Deleted    string        // the URI of a deleted post, or the DID of a deleted account
	Malformed  error
}

// EventsFromTime subscribes to posts and profiles from a time in Unix microseconds. A server that no longer has that
// time starts later, and does not say so. It may also start earlier, at the beginning of one of its files.
func (c *Client) EventsFromTime(ctx context.Context, timeUS int64) (*Socket[Event], error) {
	return c.events(ctx, max(timeUS, leastTime))
}

// EventsFromNumber subscribes from the event with that number, which is sent again. A server that lacks the number
// starts at its oldest event or at the present, and another instance has a different event there. None of them says so.
func (c *Client) EventsFromNumber(ctx context.Context, number int64) (*Socket[Event], error) {
	return c.events(ctx, number)
}

func (c *Client) events(ctx context.Context, cursor int64) (*Socket[Event], error) {
	params := url.Values{
		"cursor": {strconv.FormatInt(cursor, 10)}, "wantedCollections": {model.PostCollection, model.ProfileCollection},
	}
	// Jetstream's other compression, zstd, needs a dictionary that it does not serve for this endpoint.
	to := endpoint{url: c.JetstreamURL + "?" + params.Encode(), trusted: true, compress: true}
	return dial(ctx, c, to, func(data []byte, _ bool) Event {
		var event Event
		event.Malformed = event.decode(data)
		return event
	})
}

func (e *Event) decode(data []byte) error {
	object, err := parseObject(data)
	if err != nil {
		return err
	}
	// A time far in the future would end every run at this event.
	at := object.Get("time_us")
	if at.Type != gjson.Number || at.Int() <= 0 || at.Int() > time.Now().Add(24*time.Hour).UnixMicro() {
		return errors.New("time_us is missing or impossible")
	}
	e.TimeUS = at.Int()
	if number := object.Get("cursor").Int(); number > 0 && number < leastTime {
		e.Number = number
	}
	kind := object.Get("kind").Str
	body := object.Get(gjson.Escape(kind))
	hash := fnv.New64a()
	_, _ = fmt.Fprint(hash, object.Get("did").Str, body.Raw)
	e.Print = hash.Sum64()
	if e.DID, err = syntax.ParseDID(object.Get("did").Str); err != nil {
		return err
	}
	switch kind {
	case "commit":
		return e.decodeCommit(body)
	case "identity":
		e.IsIdentity = true
		if handle, err := syntax.ParseHandle(body.Get("handle").Str); err == nil && !handle.IsInvalidHandle() {
			e.Handle = handle.Normalize().String()
		}
	case "account":
		if body.Get("status").Str == "deleted" {
			e.Deleted = e.DID.String()
		}
	case "":
		return errors.New("kind is missing")
	}
	return nil
}

func (e *Event) decodeCommit(commit gjson.Result) (err error) {
	collection := commit.Get("collection").Str
	subject := model.ParseSubject("at://" + e.DID.String() + "/" + collection + "/" + commit.Get("rkey").Str)
	isDelete := commit.Get("operation").Str == "delete"
	switch {
	case subject.Kind == model.KindOther:
		return errors.New("the commit names no record")
	case subject.Kind == model.KindRecord:
	case isDelete && subject.Kind == model.KindPost:
		e.Deleted = subject.URI
	case isDelete:
		e.Content, err = ParseRecord(subject, "", []byte("{}"), model.FromJetstream)
	default:
		cid, invalid := syntax.ParseCID(commit.Get("cid").Str)
		if invalid != nil {
			return invalid
		}
		e.Content, err = ParseRecord(subject, cid.String(), []byte(commit.Get("record").Raw), model.FromJetstream)
	}
	return err
}
