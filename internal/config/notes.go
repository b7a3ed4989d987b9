package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"skywatch/internal/text"
)

// aliases are the names that skywatch-tail has for our settings.
var aliases = map[string]string{"PLC_ENDPOINT": "PLC_URL"}

// notes remarks on names that look meant for us, and have no effect.
func notes(values map[string]string) (notes []string) {
	known := append(slices.Collect(maps.Keys(aliases)), "AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY")
	for _, def := range Definitions() {
		known = append(known, def.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if name == "REDIS_URL" {
			notes = append(notes, "REDIS_URL is not needed: all state is in the database")
		}
		// A short name is near too many others: PWD is not a misspelt PDS.
		edits := min(len(strings.ReplaceAll(name, "_", ""))/5, 2)
		if meant := text.Nearest(name, known, edits); meant != "" && !slices.Contains(known, name) {
			notes = append(notes, fmt.Sprintf("%s is not a setting, and is ignored: did you mean %s?", text.Excerpt(name), meant))
		}
	}
	return notes
}
