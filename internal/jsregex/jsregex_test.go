package jsregex

import (
	"encoding/json"
	"errors"
	"os"
	"strings"
	"testing"
	"time"
)

// The expected matches are Node's own: see testdata/cases.mjs.
func TestMatchesAsJavaScriptDoes(t *testing.T) {
	var file struct {
		Texts []string
		Cases []struct {
			Pattern string
			Invalid bool
			Matches []*string
		}
	}
	data, err := os.ReadFile("testdata/cases.json")
	if err = errors.Join(err, json.Unmarshal(data, &file)); err != nil {
		t.Fatal(err)
	}
	var patterns []*Pattern
	var expected [][]*string
	for _, c := range file.Cases {
		pattern, err := Compile(c.Pattern)
		if (err != nil) != c.Invalid {
			t.Errorf("%s: invalid is %t, but the error is %v", c.Pattern, c.Invalid, err)
		}
		if err != nil || c.Invalid {
			continue
		}
		pattern.engine.MatchTimeout = time.Minute // a busy machine must not change the answers
		patterns, expected = append(patterns, pattern), append(expected, c.Matches)
		for i, text := range file.Texts {
			if got, found, err := pattern.Find(text); err != nil || found != (c.Matches[i] != nil) || found && got != *c.Matches[i] {
				t.Errorf("%s on %q: got %q, %t, %v", c.Pattern, text, got, found, err)
				break
			}
		}
	}
	sieve, ruledOut := NewSieve(patterns), 0
	for i, text := range file.Texts {
		mayMatch := make([]bool, len(patterns))
		sieve.Sift(text, mayMatch)
		for j, may := range mayMatch {
			if !may && expected[j][i] != nil {
				t.Errorf("the sieve hides the match of valid pattern %d on %q", j, text)
			} else if !may {
				ruledOut++
			}
		}
	}
	if ruledOut < len(patterns)*len(file.Texts)/4 {
		t.Errorf("the sieve ruled out only %d pairs", ruledOut)
	}
}

func TestPlainPatternHasNoFlags(t *testing.T) {
	pattern, err := Compile("/r/place")
	if err != nil {
		t.Fatal(err)
	}
	if got, _, _ := pattern.Find("/R/PLACE or /r/place"); got != "/r/place" {
		t.Errorf("got %q", got)
	}
}

func TestCatastrophicPatternGivesUp(t *testing.T) {
	pattern, err := Compile(`^(\w+\s?)+\1$`)
	if err != nil {
		t.Fatal(err)
	}
	if _, _, err := pattern.Find(strings.Repeat("a", 200) + "!"); !errors.Is(err, ErrTooSlow) {
		t.Errorf("error is %v", err)
	}
}

func FuzzCompile(f *testing.F) {
	f.Add(`/(?<n>a|[^\w-z]){1,2}\k<n>\b(?<!\u{41})/iu`, "aa")
	f.Fuzz(func(t *testing.T, source, text string) {
		pattern, err := Compile(source)
		if err != nil {
			return
		}
		mayMatch := []bool{false}
		NewSieve([]*Pattern{pattern}).Sift(text, mayMatch)
		if _, found, _ := pattern.Find(text); found && !mayMatch[0] {
			t.Error("the sieve hides a match")
		}
	})
}
