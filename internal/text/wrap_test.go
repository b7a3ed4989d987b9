package text

import (
	"strings"
	"testing"
)

func TestWrap(t *testing.T) {
	for given, want := range map[string]string{"": "", "ab cd ef": "ab cd|ef", "a bcdefghijklm n": "a|bcdef|ghijk|lm n", "日本語です": "日本|語で|す"} {
		if got := strings.Join(Wrap(given, 5), "|"); got != want {
			t.Errorf("%q: %q, want %q", given, got, want)
		}
	}
}
