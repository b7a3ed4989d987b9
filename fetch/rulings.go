package fetch

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"github.com/tidwall/gjson"

	"skywatch/internal/model"
)

// ErrNoHistory means that the labeler is not an Ozone, and keeps no record of who did what.
var ErrNoHistory = errors.New("the labeler's server has no tools.ozone.moderation.queryEvents")

// Rulings returns the labels, takedowns and their reversals on a subject, newest first. The stream cannot tell who made
// them.
func (s *Session) Rulings(ctx context.Context, labeler syntax.DID, subject string) ([]model.Ruling, error) {
	return s.rulings(ctx, labeler, url.Values{"subject": {subject}})
}

// RulingsSince is Rulings for an account and all its records.
func (s *Session) RulingsSince(
	ctx context.Context, labeler, account syntax.DID, since time.Time,
) ([]model.Ruling, error) {
	return s.rulings(ctx, labeler, url.Values{
		"subject": {account.String()}, "includeAllUserRecords": {"true"},
		"createdAfter": {since.UTC().Format(syntax.AtprotoDatetimeLayout)},
	})
}

func (s *Session) rulings(
	ctx context.Context, labeler syntax.DID, params url.Values,
) (rulings []model.Ruling, err error) {
	const pageSize, mostPages = 100, 20
	params["types"] = []string{defs + "modEventLabel", defs + "modEventTakedown", defs + "modEventReverseTakedown"}
	params.Set("sortDirection", "desc")
	params.Set("limit", strconv.Itoa(pageSize))
	for range mostPages {
		var page struct {
			Cursor string
			Events *[]eventView
		}
		err := s.call(ctx, "tools.ozone.moderation.queryEvents?"+params.Encode(), viaOzone(labeler), nil, &page)
		switch refusal := status(err); {
		case refusal.Status == http.StatusNotImplemented, refusal.Name == "XRPCNotSupported":
			return nil, ErrNoHistory
		case err != nil:
			return nil, err
		case page.Events == nil:
			return nil, errors.New("the answer is not a list of Ozone's events")
		}
		for _, view := range *page.Events {
			rulings = append(rulings, view.ruling(params.Get("subject")))
		}
		params.Set("cursor", page.Cursor)
		if page.Cursor == "" || len(*page.Events) < pageSize {
			return rulings, nil
		}
	}
	return nil, fmt.Errorf("the subject has over %d events in Ozone", pageSize*mostPages)
}

type eventView struct {
	ID        int64
	Event     ozoneEvent
	Subject   ozoneSubject
	CreatedAt string
	ModTool   struct {
		Name string
		Meta json.RawMessage // other tools put anything here
	}
}

func (v eventView) ruling(asked string) model.Ruling {
	ruling := model.Ruling{
		ID: v.ID, Subject: cmp.Or(v.Subject.URI, v.Subject.DID, asked), At: model.ParseTime(v.CreatedAt),
		Gave: v.Event.Create, Withdrew: v.Event.Negate, IsOurs: v.ModTool.Name == toolName,
	}
	switch v.Event.Type {
	case defs + "modEventTakedown":
		ruling.Gave = []string{model.TakedownLabel}
	case defs + "modEventReverseTakedown":
		ruling.Withdrew = []string{model.TakedownLabel}
	}
	if v.Event.Hours > 0 {
		ruling.Until = ruling.At.Add(time.Duration(v.Event.Hours) * time.Hour)
	}
	if ruling.IsOurs {
		ruling.Source = gjson.GetBytes(v.ModTool.Meta, "source").Str
		ruling.EventAt = model.ParseTime(gjson.GetBytes(v.ModTool.Meta, "eventAt").Str)
	}
	return ruling
}
