package rules

import (
	"testing"

	kit "skywatch/testkit"
)

func TestARuleIsJudgedOnceEnoughTextsAreTested(t *testing.T) {
	earlier := []Tally{{"typo", 600, 600}, {"sound", 1, 600}, {"sudden", 0, 999}, {"young", 9, 10}, {"gone", 5, 5}}
	runaways, open := Runaways(earlier, []Tally{{"typo", 0, 400}, {"sound", 49, 400}, {"sudden", 60, 1000}, {"young", 9, 10}})
	kit.Equal(t, "runaways", runaways, []Tally{{"typo", 600, 1000}, {"sudden", 60, 1000}})
	kit.Equal(t, "open", open, []Tally{{"young", 18, 20}})
}
