package moderate

import (
	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/moderate/rules"
	"skywatch/store"
)

// postsPerStep is how many records are in memory at a time.
const postsPerStep = 25_000

// Judge scores each post rule against the labels that the stored posts have from others.
func Judge(tx *store.Tx, set *rules.Set) ([]rules.Score, error) {
	stored, err := tx.Bindings()
	if err != nil {
		return nil, err
	}
	set.Bind(model.BindingsOf(stored))
	posts, err := store.One[struct{ Rows int64 }](tx, "judge/labels", nil)
	card := set.Scorecard()
	for from := int64(0); from < posts.Rows && err == nil; from += postsPerStep {
		err = store.Each(tx, "judge/posts", step{from, from + postsPerStep}, func(post capturedPost) {
			card.Add(post.text(), post.Labels)
		})
	}
	return card.Scores, err
}

type capturedPost struct {
	URI    string
	DID    syntax.DID
	Record string
	Labels []string
}

// text is empty if the record cannot be read, so that no rule matches.
func (p capturedPost) text() rules.Text {
	content, err := fetch.ParseRecord(model.Subject{URI: p.URI, DID: p.DID, Kind: model.KindPost}, "",
		[]byte(p.Record), "")
	if err != nil {
		return rules.Text{}
	}
	return rules.PostText(content.Posts[0])
}
