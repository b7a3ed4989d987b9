package moderate

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"skywatch/internal/model"
	"skywatch/internal/text"
)

var (
	// usualLabel is how labelers write their values.
	usualLabel = regexp.MustCompile(`^!?[\p{Ll}\p{Lo}\d]+([-_][\p{Ll}\p{Lo}\d]+)*$`)
	// wellKnownLabels are no slips, however near they are to each other.
	wellKnownLabels = append([]string{"csam", "spam", "scam", model.TakedownLabel, model.SuspendLabel, "!hide", "!warn"},
		globalLabels...)
	// switchWords are what people write who take NEVER_FETCH_LABELS for a switch.
	switchWords = []string{"true", "yes", "on", "1", "all"}
)

// guardSlip says how NEVER_FETCH_LABELS looks mistyped or contradicted, or is empty. A label that is merely not in use
// yet is no slip.
func (f Facts) guardSlip() string {
	if len(f.GuardSlips) > 0 {
		return f.GuardSlips[0]
	}
	inUse := slices.Concat(f.Vocabulary, f.Values, slices.Sorted(maps.Keys(f.Skipped)))
	unguarded := slices.DeleteFunc(slices.Concat(inUse, wellKnownLabels), func(val string) bool {
		return slices.Contains(f.NeverFetch, val)
	})
	for _, val := range f.NeverFetch {
		if slices.Contains(inUse, val) {
			continue
		}
		const has = "NEVER_FETCH_LABELS has %s, which no labeler has used: "
		at := slices.IndexFunc(unguarded, func(other string) bool { return f.mayMean(val, other) })
		lower := strings.ToLower(val)
		isVariant := lower != val && slices.Contains(f.NeverFetch, lower)
		switch {
		case at >= 0:
			return fmt.Sprintf(has+"did you mean %s? If both are meant, give both",
				text.Excerpt(val), text.Excerpt(unguarded[at]))
		case slices.Contains(switchWords, val), !usualLabel.MatchString(val) && !isVariant:
			return fmt.Sprintf(has+"give the labels as the labeler writes them, with commas between", text.Excerpt(val))
		}
	}
	return ""
}

// mayMean reports whether a value of the guard may be a slip for the other label, or a piece of it.
func (f Facts) mayMean(val, other string) bool {
	if slices.Contains(wellKnownLabels, val) {
		return text.Bare(val) == text.Bare(other)
	}
	isRest := func(rest string) bool { return text.Bare(val+rest) == text.Bare(other) }
	return text.IsSlipOf(val, other) || slices.ContainsFunc(f.NeverFetch, isRest)
}
