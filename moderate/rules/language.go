package rules

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/abadojack/whatlanggo"
	"golang.org/x/text/language"
)

// longestSample bounds the cost of detection. A post has at most 3,000 bytes of text.
const longestSample = 3000

// languagesOf says what languages a text counts as: that of the first sample of which detection is sure, or else those
// that its author declared, or else English.
func languagesOf(declared []string, samples ...string) []string {
	var guesses []guess
	for _, sample := range samples {
		g := newGuess(sample)
		if g.IsReliable() {
			return g.languages()
		}
		guesses = append(guesses, g)
	}
	var bases []string
	for _, code := range declared[:min(len(declared), 10)] {
		if base := baseLanguage(code); base != "" {
			bases = append(bases, base)
		}
	}
	if len(bases) > 0 {
		return bases
	}
	if at := slices.IndexFunc(guesses, guess.isSurelyNotEnglish); at >= 0 {
		return guesses[at].languages()
	}
	return []string{"en"}
}

type guess struct {
	whatlanggo.Info
	sample string
}

// newGuess leaves out addresses and mentions, which are in no language.
func newGuess(text string) guess {
	words := slices.DeleteFunc(strings.Fields(text[:min(len(text), longestSample)]), func(word string) bool {
		return strings.ContainsAny(word, "/@")
	})
	sample := strings.Join(words, " ")
	return guess{whatlanggo.Detect(sample), sample}
}

func (g guess) languages() []string { return []string{baseLanguage(g.Lang.Iso6393())} }

var englishWords = strings.Fields("the and it my you your that this for of to with are not have what from now")

// isSurelyNotEnglish is for a text whose language is in doubt only among others, as French may be with Spanish. The
// detector alone says that of many short English texts too, so their commonest words overrule it.
func (g guess) isSurelyNotEnglish() bool {
	words := strings.FieldsFunc(strings.ToLower(g.sample), func(r rune) bool { return !unicode.IsLetter(r) })
	hasEnglish := slices.ContainsFunc(words, func(word string) bool { return slices.Contains(englishWords, word) })
	if len(words) < 6 || hasEnglish || g.Lang == whatlanggo.Eng {
		return false
	}
	pair := whatlanggo.Options{Whitelist: map[whatlanggo.Lang]bool{g.Lang: true, whatlanggo.Eng: true}}
	return whatlanggo.DetectWithOptions(g.sample, pair).Confidence > 0.5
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
	"alb": "sq", "arm": "hy", "baq": "eu", "bur": "my", "chi": "zh", "cze": "cs", "dut": "nl", "fre": "fr", "geo": "ka",
	"ger": "de",
	"gre": "el", "ice": "is", "mac": "mk", "mao": "mi", "may": "ms", "per": "fa", "rum": "ro", "slo": "sk", "tib": "bo",
	"wel": "cy",
	"nb":  "no", "nob": "no",
}
