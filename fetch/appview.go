package fetch

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"github.com/tidwall/gjson"

	"skywatch/internal/model"
)

const (
	batchSize     = 25
	maxQueryBytes = 6000 // many servers refuse a request line of 8 KB
)

// Key is the name by which a subject's content is asked for. An account and its profile record share one.
func Key(subject model.Subject) string {
	if subject.Kind == model.KindProfile {
		return subject.DID.String()
	}
	return subject.URI
}

// Batches splits subjects into what one call of View can take. The batches are in the order of their first subjects.
func Batches(subjects []model.Subject) [][]model.Subject {
	var batches [][]model.Subject
	open, size := map[model.Kind]int{}, map[model.Kind]int{}
	for _, subject := range subjects {
		kind, length := subject.Kind, len("&actors=")+len(url.QueryEscape(Key(subject)))
		at, ok := open[kind]
		if !ok || len(batches[at]) == batchSize || size[kind]+length > maxQueryBytes {
			at, batches = len(batches), append(batches, nil)
			open[kind], size[kind] = at, 0
		}
		batches[at] = append(batches[at], subject)
		size[kind] += length
	}
	return batches
}

// View asks the AppView for a batch of posts or of profiles, and returns what it has, by Key. It sends no credentials,
// because the AppView hides posts from a viewer whom their author blocks.
func (c *Client) View(
	ctx context.Context, batch []model.Subject, labeler syntax.DID,
) (map[string]model.Content, error) {
	method, parameter, list, identifier := "app.bsky.feed.getPosts", "uris", "posts", "uri"
	if batch[0].Kind == model.KindProfile {
		method, parameter, list, identifier = "app.bsky.actor.getProfiles", "actors", "profiles", "did"
	}
	keys := make([]string, len(batch))
	for i, subject := range batch {
		keys[i] = Key(subject)
	}
	// Without this header the AppView drops what its default labelers have taken down.
	header := http.Header{"Atproto-Accept-Labelers": {labeler.String()}}
	req := request{url: xrpc(c.AppViewURL, method, url.Values{parameter: keys}), trusted: true, header: header}
	var answer map[string]json.RawMessage
	if err := c.sendJSON(ctx, req, maxJSON, &answer); err != nil {
		return nil, err
	}
	views := gjson.ParseBytes(answer[list])
	if !views.IsArray() {
		return nil, fmt.Errorf("%s answered %s without a list of %s", c.AppViewURL, method, list)
	}
	found := map[string]model.Content{}
	for _, view := range views.Array() {
		if at := slices.Index(keys, view.Get(identifier).Str); at >= 0 {
			// An unreadable item counts as omitted, and its author's server has the last word.
			if content, err := parseView(batch[at], view); err == nil {
				found[keys[at]] = content
			}
		}
	}
	return found, nil
}

func parseView(subject model.Subject, view gjson.Result) (model.Content, error) {
	if subject.Kind == model.KindPost {
		content, err := ParseRecord(subject, strings.Clone(view.Get("cid").Str), []byte(view.Get("record").Raw),
			model.FromAppView)
		for i := range content.Posts {
			content.Posts[i].Handle = strings.Clone(view.Get("author.handle").Str)
			content.Posts[i].IsPrivate = asksForLogin(view.Get("author.labels")) || asksForLogin(view.Get("labels"))
		}
		return content, err
	}
	object, err := parseObject([]byte(view.Raw))
	return model.Content{Profiles: []model.Profile{profileFromView(subject.DID, object)}}, err
}

func asksForLogin(labels gjson.Result) bool {
	return slices.ContainsFunc(labels.Array(), func(label gjson.Result) bool {
		return label.Get("val").Str == "!no-unauthenticated"
	})
}

// CheckAppView returns an error if the AppView as a whole is failing for this kind of subject.
func (c *Client) CheckAppView(ctx context.Context, kind model.Kind) error {
	did := nobody()
	subject := model.Subject{
		URI: "at://" + did.String() + "/" + model.PostCollection + "/3aaaaaaaaaaaa", DID: did, Kind: kind,
	}
	_, err := c.View(ctx, []model.Subject{subject}, "")
	return err
}
