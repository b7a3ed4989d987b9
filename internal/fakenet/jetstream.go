package fakenet

import (
	"cmp"
	"crypto/sha1"
	"encoding/base64"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/gorilla/websocket"
	"github.com/tidwall/gjson"
)

// Jetstream serves stored events from a cursor, which is a number or a time. Like the real one, it may start before a
// time, starts at its oldest if the cursor is older, and never pauses for long: after them comes an event of the
// present.
type Jetstream struct {
	*Server
	network *Network
	events  []timedEvent
	quirks  JetstreamQuirks
}

// JetstreamQuirks are the ways in which a Jetstream can differ from today's public one.
type JetstreamQuirks struct {
	Old      bool      // has no numbers and no compression, and takes every cursor for a time
	Exact    bool      // does not start before a time
	Quiet    bool      // has no event of the present
	Renumber int64     // is added to each event's number, as on another instance
	Oldest   time.Time // earlier events have left its replay window
}

type timedEvent struct {
	timeUS int64
	number int64
	json   string
}

// AddJetstream starts a Jetstream.
func (n *Network) AddJetstream() *Jetstream {
	j := &Jetstream{network: n}
	j.Server = n.Serve(http.HandlerFunc(j.subscribe))
	return j
}

// SetQuirks applies to new connections.
func (j *Jetstream) SetQuirks(quirks JetstreamQuirks) { j.network.locked(func() { j.quirks = quirks }) }

// Raw adds a message. One with no time is sent along with the one before it, and one with no number gets the next.
func (j *Jetstream) Raw(json string) {
	j.network.locked(func() {
		var last timedEvent
		if len(j.events) > 0 {
			last = j.events[len(j.events)-1]
		}
		at, number := gjson.Get(json, "time_us").Int(), gjson.Get(json, "cursor").Int()
		j.events = append(j.events, timedEvent{cmp.Or(at, last.timeUS), cmp.Or(number, last.number+1), json})
	})
}

func event(did, kind, body string) string { return eventAt(time.Now(), did, kind, body) }

func eventAt(at time.Time, did, kind, body string) string {
	return fmt.Sprintf(`{"did":%q,"time_us":%d,"kind":%q,%[3]q:%s}`, did, at.UnixMicro(), kind, body)
}

// Commit adds a record's creation, or if it has no JSON its deletion.
func (j *Jetstream) Commit(record Record) Record { return j.CommitAt(time.Now(), record) }

// CommitAt is Commit at an earlier time, though not before the last event.
func (j *Jetstream) CommitAt(at time.Time, record Record) Record {
	parts := strings.Split(record.URI, "/")
	body := fmt.Sprintf(`{"rev":"%d","collection":%q,"rkey":%q,"operation":`, time.Now().UnixNano(), parts[3], parts[4])
	if record.JSON == "" {
		body += `"delete"}`
	} else {
		body += fmt.Sprintf(`"create","cid":%q,"record":%s}`, record.CID, record.JSON)
	}
	j.Raw(eventAt(at, parts[2], "commit", body))
	return record
}

// Handle adds a change of handle.
func (j *Jetstream) Handle(did, handle string) {
	j.Raw(event(did, "identity", fmt.Sprintf(`{"handle":%q,"seq":%d}`, handle, time.Now().UnixNano())))
}

// Identity adds a change of identity as today's relays send it: without the handle.
func (j *Jetstream) Identity(did string) {
	j.Raw(event(did, "identity", fmt.Sprintf(`{"seq":%d}`, time.Now().UnixNano())))
}

// DeleteAccount adds an account's deletion.
func (j *Jetstream) DeleteAccount(did string) {
	j.Raw(event(did, "account", `{"active":false,"status":"deleted"}`))
}

func (j *Jetstream) subscribe(w http.ResponseWriter, r *http.Request) {
	var events []timedEvent
	var quirks JetstreamQuirks
	j.network.locked(func() { events, quirks = j.events, j.quirks })
	conn, left, err := j.network.upgradeWith(websocket.Upgrader{EnableCompression: !quirks.Old}, w, r)
	if err != nil {
		return
	}
	cursor, _ := strconv.ParseInt(r.URL.Query().Get("cursor"), 10, 64)
	for _, e := range events {
		if quirks.replays(e, cursor) && conn.WriteMessage(websocket.TextMessage, quirks.frame(e)) != nil {
			return
		}
	}
	if !quirks.Quiet {
		present := timedEvent{number: int64(len(events) + 1), json: event(DID("someone"), "account", `{"active":true}`)}
		_ = conn.WriteMessage(websocket.TextMessage, quirks.frame(present))
	}
	<-left
}

func (q JetstreamQuirks) replays(e timedEvent, cursor int64) bool {
	const leastTime = 1e15
	switch {
	case e.timeUS < q.Oldest.UnixMicro():
		return false
	case q.Old, q.Exact && cursor >= leastTime:
		return e.timeUS >= cursor
	case cursor < leastTime:
		return e.number+q.Renumber >= cursor
	}
	return e.timeUS >= cursor-time.Minute.Microseconds()
}

func (q JetstreamQuirks) frame(e timedEvent) []byte {
	if q.Old || strings.Contains(e.json, `"cursor":`) {
		return []byte(e.json)
	}
	return []byte(strings.Replace(e.json, `"time_us":`, fmt.Sprintf(`"cursor":%d,"time_us":`, e.number+q.Renumber), 1))
}

// OtherCompression accepts an offer of compression, though not on the terms that were offered.
func OtherCompression(w http.ResponseWriter, r *http.Request) bool {
	if r.Header.Get("Sec-WebSocket-Extensions") == "" {
		return false
	}
	accept := sha1.Sum([]byte(r.Header.Get("Sec-WebSocket-Key") + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11")) // RFC 6455
	w.Header().Set("Connection", "Upgrade")
	w.Header().Set("Upgrade", "websocket")
	w.Header().Set("Sec-WebSocket-Accept", base64.StdEncoding.EncodeToString(accept[:]))
	w.Header().Set("Sec-WebSocket-Extensions", "permessage-deflate; server_no_context_takeover")
	w.WriteHeader(http.StatusSwitchingProtocols)
	return true
}
