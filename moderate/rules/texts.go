package rules

import (
	"slices"
	"strings"

	"skywatch/internal/jsregex"
	"skywatch/internal/model"
)

// Target is what a text rule tests.
type Target string

// The targets, each with a rule file of its name.
const (
	Posts    Target = "posts"
	Handles  Target = "handles"
	Profiles Target = "profiles"
)

type textRule struct {
	ContentRule
	target           Target
	check, whitelist *jsregex.Pattern
	normalize        bool
	languages        []string
	reads            []string // the names of the fields that it tests; all if empty
}

func (t Target) parse(e *entry) textRule {
	check, whitelist := e.text("check"), e.optionalText("whitelist")
	rule := textRule{target: t, normalize: e.flag(false, "normalize")}
	rule.check, rule.whitelist = e.pattern("check", check), e.pattern("whitelist", whitelist)
	for _, code := range e.texts("language", "languages") {
		rule.languages = append(rule.languages, baseLanguage(code))
		if baseLanguage(code) == "" {
			e.fail("language", "%q is not a language code such as en or eng", code)
		}
	}
	if t == Handles && len(rule.languages) > 0 {
		rule.languages = nil
		e.warn("a handle has no language, so this rule applies to all")
	}
	matched := []any{t, check, whitelist, rule.normalize, rule.languages}
	if t == Profiles {
		rule.reads = []string{e.profileField()}
		matched = append(matched, rule.reads[0])
	} else {
		e.field("displayName") // one shape serves all three files
		e.field("description")
		matched = append(matched, "")
	}
	if t != Posts && e.field("fields").Exists() {
		e.warn("fields has no effect on %s", t)
	} else if chosen := e.postFields(); len(chosen) > 0 {
		rule.reads, matched = chosen, append(matched, chosen)
	}

	flags := []effectFlag{
		reportAcct, commentAcct, {"toLabel labelAcct", model.AddLabel, false, false},
		{"unlabel", model.Unlabel, false, false},
	}
	if t == Posts {
		flags = []effectFlag{reportAcct, commentAcct, labelPost, reportPost, {"trackOnly", Track, true, false}}
	}
	for _, name := range []string{"reportPost", "trackOnly", "unlabel"} {
		if e.flag(false, name) && (name == "unlabel") == (t == Posts) {
			e.warn("%s has no effect on %s", name, t)
		}
	}
	rule.ContentRule = e.contentRule(matched, flags...)
	if e.flag(false, "trackOnly") {
		rule.Effects = slices.DeleteFunc(rule.Effects, func(x Effect) bool { return x.Kind == model.AddLabel })
	}
	hours := e.integer("duration", 0, 0, 1_000_000)
	for i := range rule.Effects {
		if rule.Effects[i].Kind == model.AddLabel {
			rule.Effects[i].Hours = hours
		}
	}
	if t == Posts && rule.Does(model.AddLabel) && len(rule.reads) == 0 {
		e.warn(`it labels a post for words anywhere in it, even in a link card's title, which someone else wrote: add "fields", such as ["text", "links"]`)
	}
	return rule
}

func (e *entry) pattern(field, source string) *jsregex.Pattern {
	if source == "" {
		return nil
	}
	if strings.Contains(source, "\b") {
		e.fail(field, `a backslash is not doubled, so \b is a backspace: a word boundary is written \\b`)
	}
	pattern, err := jsregex.Compile(source)
	if err != nil {
		e.fail(field, "%v", err)
		return nil
	}
	isBlank := func(text string) bool { _, found, _ := pattern.Find(text); return found }
	if field == "check" && isBlank("") && isBlank("a") && isBlank(" 1") {
		e.fail(field, "it matches every text: look for a stray | or *")
	}
	return pattern
}

// postParts is the fields of a post that each value of "fields" stands for.
var postParts = map[string][]string{
	"text": {"text"}, "links": {"link", "card link"}, "alt": {"alt text"},
	"card": {"card link", "card title", "card description"},
}

func (e *entry) postFields() (names []string) {
	parts := e.texts("fields")
	if len(parts) == 0 && e.field("fields").Exists() {
		e.fail("fields", "is empty, which leaves nothing to test")
	}
	for _, part := range parts {
		names = append(names, postParts[strings.ToLower(part)]...)
		if postParts[strings.ToLower(part)] == nil {
			e.fail("fields", "%q is none of text, links, alt and card", part)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(names)))
}

const bothFields = "profile"

func (e *entry) profileField() string {
	name, description := e.field("displayName"), e.field("description")
	switch hasName, hasDescription := e.flag(false, "displayName"), e.flag(false, "description"); {
	case hasName && hasDescription, !name.Exists() && !description.Exists():
		return bothFields
	case hasName, !name.Exists() && !hasDescription:
		return "displayName"
	case hasDescription, !description.Exists():
		return "description"
	}
	e.fail("displayName", "it and description are both false, which leaves nothing to test")
	return ""
}
