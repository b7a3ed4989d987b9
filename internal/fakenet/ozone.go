package fakenet

import (
	"cmp"
	"fmt"
	"math"
	"net/http"
	"slices"
	"strings"
	"time"
)

const takedown = "!takedown"

// Event is a moderation event that a labeler's Ozone has taken.
type Event struct {
	Kind    string // label, unlabel, report, comment, takedown or reversetakedown
	Subject string
	Val     string
	Comment string
	Hours   int64
	Blobs   []string

	identity string
}

// Events returns the events so far.
func (l *Labeler) Events() (events []Event) {
	l.network.locked(func() { events = slices.Clone(l.events) })
	return events
}

func (l *Labeler) isTakenDown(subject string) bool {
	for _, label := range slices.Backward(l.history) {
		if label.URI == subject && label.Val == takedown {
			return !label.Neg
		}
	}
	return false
}

// emitEvent is the PDS passing an event on to the Ozone that the request names.
func (n *Network) emitEvent(w http.ResponseWriter, r *http.Request, _ *Account) {
	target := n.accounts[strings.TrimSuffix(r.Header.Get("Atproto-Proxy"), "#atproto_labeler")]
	in := input(r)
	kind := strings.TrimPrefix(in.Get("event.$type").Str, "tools.ozone.moderation.defs#modEvent")
	create, negate, blobs := in.Get("event.createLabelVals"), in.Get("event.negateLabelVals"),
		in.Get("subjectBlobCids").Array()
	if target == nil || target.labeler == nil || kind == "Label" && (!create.IsArray() || !negate.IsArray()) ||
		in.Get("subject.uri").Exists() != in.Get("subject.cid").Exists() || len(blobs) > 0 && in.Get("subject.did").Exists() {
		refuse(w, http.StatusBadRequest, "InvalidRequest", "Invalid event")
		return
	}
	l, subject := target.labeler, cmp.Or(in.Get("subject.uri").Str, in.Get("subject.did").Str)
	author, _, _ := strings.Cut(strings.TrimPrefix(subject, "at://"), "/")
	event := Event{
		Kind: strings.ToLower(kind), Subject: subject, Val: cmp.Or(create.Get("0").Str, negate.Get("0").Str),
		Comment: in.Get("event.comment").Str, Hours: in.Get("event.durationInHours").Int(),
		identity: kind + author + in.Get("externalId").Str,
	}
	for _, blob := range blobs {
		event.Blobs = append(event.Blobs, blob.Str)
	}
	switch {
	case kind == "Takedown" && l.isTakenDown(subject):
		refuse(w, http.StatusBadRequest, "InvalidRequest", "Subject is already taken down")
		return
	case kind == "ReverseTakedown" && !l.isTakenDown(subject):
		refuse(w, http.StatusBadRequest, "InvalidRequest", "Subject is not taken down")
		return
	case slices.ContainsFunc(l.events, func(e Event) bool { return e.identity == event.identity }):
		refuse(w, http.StatusBadRequest, "DuplicateExternalId",
			"An event with the same external ID already exists for this subject.")
		return
	case strings.ContainsRune(event.Comment, 0):
		refuse(w, http.StatusBadGateway, "UpstreamFailure", "Internal Server Error")
		return
	case kind == "Label" || kind == "Takedown" || kind == "ReverseTakedown":
		label := Label{
			URI: subject, CID: in.Get("subject.cid").Str, Val: cmp.Or(event.Val, takedown),
			Neg: negate.Get("0").Exists() || kind == "ReverseTakedown",
		}
		label.tool = in.Get("modTool").Raw
		if event.Hours > 0 {
			label.Exp = time.Now().Add(time.Duration(event.Hours) * time.Hour)
		}
		l.publish(l.draw(label))
		if label.Neg && kind == "Label" {
			event.Kind = "unlabel"
		}
	}
	l.events = append(l.events, event)
	reply(w, fmt.Sprintf(`{"id":%d}`, len(l.events)))
}

// queryEvents lists a subject's labels and takedowns, newest first. A label that a test issued itself stands for a
// person's.
func (n *Network) queryEvents(w http.ResponseWriter, r *http.Request, _ *Account) {
	l, query := n.accounts[strings.TrimSuffix(r.Header.Get("Atproto-Proxy"), "#atproto_labeler")].labeler, r.URL.Query()
	after, _ := time.Parse(time.RFC3339, query.Get("createdAfter"))
	var views []string
	for i, label := range slices.Backward(l.history) {
		isRecordOf := query.Has("includeAllUserRecords") && strings.HasPrefix(label.URI, "at://"+query.Get("subject")+"/")
		if (label.URI == query.Get("subject") || isRecordOf) && !label.Cts.Before(after) {
			views = append(views, label.eventView(i+1))
		}
	}
	reply(w, `{"events":[`, strings.Join(views, ","), `]}`)
}

func (l Label) eventView(id int) string {
	event, subject := `Label","createLabelVals":[`+quote(l.Val)+`]`, `"uri":`
	switch {
	case l.Val == takedown && l.Neg:
		event = `ReverseTakedown"`
	case l.Val == takedown:
		event = `Takedown"`
	case l.Neg:
		event = `Label","negateLabelVals":[` + quote(l.Val) + `]`
	case !l.Exp.IsZero():
		event += fmt.Sprintf(`,"durationInHours":%.0f`, math.Round(l.Exp.Sub(l.Cts).Hours()))
	}
	if strings.HasPrefix(l.URI, "did:") {
		subject = `"did":`
	}
	return fmt.Sprintf(`{"id":%d,"event":{"$type":"tools.ozone.moderation.defs#modEvent%s},"subject":{%s%q},"createdAt":%q,"modTool":%s}`,
		id, event, subject, l.URI, l.Cts.UTC().Format("2006-01-02T15:04:05.000Z"), cmp.Or(l.tool, "null"))
}
