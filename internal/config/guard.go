package config

import (
	"fmt"
	"regexp"
	"slices"

	"skywatch/internal/text"
)

const guardName = "NEVER_FETCH_LABELS"

// guardGuess is what people call that setting, without case and punctuation.
var guardGuess = regexp.MustCompile(`never(fetch|download|hydrate)|(no|not|dont|skip|block)(fetch|download).*label`)

// guardSlips says how any of the assignments looks meant for NEVER_FETCH_LABELS, and is not in force.
func guardSlips(all []Assignment, inForce []string) (slips []string) {
	for _, given := range all {
		values, err := parseLabelValues(given.Value)
		isLost := func(val string) bool { return !slices.Contains(inForce, val) }
		isHeeded := err == nil && len(values) > 0 && !slices.ContainsFunc(values, isLost)
		switch {
		case given.Value == "", isHeeded:
		case given.Name == guardName && len(values) == 0:
			slips = append(slips, fmt.Sprintf("%s=%s names no label: correct it", guardName, text.Excerpt(given.Value)))
		case given.Name == guardName:
			slips = append(slips, fmt.Sprintf("%s is set more than once, and %s is overridden: give all its labels in one place",
				guardName, text.Excerpt(given.Value)))
		case isLikeGuardName(given.Name):
			slips = append(slips, fmt.Sprintf("%s is not a setting: did you mean %s?", text.Excerpt(given.Name), guardName))
		}
	}
	return slips
}

func isLikeGuardName(name string) bool {
	bare := text.Bare(name)
	return guardGuess.MatchString(bare) || text.Nearest(bare, []string{text.Bare(guardName)}, 3) != ""
}
