package rules

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"skywatch/internal/config"
)

// entry reads the fields of one rule, whose keys may be camelCase or snake_case.
type entry struct {
	rules   *Set
	value   gjson.Result
	where   string
	asNamed string // where, with the path as it is in the settings
	asked   []string
	failed  bool
}

func fold(key string) string { return strings.ToLower(strings.ReplaceAll(key, "_", "")) }

// fail reports an entry's first problem; the rest often follow from it.
func (e *entry) fail(field, format string, args ...any) {
	if !e.failed {
		e.rules.problems = append(e.rules.problems, fmt.Errorf("%s: %s: %s", e.where, field, fmt.Sprintf(format, args...)))
	}
	e.failed = true
}

// field returns the value under any of these names. Null is absent.
func (e *entry) field(names ...string) (found gjson.Result) {
	e.asked = append(e.asked, names...)
	if !e.value.IsObject() {
		e.fail(names[0], "the entry must be an object in { }")
		return found
	}
	for key, value := range e.value.ForEach {
		if value.Type == gjson.Null ||
			!slices.ContainsFunc(names, func(name string) bool { return fold(name) == fold(key.Str) }) {
			continue
		}
		if found.Exists() && found.Raw != value.Raw {
			e.fail(key.Str, "given twice, with different values")
		}
		found = value
	}
	return found
}

func (e *entry) warn(format string, args ...any) {
	e.rules.Warnings = append(e.rules.Warnings, e.where+": "+fmt.Sprintf(format, args...))
}

func (e *entry) optionalText(name string) string {
	value := e.field(name)
	if value.Exists() && value.Type != gjson.String {
		e.fail(name, "must be text in double quotes")
	}
	return value.Str
}

func (e *entry) text(name string) string {
	value := e.optionalText(name)
	if strings.TrimSpace(value) == "" {
		e.fail(name, "is missing")
	}
	return value
}

// texts takes one text or an array of them.
func (e *entry) texts(names ...string) (list []string) {
	for _, item := range e.field(names...).Array() {
		if item.Type != gjson.String {
			e.fail(names[0], "must be text in double quotes, or an array of such")
		}
		list = append(list, strings.TrimSpace(item.Str))
	}
	return list
}

func (e *entry) flag(fallback bool, names ...string) bool {
	value := e.field(names...)
	if !value.Exists() {
		return fallback
	}
	if !value.IsBool() {
		e.fail(names[0], "must be true or false, without quotes")
	}
	return value.Bool()
}

func (e *entry) number(name string, fallback, low, high float64) float64 {
	value := e.field(name)
	if !value.Exists() {
		return fallback
	}
	number, err := strconv.ParseFloat(strings.TrimSpace(value.String()), 64) // it may be in quotes
	if err != nil || math.IsNaN(number) || number < low || number > high {
		e.fail(name, "must be a number from %s to %s", digits(low), digits(high))
		return fallback
	}
	return number
}

func digits(number float64) string { return strconv.FormatFloat(number, 'f', -1, 64) }

// keyword is one of a few words, however it is capitalized or spaced.
func (e *entry) keyword(name string) string {
	return strings.ToLower(strings.TrimSpace(e.optionalText(name)))
}

func (e *entry) integer(name string, fallback, low, high int) int {
	value := e.number(name, float64(fallback), float64(low), float64(high))
	if value != math.Trunc(value) {
		e.fail(name, "must be a whole number")
	}
	return int(value)
}

func (e *entry) labels(names ...string) []string {
	values := e.texts(names...)
	if len(values) == 0 {
		e.fail(names[0], "is missing")
	}
	for _, value := range values {
		if _, err := config.ParseLabelValue(value); err != nil {
			e.fail(names[0], "%v", err)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

func (e *entry) label(name string) string {
	values := e.labels(name)
	if len(values) != 1 {
		e.fail(name, "must be one label")
		return ""
	}
	return values[0]
}
