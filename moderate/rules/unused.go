package rules

import (
	"regexp"
	"slices"
	"strings"

	"skywatch/internal/text"
)

// limit is a field that narrows a rule, with the words that people try for it.
type limit struct {
	fields  []string // its spellings
	guess   *regexp.Regexp
	without string
}

var exemption = limit{
	[]string{"ignoreDID", "ignoreDIDs", "ignoredDIDs"},
	regexp.MustCompile(`ignore|exempt|allow|except|exclu|skip|trust|whitelist`), "it exempts nobody",
}

var limits = []limit{
	{[]string{"maxPerDay"}, regexp.MustCompile(`perday|daily|^(cap|limit|max)$`), "it has no daily limit of its own"},
	{
		[]string{"windowDays", "window"},
		regexp.MustCompile(`day|hour|minute|second|week|month|period|within|time|window|span|interval|duration`),
		"its window is unlimited, and it counts the posts of all time",
	},
	{[]string{"duration"}, regexp.MustCompile(`hour|day|expir|ttl|until|temporar`), "its label never expires"},
	exemption,
	{[]string{"language", "languages"}, regexp.MustCompile(`^lang|locale`), "it applies to every language"},
	{[]string{"labeler"}, regexp.MustCompile(`^(src|source|from)$|labeler`), "any captured labeler's labels count"},
	{[]string{"hammingThreshold"}, regexp.MustCompile(`distance|threshold|bits|hamming`), "it has the default distance"},
	{[]string{"dryRun"}, regexp.MustCompile(`dry|^test|simulat|preview|trial`), "it acts for real"},
	{[]string{"enabled"}, regexp.MustCompile(`disable|active|^(on|off)$|pause`), "it is switched on"},
}

// widening says what an unknown field may have been meant to prevent, or "".
func (e *entry) widening(key string) string {
	for _, l := range limits {
		isGiven := func(field string) bool { return e.field(field).Exists() }
		isLacking := slices.Contains(e.asked, l.fields[0]) && !slices.ContainsFunc(l.fields, isGiven)
		if isLacking && l.guess.MatchString(fold(key)) {
			return l.without + ": did you mean " + l.fields[0] + "?"
		}
	}
	if exemption.guess.MatchString(fold(key)) {
		return "it exempts nobody more: put exempt accounts in allow.json"
	}
	return ""
}

// checkUnused refuses a misspelt field, because a rule without its exemptions would act wrongly.
func (e *entry) checkUnused() {
	if !e.value.IsObject() {
		return
	}
	known := make([]string, len(e.asked))
	for i, name := range e.asked {
		known[i] = fold(name)
	}
	for key := range e.value.ForEach {
		if slices.Contains(known, fold(key.Str)) || strings.HasPrefix(key.Str, "_") {
			continue
		}
		// A misspelt name changes nothing, and people's own keys, such as note, are near it.
		if meant := text.Nearest(fold(key.Str), known, 2); meant != "" && meant != "name" {
			e.failed = false
			e.fail(text.Excerpt(key.Str), "no such field: did you mean %s?", e.asked[slices.Index(known, meant)])
		} else if effect := e.widening(key.Str); effect != "" {
			e.warn("the field %s is unknown, and is ignored, so the rule is wider than you may have meant: %s",
				text.Excerpt(key.Str), effect)
		} else {
			e.warn("the field %s is unknown, and is ignored", text.Excerpt(key.Str))
		}
	}
}
