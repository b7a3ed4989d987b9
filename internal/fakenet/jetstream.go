package fakenet

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/gorilla/websocket"
	"github.com/tidwall/gjson"
)

// Jetstream serves stored events from a cursor. Like the real one, it may start before the cursor, starts at its oldest
// if the cursor is older, and never pauses for long: after them comes an event of the present.
type Jetstream struct {
	*Server
	network *Network
	events  []timedEvent
}

type timedEvent struct {
	timeUS int64
	json   []byte
}

// AddJetstream starts a Jetstream.
func (n *Network) AddJetstream() *Jetstream {
	j := &Jetstream{network: n}
	j.Server = n.Serve(http.HandlerFunc(j.subscribe))
	return j
}

// Raw adds a message. One with no time is sent along with the one before it.
func (j *Jetstream) Raw(json string) {
	j.network.locked(func() {
		at := gjson.Get(json, "time_us").Int()
		if at == 0 && len(j.events) > 0 {
			at = j.events[len(j.events)-1].timeUS
		}
		j.events = append(j.events, timedEvent{at, []byte(json)})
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
	conn, left, err := j.network.upgrade(w, r)
	if err != nil {
		return
	}
	cursor, _ := strconv.ParseInt(r.URL.Query().Get("cursor"), 10, 64)
	var events []timedEvent
	j.network.locked(func() { events = j.events })
	for _, e := range events {
		if e.timeUS >= cursor-time.Minute.Microseconds() && conn.WriteMessage(websocket.TextMessage, e.json) != nil {
			return
		}
	}
	_ = conn.WriteMessage(websocket.TextMessage, []byte(event(DID("someone"), "account", `{"active":true}`)))
	<-left
}
