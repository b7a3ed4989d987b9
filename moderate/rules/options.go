package rules

import "strings"

// NoLimit is the MaxPerDay of a rule that has none.
const NoLimit = -1

// Options are the fields that every kind of rule takes.
type Options struct {
	Name      string
	DryRun    bool // what it would do is only shown
	MaxPerDay int  // actions in any 24 hours
}

func (e *entry) options() Options {
	return Options{
		Name: strings.TrimSpace(e.optionalText("name")), DryRun: e.flag(false, "dryRun"),
		MaxPerDay: e.integer("maxPerDay", NoLimit, 0, 1e9),
	}
}

// readRules parses each rule of a file. One that is switched off is not read any further, so it may be half written.
func readRules[T any](set *Set, file ruleFile, parse func(*entry) T) (enabled []T, disabled []*entry) {
	for _, e := range set.entries(file) {
		if e.value.IsObject() && !e.flag(true, "enabled") {
			disabled = append(disabled, e)
			continue
		}
		enabled = append(enabled, parse(e))
		e.checkUnused()
	}
	return enabled, disabled
}
