package fetch

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/tidwall/gjson"
)

const (
	maxRecordBytes = 2 << 20 // a PDS takes 1 MB
	maxRecordDepth = 100
)

// escapes matches, in order, a surrogate pair, half of one, and any other escape, so that no match starts inside \\.
var escapes = regexp.MustCompile(`\\u[dD][89abAB]..\\u[dD][c-fC-F]..|\\u[dD][89a-fA-F]..|\\.`)

// parseObject checks a JSON object against the limits, and replaces with U+FFFD what DuckDB's JSON type would refuse:
// invalid UTF-8 and lone surrogates. Everything else stays byte for byte.
func parseObject(raw []byte) (gjson.Result, error) {
	switch {
	case len(raw) > maxRecordBytes:
		return gjson.Result{}, fmt.Errorf("record is %w: over %d bytes", ErrTooLarge, maxRecordBytes)
	case tooDeep(raw):
		return gjson.Result{}, fmt.Errorf("record is %w: over %d levels", ErrTooDeep, maxRecordDepth)
	}
	clean := strings.ToValidUTF8(string(raw), "\ufffd")
	if !gjson.Valid(clean) || !gjson.Parse(clean).IsObject() {
		return gjson.Result{}, errors.New("record is not a JSON object")
	}
	if strings.Contains(clean, `\ud`) || strings.Contains(clean, `\uD`) {
		clean = escapes.ReplaceAllStringFunc(clean, func(escape string) string {
			if len(escape) == len(`\ud800`) {
				return `\ufffd`
			}
			return escape
		})
	}
	return gjson.Parse(clean), nil
}

func tooDeep(raw []byte) bool {
	depth, inString := 0, false
	for i := 0; i < len(raw); i++ {
		switch c := raw[i]; {
		case c == '"':
			inString = !inString
		case inString && c == '\\':
			i++
		case inString:
		case c == '{' || c == '[':
			depth++
			if depth > maxRecordDepth {
				return true
			}
		case c == '}' || c == ']':
			depth--
		}
	}
	return false
}

// rawOrEmpty is a value's JSON, or "" for one that is absent or null.
func rawOrEmpty(value gjson.Result) string {
	if value.Type == gjson.Null {
		return ""
	}
	return value.Raw
}
