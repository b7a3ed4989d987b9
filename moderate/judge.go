package moderate

import (
	"slices"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/store"
)

// Check tries a text as a post, a handle and a profile. langs may be nil.
func (r *Rules) Check(text string, langs []string) []Finding {
	matcher, post := r.TextMatcher(), PostText(model.Post{Text: text})
	post.Langs = langs
	profile := Text{Target: Profiles, fields: []field{{"displayName", text}, {"description", text}, {bothFields, text}}}
	return append([]Finding{}, slices.Concat(matcher.Find(post), matcher.Find(HandleText("", text)), matcher.Find(profile))...)
}

// Score is how a rule fares on the stored posts.
type Score struct {
	Where     string `json:"where"`
	Label     string `json:"label"`
	Hits      int    `json:"hits"`
	Agreed    int    `json:"agreed"`            // hits that have the rule's label
	Other     int    `json:"other"`             // hits that have only other labels
	Unlabeled int    `json:"unlabeled"`         // hits that have none
	Missed    int    `json:"missed"`            // posts that have the rule's label, and no hit
	Example   string `json:"example,omitempty"` // a hit without the rule's label
}

// Judge scores each post rule against the labels that the stored posts have from others.
func (r *Rules) Judge(tx *store.Tx) ([]Score, error) {
	scores := []Score{}
	for _, rule := range r.texts {
		if rule.target == Posts {
			scores = append(scores, Score{Where: rule.where, Label: rule.Label})
		}
	}
	matcher := r.TextMatcher()
	return scores, store.Each(tx, "scan/captured", nil, func(row struct {
		URI    string
		DID    syntax.DID
		Record string
		Labels []string
	}) {
		var findings []Finding
		if content, err := fetch.ParseRecord(model.Subject{URI: row.URI, DID: row.DID, Kind: model.KindPost}, "", []byte(row.Record), ""); err == nil {
			findings = matcher.Find(PostText(content.Posts[0]))
		}
		for i := range scores {
			hit := slices.ContainsFunc(findings, func(f Finding) bool { return f.Where == scores[i].Where && f.Except == "" })
			scores[i].count(hit, row.URI, row.Labels)
		}
	})
}

func (s *Score) count(hit bool, uri string, labels []string) {
	switch hasLabel := slices.Contains(labels, s.Label); {
	case !hit && hasLabel:
		s.Missed++
	case !hit:
	case hasLabel:
		s.Hits, s.Agreed = s.Hits+1, s.Agreed+1
	case len(labels) > 0:
		s.Hits, s.Other, s.Example = s.Hits+1, s.Other+1, uri
	default:
		s.Hits, s.Unlabeled, s.Example = s.Hits+1, s.Unlabeled+1, uri
	}
}
