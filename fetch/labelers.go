package fetch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"github.com/tidwall/gjson"
	"golang.org/x/sync/errgroup"

	"skywatch/internal/model"
)

// ErrNotOffered means that a server does not have the method at all.
var ErrNotOffered = errors.New("the server does not offer that method")

func explainAbsence(err error) error {
	refusal := status(err)
	if refusal.Status == http.StatusNotFound || refusal.Status == http.StatusNotImplemented ||
		refusal.Name == "MethodNotImplemented" {
		return ErrNotOffered
	}
	return err
}

// ListLabelers asks the relay for every account that has declared itself a labeler.
func (c *Client) ListLabelers(ctx context.Context) (dids []syntax.DID, err error) {
	const mostLabelers = 100_000 // about 500 exist
	params := url.Values{"collection": {"app.bsky.labeler.service"}, "limit": {"2000"}}
	listed, cursors := map[syntax.DID]bool{}, map[string]bool{"": true}
	for len(dids)+len(cursors) < mostLabelers {
		var page struct {
			Repos  []struct{ DID string }
			Cursor string
		}
		req := request{url: xrpc(c.RelayURL, "com.atproto.sync.listReposByCollection", params), trusted: true}
		if err := c.sendJSON(ctx, req, maxJSON, &page); err != nil {
			return nil, explainAbsence(err)
		}
		for _, repo := range page.Repos {
			if did, err := syntax.ParseDID(repo.DID); err == nil && !listed[did] {
				dids, listed[did] = append(dids, did), true
			}
		}
		if cursors[page.Cursor] || len(page.Repos) == 0 {
			return dids, nil
		}
		cursors[page.Cursor] = true
		params.Set("cursor", page.Cursor)
	}
	return nil, errors.New("its list does not end")
}

// Labelers asks the AppView how these labelers present themselves. It leaves out those that the AppView does not know.
// With an error it still returns those that it could get.
func (c *Client) Labelers(ctx context.Context, dids []syntax.DID) ([]model.Labeler, error) {
	subjects := make([]model.Subject, len(dids))
	for i, did := range dids {
		subjects[i] = model.ParseSubject(did.String())
	}
	batches := Batches(subjects)
	found := make([][]model.Labeler, len(batches))
	var requests errgroup.Group
	requests.SetLimit(4)
	for i, batch := range batches {
		requests.Go(func() (err error) {
			found[i], err = c.viewLabelers(ctx, batch)
			return err
		})
	}
	err := requests.Wait()
	return slices.Concat(found...), err
}

func (c *Client) viewLabelers(ctx context.Context, batch []model.Subject) (labelers []model.Labeler, err error) {
	params := url.Values{"detailed": {"true"}}
	for _, subject := range batch {
		params.Add("dids", subject.URI)
	}
	var answer struct{ Views []json.RawMessage }
	req := request{url: xrpc(c.AppViewURL, "app.bsky.labeler.getServices", params), trusted: true, bucket: asideBucket}
	if err := c.sendJSON(ctx, req, maxJSON, &answer); err != nil {
		return nil, fmt.Errorf("AppView %s: %w", c.AppViewURL, explainAbsence(err))
	}
	unseen := params["dids"]
	for _, raw := range answer.Views {
		view, err := parseObject(raw)
		if at := slices.Index(unseen, view.Get("creator.did").Str); err == nil && at >= 0 {
			labelers, unseen = append(labelers, parseLabeler(view)), slices.Delete(unseen, at, at+1)
		}
	}
	return labelers, nil
}

func parseLabeler(view gjson.Result) model.Labeler {
	creator := view.Get("creator")
	labeler := model.Labeler{
		DID: syntax.DID(creator.Get("did").Str), Name: creator.Get("displayName").Str,
		Description: creator.Get("description").Str,
		Likes:       int(view.Get("likeCount").Int()), Values: []string{}, Definitions: []model.Definition{},
	}
	if handle, err := syntax.ParseHandle(creator.Get("handle").Str); err == nil && !handle.IsInvalidHandle() {
		labeler.Handle = handle.Normalize().String()
	}
	for _, val := range view.Get("policies.labelValues").Array() {
		if val.Str != "" {
			labeler.Values = append(labeler.Values, val.Str)
		}
	}
	defined := map[string]bool{"": true}
	for _, entry := range view.Get("policies.labelValueDefinitions").Array() {
		if definition := parseDefinition(labeler.DID, entry); !defined[definition.Val] {
			labeler.Definitions, defined[definition.Val] = append(labeler.Definitions, definition), true
		}
	}
	return labeler
}

func parseDefinition(src syntax.DID, entry gjson.Result) model.Definition {
	var words gjson.Result
	if locales := entry.Get("locales").Array(); len(locales) > 0 {
		words = locales[max(slices.IndexFunc(locales, isEnglish), 0)]
	}
	return model.Definition{
		Src: src, Val: entry.Get("identifier").Str, Name: words.Get("name").Str, Description: words.Get("description").Str,
		Severity: entry.Get("severity").Str, Blurs: entry.Get("blurs").Str, DefaultSetting: entry.Get("defaultSetting").Str,
		AdultOnly: entry.Get("adultOnly").Bool(), Locales: rawOrEmpty(entry.Get("locales")),
	}
}

func isEnglish(locale gjson.Result) bool {
	language, _, _ := strings.Cut(locale.Get("lang").Str, "-")
	return strings.EqualFold(language, "en")
}
