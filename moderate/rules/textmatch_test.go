package rules

import (
	"strings"
	"testing"

	"skywatch/fetch"
	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/internal/testkit"
)

func matcherFor(t *testing.T, file, fields string) *TextMatcher {
	rules, err := load(t, "rules/"+file, `[{"label":"a","comment":"c",`+fields+`}]`)
	kit.Check(t, err)
	return rules.TextMatcher()
}

func outcome(findings []Finding) string {
	if len(findings) == 0 {
		return ""
	}
	return strings.TrimSpace(findings[0].Field + ": " + findings[0].Text + " " + findings[0].Except)
}

func TestPostRules(t *testing.T) {
	const kettle = `"check":"/kettle/i"`
	image := `{"$type":"blob","ref":{"$link":"` + fakenet.BlobCID(nil) + `"},"mimeType":"image/png"}`
	for _, c := range []struct{ rule, record, want string }{
		{kettle, `"text":"a KETTLE"`, "text: KETTLE"},
		{kettle, `"text":"a pot","tags":["kettle"]`, ""},
		{kettle, `"facets":[{"features":[{"uri":"https://kettle.test"}]}]`, "link: kettle"},
		{kettle, `"embed":{"external":{"uri":"https://kettle.test"}}`, "card link: kettle"},
		{kettle, `"embed":{"media":{"external":{"title":"Kettle"}}}`, "card title: Kettle"},
		{kettle, `"embed":{"images":[{"alt":"kettle","image":` + image + `}]}`, "alt text: kettle"},
		{kettle + `,"whitelist":"fish"`, `"text":"kettle of fish"`, `text: kettle its whitelist matches "fish"`},
		{kettle + `,"ignoredDIDs":["did:plc:a"]`, `"text":"kettle"`, "text: kettle the account is exempt"},
		{kettle + `,"language":["eng","cmn"]`, `"text":"kettle","langs":["de","en-GB"]`, "text: kettle"},
		{kettle + `,"language":["eng","cmn"]`, `"text":"kettle","langs":["zh-Hant"]`, "text: kettle"},
		{kettle + `,"language":"de"`, `"text":"kettle","langs":["deu"]`, "text: kettle"},
		{kettle + `,"language":"ger"`, `"text":"kettle","langs":["de"]`, "text: kettle"},
		{kettle + `,"language":"de"`, `"text":"kettle"`, "text: kettle it is only for the languages de"},
		{kettle, `"text":"ｋéttlе"`, ""},
		{kettle + `,"normalize":true`, `"text":"ｋé\u200btt𝐥е"`, "text: kettle"},
		{`"check":"^(a+)+\\1$"`, `"text":"` + strings.Repeat("a", 99) + `!"`, ":  its pattern takes too long"},
	} {
		content, err := fetch.ParseRecord(model.ParseSubject("at://did:plc:a/app.bsky.feed.post/1"), "", []byte("{"+c.record+"}"), "")
		kit.Check(t, err)
		kit.Equal(t, c.rule+" on "+c.record, outcome(matcherFor(t, "posts.json", c.rule).Find(PostText(content.Posts[0]))), c.want)
	}
}

func TestProfileRulesTestTheFieldsThatTheyName(t *testing.T) {
	profile := ProfileText(model.Profile{DisplayName: "free", Description: "kettles"})
	for fields, want := range map[string]string{
		`"displayName":true`: "displayName: free", `"description":true`: "description: kettles",
		`"displayName":true,"description":true`: "profile: free kettles", `"displayName":false`: "description: kettles",
	} {
		kit.Equal(t, fields, outcome(matcherFor(t, "profiles.json", `"check":".+",`+fields).Find(profile)), want)
	}
}
