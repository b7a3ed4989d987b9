package moderate

import (
	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/moderate/rules"
	"skywatch/store"
)

// Judge scores each post rule against the labels that the stored posts have from others.
func Judge(tx *store.Tx, set *rules.Set) ([]rules.Score, error) {
	stored, err := tx.Bindings()
	if err != nil {
		return nil, err
	}
	set.Bind(model.BindingsOf(stored))
	card := set.Scorecard()
	err = store.Each(tx, "scan/captured", nil, func(row struct {
		URI    string
		DID    syntax.DID
		Record string
		Labels []string
	}) {
		var post rules.Text // no rule matches a record that cannot be read
		if content, err := fetch.ParseRecord(model.Subject{URI: row.URI, DID: row.DID, Kind: model.KindPost}, "", []byte(row.Record), ""); err == nil {
			post = rules.PostText(content.Posts[0])
		}
		card.Add(post, row.Labels)
	})
	return card.Scores, err
}
