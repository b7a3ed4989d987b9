package fakenet

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"
)

// Event is a moderation event that a labeler's Ozone has taken.
type Event struct {
	Kind    string // label, unlabel, report, comment or takedown
	Subject string
	Val     string
	Comment string
	Hours   int64

	identity string
}

// Events returns the events so far.
func (l *Labeler) Events() (events []Event) {
	l.network.locked(func() { events = slices.Clone(l.events) })
	return events
}

// emitEvent is the PDS passing an event on to the Ozone that the request names.
func (n *Network) emitEvent(w http.ResponseWriter, r *http.Request, _ *Account) {
	target := n.accounts[strings.TrimSuffix(r.Header.Get("Atproto-Proxy"), "#atproto_labeler")]
	in := input(r)
	kind := strings.TrimPrefix(in.Get("event.$type").Str, "tools.ozone.moderation.defs#modEvent")
	create, negate := in.Get("event.createLabelVals"), in.Get("event.negateLabelVals")
	if target == nil || target.labeler == nil || kind == "Label" && (!create.IsArray() || !negate.IsArray()) ||
		in.Get("subject.uri").Exists() != in.Get("subject.cid").Exists() {
		refuse(w, http.StatusBadRequest, "InvalidRequest", "Invalid event")
		return
	}
	l, subject := target.labeler, cmp.Or(in.Get("subject.uri").Str, in.Get("subject.did").Str)
	author, _, _ := strings.Cut(strings.TrimPrefix(subject, "at://"), "/")
	event := Event{
		Kind: strings.ToLower(kind), Subject: subject, Val: cmp.Or(create.Get("0").Str, negate.Get("0").Str),
		Comment: in.Get("event.comment").Str, Hours: in.Get("event.durationInHours").Int(), identity: kind + author + in.Get("externalId").Str,
	}
	switch {
	case kind == "Takedown" && slices.ContainsFunc(l.events, func(e Event) bool { return e.Kind == event.Kind && e.Subject == subject }):
		refuse(w, http.StatusBadRequest, "InvalidRequest", "Subject is already taken down")
		return
	case slices.ContainsFunc(l.events, func(e Event) bool { return e.identity == event.identity }):
		refuse(w, http.StatusBadRequest, "DuplicateExternalId", "An event with the same external ID already exists for this subject.")
		return
	case kind == "Label" || kind == "Takedown":
		label := Label{URI: subject, CID: in.Get("subject.cid").Str, Val: cmp.Or(event.Val, "!takedown"), Neg: negate.Get("0").Exists()}
		if label.tool = in.Get("modTool.name").Str; event.Hours > 0 {
			label.Exp = time.Now().Add(time.Duration(event.Hours) * time.Hour)
		}
		if l.publish(l.draw(label)); label.Neg {
			event.Kind = "unlabel"
		}
	}
	l.events = append(l.events, event)
	reply(w, fmt.Sprintf(`{"id":%d}`, len(l.events)))
}

// queryEvents lists a subject's label events, newest first. A label that a test issued itself stands for a person's.
func (n *Network) queryEvents(w http.ResponseWriter, r *http.Request, _ *Account) {
	l := n.accounts[strings.TrimSuffix(r.Header.Get("Atproto-Proxy"), "#atproto_labeler")].labeler
	var views []string
	for _, label := range slices.Backward(l.history) {
		if field, tool := "createLabelVals", ""; label.URI == r.URL.Query().Get("subject") {
			if label.Neg {
				field = "negateLabelVals"
			}
			if label.tool != "" {
				tool = `,"modTool":{"name":` + quote(label.tool) + `}`
			}
			views = append(views, fmt.Sprintf(`{"event":{%q:[%s]}%s}`, field, quote(label.Val), tool))
		}
	}
	reply(w, `{"events":[`, strings.Join(views, ","), `]}`)
}
