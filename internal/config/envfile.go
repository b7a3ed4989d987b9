package config

import (
	"fmt"
	"regexp"
	"strings"

	"skywatch/internal/text"
)

// Dotenv libraries expand $NAME inside values, which silently changes passwords, so this file has a reader of its own.

var (
	assignment = regexp.MustCompile(`^(?:export\s+)?([A-Za-z_][\w.-]*)\s*=(.*)$`)
	quoted     = regexp.MustCompile(`^(?:"((?:[^"\\]|\\.)*)"|'([^']*)')\s*(?:#.*)?$`)
	comment    = regexp.MustCompile(`(?:\s#|^#\s).*$`)
	unescape   = strings.NewReplacer(`\"`, `"`, `\\`, `\`, `\$`, `$`)
)

func parseEnvFile(data []byte) (map[string]string, error) {
	content, err := text.DecodeFile(data)
	if err != nil {
		return nil, err
	}
	values := map[string]string{}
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
		values[match[1]] = cleanValue(match[2])
	}
	return values, nil
}

// parseEnviron cleans values as a file's are, because docker run --env-file passes quotes and comments through.
func parseEnviron(environ []string) map[string]string {
	values := map[string]string{}
	for _, entry := range environ {
		name, value, _ := strings.Cut(entry, "=")
		values[name] = cleanValue(value)
	}
	return values
}

// cleanValue removes quotes, spaces and a trailing comment. A # starts a comment only next to a space.
func cleanValue(raw string) string {
	if match := quoted.FindStringSubmatch(strings.TrimSpace(raw)); match != nil {
		return unescape.Replace(match[1]) + match[2]
	}
	return strings.TrimSpace(comment.ReplaceAllString(raw, ""))
}
