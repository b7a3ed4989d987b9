package rules

import (
	"strings"
	"testing"

	"github.com/abadojack/whatlanggo"

	"skywatch/fetch"
	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/testkit"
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

const french = "Étudiante en droit, toujours en retard. J'aime les chats et le café."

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
		{kettle + `,"language":"eng"`, `"text":"kettle"`, "text: kettle"},
		{kettle + `,"language":"eng"`, `"text":"It turns out that my kettle can open doors"`, "text: kettle"},
		{kettle + `,"language":"eng"`, `"text":"Free kettles for everyone, click here","langs":["fr"]`, "text: kettle"},
		{kettle + `,"language":"eng"`, `"text":"` + french + ` kettle","langs":["en"]`, "text: kettle it is only for the languages en"},
		{kettle + `,"language":"fra"`, `"text":"` + french + ` kettle"`, "text: kettle"},
		{kettle + `,"language":"eng"`, `"embed":{"images":[{"alt":"` + french + ` kettle","image":` + image + `}]}`, "alt text: kettle it is only for the languages en"},
		{kettle + `,"fields":["text","links"]`, `"embed":{"external":{"uri":"https://a.test","title":"kettle"}}`, ""},
		{kettle + `,"fields":["text","links"]`, `"embed":{"external":{"uri":"https://kettle.test"}}`, "card link: kettle"},
		{kettle + `,"fields":"card"`, `"text":"kettle","embed":{"external":{"description":"Kettle"}}`, "card description: Kettle"},
		{kettle + `,"fields":["text"],"whitelist":"fish"`, `"text":"kettle","embed":{"external":{"title":"fish"}}`, "text: kettle"},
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

func TestAFrenchBiographyIsNotHeldToAnEnglishRule(t *testing.T) {
	const excused = "profile: retard it is only for the languages en"
	matcher := matcherFor(t, "profiles.json", `"check":"\\bretard\\b","language":["eng"]`)
	for description, want := range map[string]string{
		french: excused, "Toujours en retard, maman de deux chats": excused, "En retard sur tout. Prof d'histoire à Lyon": excused,
		"you are a retard": "profile: retard", "retard": "profile: retard",
	} {
		kit.Equal(t, description, outcome(matcher.Find(ProfileText(model.Profile{Description: description}))), want)
	}
}

func TestEveryDetectedLanguageCanBeNamedByARule(t *testing.T) {
	for lang := range whatlanggo.Langs {
		base := baseLanguage(lang.Iso6393())
		if short := lang.Iso6391(); base == "" || short != "" && baseLanguage(short) != base {
			t.Errorf("%s is %q, and %s is %q", lang.Iso6393(), base, short, baseLanguage(short))
		}
	}
}

func TestARuleThatLabelsIsAskedToNameItsFields(t *testing.T) {
	for more, want := range map[string]int{`"toLabel":true`: 1, `"toLabel":true,"fields":["text"]`: 0, `"reportPost":true`: 0} {
		set, err := load(t, "rules/posts.json", `[{"label":"a","comment":"c","check":"kettle",`+more+`}]`)
		kit.Check(t, err)
		kit.Equal(t, "warnings with "+more, len(set.Warnings), want)
	}
}
