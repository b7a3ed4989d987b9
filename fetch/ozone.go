package fetch

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
)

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

// Emit sends an action to a labeler's Ozone and returns a receipt. Sending it again has no second effect.
func (s *Session) Emit(ctx context.Context, labeler syntax.DID, action model.Action) (string, error) {
	const defs = "tools.ozone.moderation.defs#"
	event := ozoneEvent{Comment: action.Comment}
	switch action.Kind {
	case model.AddLabel:
		event.Type, event.Create, event.Negate, event.Hours = defs+"modEventLabel", []string{action.Val}, []string{}, action.Hours
	case model.Unlabel:
		event.Type, event.Create, event.Negate = defs+"modEventLabel", []string{}, []string{action.Val}
	case model.Report:
		event.Type, event.ReportType = defs+"modEventReport", s.client.settings.ReportType
	case model.Takedown:
		event.Type = defs + "modEventTakedown"
	default:
		event.Type = defs + "modEventComment"
	}
	subject := ozoneSubject{Type: "com.atproto.repo.strongRef", URI: action.URI, CID: action.CID}
	if action.URI == action.DID.String() {
		subject = ozoneSubject{Type: "com.atproto.admin.defs#repoRef", DID: action.URI}
	}
	input := struct {
		Event      ozoneEvent        `json:"event"`
		Subject    ozoneSubject      `json:"subject"`
		CreatedBy  syntax.DID        `json:"createdBy"`
		ExternalID string            `json:"externalId"`
		ModTool    map[string]string `json:"modTool"`
	}{event, subject, s.DID(), "skywatch " + action.Key, map[string]string{"name": userAgent}}
	var answer struct{ ID *int64 }
	err := s.call(ctx, "tools.ozone.moderation.emitEvent", viaOzone(labeler), input, &answer)
	switch refusal := status(err); {
	case refusal.Name == "DuplicateExternalId":
		return "sent before", nil
	case action.Kind == model.Takedown && (strings.Contains(refusal.Message, "already taken down") || refusal.Name == "SubjectHasAction"):
		return "already taken down", nil
	case err != nil:
		return "", err
	case answer.ID == nil:
		return "", errors.New("the answer is not an Ozone event")
	}
	return "event " + strconv.FormatInt(*answer.ID, 10), nil
}

// CheckOzone returns an error if the labeler, or the PDS in front of it, is failing as a whole.
func (s *Session) CheckOzone(ctx context.Context, labeler syntax.DID) error {
	err := s.call(ctx, "tools.ozone.server.getConfig", viaOzone(labeler), nil, &struct{}{})
	if code := status(err).Status; code == http.StatusNotImplemented || code == http.StatusNotFound { // not Ozone itself
		return nil
	}
	return err
}

// OwnsLabel reports whether skywatch had the last word on a subject's label, and nobody else has given it since it was
// last withdrawn. The stream cannot tell: a label carries no trace of who applied it.
func (s *Session) OwnsLabel(ctx context.Context, labeler syntax.DID, action model.Action) (owns bool, err error) {
	params := url.Values{"subject": {action.URI}, "types": {"tools.ozone.moderation.defs#modEventLabel"}, "sortDirection": {"desc"}, "limit": {"100"}}
	var answer struct {
		Events []struct {
			Event   ozoneEvent
			ModTool struct{ Name string }
		}
	}
	if err := s.call(ctx, "tools.ozone.moderation.queryEvents?"+params.Encode(), viaOzone(labeler), nil, &answer); err != nil {
		return false, err
	}
	for _, e := range answer.Events {
		switch isOurs := e.ModTool.Name == userAgent; {
		case slices.Contains(e.Event.Negate, action.Val):
			return owns || isOurs, nil
		case slices.Contains(e.Event.Create, action.Val) && !isOurs:
			return false, nil
		case slices.Contains(e.Event.Create, action.Val):
			owns = true
		}
	}
	return owns, nil
}
