package text

import (
	"strings"
	"testing"
)

func TestFoldJoinsEveryLookAlikeInEveryCase(t *testing.T) {
	for alike, latin := range lookAlikes {
		for _, form := range []string{string(alike), strings.ToUpper(string(alike)), strings.ToLower(string(alike))} {
			if got, want := Fold(form), Fold(string(latin)); got != want {
				t.Errorf("%s is %s, but %c is %s", form, got, latin, want)
			}
		}
	}
}

func TestFoldKeepsOtherLatinLettersApart(t *testing.T) {
	if got, want := Fold("ABCDEFGHIJKLMNOPQRSTUVWXYZ"), "abcdefghijkimhopqrstuhwxuz"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
