package rules

import (
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"github.com/tidwall/gjson"

	"skywatch/internal/model"
)

// Text is a post, a handle or a profile, as rules see it.
type Text struct {
	Target Target
	URI    string
	DID    syntax.DID
	Langs  []string // as its author declared
	prose  string   // the author's own words, which decide the language
	fields []field
}

type field struct{ name, text string }

// PostText is a post's text, links, link card and alt text. No link is ever fetched.
func PostText(post model.Post) Text {
	t := Text{Target: Posts, URI: post.URI, DID: post.DID, prose: post.Text, fields: []field{{"text", post.Text}}}
	add := func(name, text string) {
		if text != "" {
			t.fields = append(t.fields, field{name, text})
		}
	}
	for _, lang := range gjson.Parse(post.Langs).ForEach {
		t.Langs = append(t.Langs, lang.Str)
	}
	for _, facet := range gjson.Parse(post.Facets).ForEach {
		for _, feature := range facet.Get("features").ForEach {
			add("link", feature.Get("uri").Str)
		}
	}
	if strings.Contains(post.Embeds, "external") {
		for _, path := range []string{"0.external", "0.media.external"} {
			card := gjson.Get(post.Embeds, path)
			add("card link", card.Get("uri").Str)
			add("card title", card.Get("title").Str)
			add("card description", card.Get("description").Str)
		}
	}
	for _, blob := range post.Blobs {
		add("alt text", blob.Alt)
	}
	return t
}

// HandleText is an account's handle.
func HandleText(did syntax.DID, handle string) Text {
	return Text{Target: Handles, URI: did.String(), DID: did, fields: []field{{"handle", handle}}}
}

// ProfileText is a profile's name and description.
func ProfileText(p model.Profile) Text {
	both := strings.TrimSpace(p.DisplayName + " " + p.Description)
	return Text{Target: Profiles, URI: p.DID.String(), DID: p.DID, prose: both, fields: []field{
		{"displayName", p.DisplayName}, {"description", p.Description}, {bothFields, both},
	}}
}
