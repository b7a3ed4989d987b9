package rules

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/text/language"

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

// track is the effect of trackOnly, which thresholds read and nothing sends.
const track model.ActionKind = "track"

type textRule struct {
	ContentRule
	target           Target
	where            string
	check, whitelist *jsregex.Pattern
	normalize        bool
	languages        []string
	field            string // of a profile
}

func (t Target) parse(e *entry) textRule {
	check, whitelist := e.text("check"), e.optionalText("whitelist")
	rule := textRule{target: t, where: e.where, normalize: e.flag(false, "normalize")}
	rule.check, rule.whitelist = e.pattern("check", check), e.pattern("whitelist", whitelist)
	for _, code := range e.texts("language", "languages") {
		if rule.languages = append(rule.languages, baseLanguage(code)); baseLanguage(code) == "" {
			e.fail("language", "%q is not a language code such as en or eng", code)
		}
	}
	if t != Posts && len(rule.languages) > 0 {
		rule.languages = nil
		e.warn("only posts say their language, so this rule applies to all")
	}
	if t == Profiles {
		rule.field = e.profileField()
	} else {
		e.field("displayName") // one shape serves all three files
		e.field("description")
	}

	flags := []effectFlag{reportAcct, commentAcct, {"toLabel labelAcct", model.AddLabel, false, false}, {"unlabel", model.Unlabel, false, false}}
	if t == Posts {
		flags = []effectFlag{reportAcct, commentAcct, labelPost, reportPost, {"trackOnly", track, true, false}}
	}
	for _, name := range []string{"reportPost", "trackOnly", "unlabel"} {
		if e.flag(false, name) && (name == "unlabel") == (t == Posts) {
			e.warn("%s has no effect on %s", name, t)
		}
	}
	rule.ContentRule = e.contentRule([]any{t, check, whitelist, rule.normalize, rule.languages, rule.field}, flags...)
	if e.flag(false, "trackOnly") {
		rule.Effects = slices.DeleteFunc(rule.Effects, func(x Effect) bool { return x.Kind == model.AddLabel })
	}
	hours := e.integer("duration", 0, 0, 1_000_000)
	for i := range rule.Effects {
		if rule.Effects[i].Kind == model.AddLabel {
			rule.Effects[i].Hours = hours
		}
	}
	return rule
}

func (e *entry) pattern(field, source string) *jsregex.Pattern {
	if source == "" {
		return nil
	}
	if strings.Contains(source, "\b") {
		e.fail(field, `it holds a backspace: in JSON, a word boundary is written \\b`)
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

// baseLanguage makes en, eng and en-US the same. It is "" for what is no language.
func baseLanguage(code string) string {
	tag, err := (language.Deprecated | language.Macro).Parse(strings.TrimSpace(code))
	base, _, _ := tag.Raw()
	if err != nil || base.String() == "und" {
		return ""
	}
	return cmp.Or(otherCodes[base.String()], base.String())
}

// otherCodes are ISO 639-2's second codes for some languages, and Bokmål, which is also called Norwegian.
var otherCodes = map[string]string{
	"alb": "sq", "arm": "hy", "baq": "eu", "bur": "my", "chi": "zh", "cze": "cs", "dut": "nl", "fre": "fr", "geo": "ka", "ger": "de",
	"gre": "el", "ice": "is", "mac": "mk", "mao": "mi", "may": "ms", "per": "fa", "rum": "ro", "slo": "sk", "tib": "bo", "wel": "cy",
	"nb": "no",
}
