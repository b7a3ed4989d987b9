package rules

import (
	"slices"

	"skywatch/internal/model"
)

// Check tries a text as a post, a handle and a profile. langs may be nil.
func (set *Set) Check(text string, langs []string) []Finding {
	matcher, post := set.TextMatcher(), PostText(model.Post{Text: text})
	post.Langs = langs
	profile := Text{
		Target: Profiles, prose: text, fields: []field{{"displayName", text}, {"description", text}, {bothFields, text}},
	}
	return append([]Finding{},
		slices.Concat(matcher.Find(post), matcher.Find(HandleText("", text)), matcher.Find(profile))...)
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

// Scorecard scores each post rule against the labels that posts have from others.
type Scorecard struct {
	Scores  []Score
	matcher *TextMatcher
}

// Scorecard makes one with no posts counted.
func (set *Set) Scorecard() *Scorecard {
	card := &Scorecard{Scores: []Score{}, matcher: set.TextMatcher()}
	for _, rule := range set.texts {
		if rule.target == Posts {
			card.Scores = append(card.Scores, Score{Where: rule.asNamed, Label: rule.Label})
		}
	}
	return card
}

// Add counts a post that has these labels.
func (c *Scorecard) Add(post Text, labels []string) {
	findings := c.matcher.Find(post)
	for i, score := range c.Scores {
		hit := slices.ContainsFunc(findings, func(f Finding) bool { return f.Where == score.Where && f.Except == "" })
		c.Scores[i].count(hit, post.URI, labels)
	}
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
