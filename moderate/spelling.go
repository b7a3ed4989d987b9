package moderate

import (
	"maps"
	"slices"
	"strings"

	"skywatch/internal/text"
	"skywatch/moderate/rules"
	"skywatch/store"
)

// globalLabels need no definition.
var globalLabels = []string{"porn", "sexual", "nudity", "graphic-media", "gore"}

// checkSpelling warns of labels in the settings and the rules that no labeler has used or defined.
func (m *Moderator) checkSpelling(tx *store.Tx) error {
	set, reading := m.Rules, m.reading
	checksRules := len(set.Labels) > 0 && !reading.IsBehind()
	if len(reading.Skipped) == 0 && !checksRules {
		return nil
	}
	terms, err := tx.Vocabulary()
	if err != nil || len(terms)+len(reading.Skipped) == 0 {
		return err
	}
	seen := slices.Sorted(maps.Keys(reading.Skipped))
	for _, term := range terms {
		seen = append(seen, term.Val)
	}
	isUnknown := func(val string) bool {
		return !slices.Contains(seen, val) && !slices.Contains(globalLabels, val) && !strings.HasPrefix(val, "!")
	}
	for _, val := range m.CaptureLabels {
		meant := meantLabel(val, seen, m.CaptureLabels)
		if isUnknown(val) && len(reading.Skipped) > 0 && (meant != "" || m.Job.Summary.Labels == 0) {
			m.Job.Warn("CAPTURE_LABELS has %s, which the labeler has not used, and %d other labels were skipped: %s "+
				"After correcting it, run `skywatch sync --cursor 0`", val, m.Job.Summary.Skipped, suggest(meant, seen))
		}
	}
	for _, rule := range set.ContentRules() {
		if rule.Does(rules.Track) { // its label never reaches the labeler
			seen = append(seen, rule.Label)
		}
	}
	hasDefinitions := slices.ContainsFunc(terms, func(term store.Term) bool { return term.IsDefined })
	for _, label := range set.Labels {
		meant := meantLabel(label.Val, seen, set.Needed)
		// A rule may well be the first to give its label, unless this labeler defines its labels.
		if checksRules && isUnknown(label.Val) && (!label.IsGiven || meant != "" || hasDefinitions) {
			m.Job.Warn("%s: the labeler has never used or defined the label %s: %s",
				label.Where, label.Val, suggest(meant, seen))
		}
	}
	return nil
}

// meantLabel is the seen value that val may be a misspelling of, or "". One that the user has also written is not it.
func meantLabel(val string, seen, written []string) string {
	others := slices.DeleteFunc(slices.Clone(seen), func(other string) bool { return slices.Contains(written, other) })
	return text.Nearest(val, others, min(len(val)/4, 2))
}

func suggest(meant string, seen []string) string {
	if meant != "" {
		return "did you mean " + text.Excerpt(meant) + "?"
	}
	return "it has " + text.Excerpt(strings.Join(seen, ", ")) + "."
}
