package config

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/joho/godotenv"

	"skywatch/internal/text"
)

var (
	assignment = regexp.MustCompile(`^(?:export\s+)?([A-Za-z_][\w.-]*)\s*=(.*)$`)
	quoted     = regexp.MustCompile(`^("(?:[^"\\]|\\.)*"|'[^']*')\s*(?:#.*)?$`)
	comment    = regexp.MustCompile(`(?:\s#|^#\s).*$`)
)

// godotenv expands $NAME and backslashes, which would silently change a password or a Windows path. So it gets a
// stand-in for each such character. They begin with NUL, which neither a text file nor the environment can hold.
const dollar, backslash, doubleQuote, singleQuote, hash = "\x00d", "\x00b", "\x00q", "\x00s", "\x00h"

var (
	inDoubleQuotes = strings.NewReplacer(`\"`, doubleQuote, `\\`, backslash, `\$`, dollar, `\`, backslash, `$`, dollar)
	inSingleQuotes = strings.NewReplacer(`\`, backslash)
	unquoted       = strings.NewReplacer(`$`, dollar, `"`, doubleQuote, `'`, singleQuote, `#`, hash)
	restored       = strings.NewReplacer(dollar, `$`, backslash, `\`, doubleQuote, `"`, singleQuote, `'`, hash, `#`)
)

// parseEnvFile goes line by line, so that a stray quote swallows no other setting.
func parseEnvFile(data []byte) (lines []Assignment, err error) {
	content, err := text.DecodeFile(data)
	if err != nil {
		return nil, err
	}
	for i, line := range strings.Split(content, "\n") {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			continue
		}
		match := assignment.FindStringSubmatch(line)
		if match == nil {
			// The line itself is not shown: it may be half a password.
			return nil, fmt.Errorf("line %d is not NAME=value: correct it, or start it with #", i+1)
		}
		lines = append(lines, Assignment{match[1], cleanValue(match[2])})
	}
	return lines, nil
}

// parseEnviron cleans values as a file's are, because docker run --env-file passes quotes and comments through.
func parseEnviron(environ []string) (variables []Assignment) {
	for _, entry := range environ {
		name, value, _ := strings.Cut(entry, "=")
		variables = slices.DeleteFunc(variables, func(earlier Assignment) bool { return earlier.Name == name })
		variables = append(variables, Assignment{name, cleanValue(value)})
	}
	return variables
}

// cleanValue removes quotes, spaces and a trailing comment. A # starts a comment only next to a space.
func cleanValue(raw string) string {
	var value string
	switch match := quoted.FindStringSubmatch(strings.TrimSpace(raw)); {
	// only in the environment, where it is meant
	case match == nil && (strings.ContainsAny(raw, "\r\n") || !utf8.ValidString(raw)):
		return strings.TrimSpace(raw)
	case match == nil:
		value = unquoted.Replace(strings.TrimSpace(comment.ReplaceAllString(raw, "")))
	case match[1][0] == '"':
		value = inDoubleQuotes.Replace(match[1])
	default:
		value = inSingleQuotes.Replace(match[1])
	}
	parsed, _ := godotenv.Unmarshal("VALUE=" + value) // it fails only on a quote that is not closed
	return restored.Replace(parsed["VALUE"])
}

// EnvLine is a line of a .env file that gives the setting this very value.
func EnvLine(name, value string) string {
	switch {
	case cleanValue(value) == value && !strings.ContainsAny(value, `$"'`):
	case strings.Contains(value, "'"):
		value = `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, `$`, `\$`).Replace(value) + `"`
	default:
		value = "'" + value + "'"
	}
	return name + "=" + value + "\n"
}
