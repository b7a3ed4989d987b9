package fetch

import (
	"context"
	"errors"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
	"skywatch/internal/text"
)

const (
	defs = "tools.ozone.moderation.defs#"
	// toolName marks our events in Ozone, and is how we know them again. It must never change.
	toolName = "skywatch"
)

type modTool struct {
	Name string   `json:"name"`
	Meta toolMeta `json:"meta"`
}

// toolMeta is what Ozone keeps for us, should the database be lost.
type toolMeta struct {
	Source  string    `json:"source"`
	EventAt time.Time `json:"eventAt,omitzero"`
}

type ozoneEvent struct {
	Type       string   `json:"$type"`
	Comment    string   `json:"comment,omitempty"`
	Create     []string `json:"createLabelVals,omitzero"` // a label event needs both, even if empty
	Negate     []string `json:"negateLabelVals,omitzero"`
	Hours      int      `json:"durationInHours,omitempty"`
	ReportType string   `json:"reportType,omitempty"`
}

type ozoneSubject struct {
	Type string `json:"$type"`
	DID  string `json:"did,omitempty"`
	URI  string `json:"uri,omitempty"`
	CID  string `json:"cid,omitempty"`
}

func viaOzone(labeler syntax.DID) request {
	return request{header: http.Header{"Atproto-Proxy": {labeler.String() + "#atproto_labeler"}}}
}

// Emit sends an action to a labeler's Ozone and returns a receipt. Sending it again after the same ruling has no second
// effect. The ruling's ID, unlike our keys, cannot be used twice by a database that was restored.
func (s *Session) Emit(
	ctx context.Context, labeler syntax.DID, action model.Action, afterRuling int64,
) (string, error) {
	event := ozoneEvent{Comment: commentFor(action)}
	switch action.Kind {
	case model.AddLabel:
		event.Type, event.Create, event.Negate, event.Hours = defs+"modEventLabel", []string{action.Val}, []string{}, action.Hours
	case model.Unlabel:
		event.Type, event.Create, event.Negate = defs+"modEventLabel", []string{}, []string{action.Val}
	case model.Report:
		event.Type, event.ReportType = defs+"modEventReport", s.client.ReportType
	case model.Takedown:
		event.Type = defs + "modEventTakedown"
	case model.Restore:
		event.Type = defs + "modEventReverseTakedown"
	default:
		event.Type = defs + "modEventComment"
	}
	subject := ozoneSubject{Type: "com.atproto.repo.strongRef", URI: action.URI, CID: action.CID}
	if action.URI == action.DID.String() {
		subject = ozoneSubject{Type: "com.atproto.admin.defs#repoRef", DID: action.URI}
	}
	input := struct {
		Event      ozoneEvent   `json:"event"`
		Subject    ozoneSubject `json:"subject"`
		CreatedBy  syntax.DID   `json:"createdBy"`
		ExternalID string       `json:"externalId"`
		ModTool    modTool      `json:"modTool"`
		BlobCIDs   []string     `json:"subjectBlobCids,omitempty"`
	}{
		event, subject, s.DID(), "skywatch " + action.Key, modTool{toolName, toolMeta{action.Source, action.EventAt}},
		action.BlobCids,
	}
	if afterRuling != 0 {
		input.ExternalID += " after " + strconv.FormatInt(afterRuling, 10)
	}
	var answer struct{ ID *int64 }
	err := s.call(ctx, "tools.ozone.moderation.emitEvent", viaOzone(labeler), input, &answer)
	switch refusal := status(err); {
	case refusal.Name == "DuplicateExternalId":
		return "sent before", nil
	case action.Kind == model.Takedown &&
		(strings.Contains(refusal.Message, "already taken down") || refusal.Name == "SubjectHasAction"):
		return "already taken down", nil
	case action.Kind == model.Restore && strings.Contains(refusal.Message, "not taken down"):
		return "not taken down", nil
	case err != nil:
		return "", err
	case answer.ID == nil:
		return "", errors.New("the answer is not an Ozone event")
	}
	return "event " + strconv.FormatInt(*answer.ID, 10), nil
}

// commentFor is the action's comment with links to what it is about. Ozone fails on a NUL, which a post may hold.
func commentFor(action model.Action) string {
	var lines []string
	for line := range strings.SplitSeq(action.Comment, "\n") {
		lines = append(lines, text.Printable(line))
	}
	lines = append(lines, model.ParseSubject(action.URI).Link())
	if foundIn := model.ParseSubject(action.Reasons().URI); foundIn.Kind == model.KindPost && foundIn.URI != action.URI {
		lines = append(lines, foundIn.Link())
	}
	return strings.Join(lines, "\n")
}

// CheckOzone returns an error if the labeler, or the PDS in front of it, is failing as a whole.
func (s *Session) CheckOzone(ctx context.Context, labeler syntax.DID) error {
	err := s.call(ctx, "tools.ozone.server.getConfig", viaOzone(labeler), nil, &struct{}{})
	if code := status(err).Status; code == http.StatusNotImplemented || code == http.StatusNotFound { // not Ozone itself
		return nil
	}
	return err
}
