package fetch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"path"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"github.com/tidwall/gjson"

	"skywatch/internal/model"
)

const (
	listItemCollection = "app.bsky.graph.listitem"
	// writesBucket keeps a pause for write points from stopping downloads and events on the same host.
	writesBucket = "writes"
)

// ListItems returns a page of the items of all the account's lists, by falling rkey, and the next page's cursor or "".
func (r *Repo) ListItems(ctx context.Context, cursor string) ([]model.ListItem, string, error) {
	params := url.Values{"repo": {r.DID.String()}, "collection": {listItemCollection}, "limit": {"100"}}
	if cursor != "" {
		params.Set("cursor", cursor)
	}
	var page struct {
		Cursor  string
		Records *[]struct {
			URI   string
			Value json.RawMessage
		}
	}
	if err := r.client.sendJSON(ctx, request{url: xrpc(r.URL, "com.atproto.repo.listRecords", params)}, maxJSON,
		&page); err != nil {
		return nil, "", err
	}
	if page.Records == nil || page.Cursor == cursor && len(*page.Records) > 0 && cursor != "" {
		return nil, "", fmt.Errorf("%s answered listRecords without a new page", r.Host)
	}
	var items []model.ListItem
	for _, record := range *page.Records {
		did, err := syntax.ParseDID(gjson.GetBytes(record.Value, "subject").Str)
		if list := gjson.GetBytes(record.Value, "list").Str; err == nil && list != "" {
			items = append(items, model.ListItem{List: list, DID: did, Rkey: path.Base(record.URI), SeenAt: model.Now()})
		}
	}
	if len(*page.Records) == 0 {
		page.Cursor = ""
	}
	return items, page.Cursor, nil
}

type listItem struct {
	Type      string     `json:"$type"`
	List      string     `json:"list"`
	Subject   syntax.DID `json:"subject"`
	CreatedAt string     `json:"createdAt"`
}

type write struct {
	Type       string     `json:"$type,omitempty"`
	Repo       syntax.DID `json:"repo,omitempty"`
	Collection string     `json:"collection"`
	Rkey       string     `json:"rkey"`
	Value      *listItem  `json:"value,omitempty"`
	Record     *listItem  `json:"record,omitempty"`
}

func itemOf(action model.Action) *listItem {
	if action.Kind != model.ListAdd {
		return nil
	}
	return &listItem{
		listItemCollection, action.List, action.DID, action.FirstSentAt.UTC().Format(syntax.AtprotoDatetimeLayout),
	}
}

// WriteItems applies list actions all together or not at all. It fails if any of them has been applied before.
func (s *Session) WriteItems(ctx context.Context, actions []model.Action) error {
	input := struct {
		Repo   syntax.DID `json:"repo"`
		Writes []write    `json:"writes"`
	}{Repo: s.DID()}
	for _, action := range actions {
		w := write{
			Type:       "com.atproto.repo.applyWrites#delete",
			Collection: listItemCollection, Rkey: action.Rkey, Value: itemOf(action),
		}
		if w.Value != nil {
			w.Type = "com.atproto.repo.applyWrites#create"
		}
		input.Writes = append(input.Writes, w)
	}
	return s.write(ctx, "com.atproto.repo.applyWrites", input)
}

// WriteItem applies one list action, and is safe to repeat.
func (s *Session) WriteItem(ctx context.Context, action model.Action) error {
	method, input := "com.atproto.repo.deleteRecord",
		write{Repo: s.DID(), Collection: listItemCollection, Rkey: action.Rkey, Record: itemOf(action)}
	if input.Record != nil {
		method = "com.atproto.repo.putRecord"
	}
	return s.write(ctx, method, input)
}

func (s *Session) write(ctx context.Context, method string, input any) error {
	err := s.call(ctx, method, request{bucket: writesBucket}, input, &struct{}{})
	if errors.Is(err, errEmptyAnswer) { // older servers send no body
		return nil
	}
	return err
}

// CheckPDS returns an error if the operator's PDS as a whole is failing.
func (s *Session) CheckPDS(ctx context.Context) error {
	return s.call(ctx, "com.atproto.server.getSession", request{}, nil, &struct{}{})
}

// WritesResumeAt is the end of any pause that the operator's PDS has put on writes.
func (c *Client) WritesResumeAt() time.Time {
	target, err := url.Parse(c.savedSession().host())
	if err != nil {
		return time.Time{}
	}
	return c.bucketFor(target, request{bucket: writesBucket}).resumesAt()
}

// OperatorDID finds the account in BSKY_HANDLE without logging in.
func (c *Client) OperatorDID(ctx context.Context) (syntax.DID, error) {
	if did, err := syntax.ParseDID(c.Handle); err == nil {
		return did, nil
	}
	return c.resolveHandle(ctx, c.PDS, c.Handle)
}
