package dataset

import (
	"strings"
	"testing"

	kit "skywatch/testkit"
)

func TestCaseAndLookAlikesDoNotPartTexts(t *testing.T) {
	for plain, disguises := range map[string][]string{
		"free money now, you hear":     {"FREE MO\u039dEY NOW, YOU HEAR", "free mone\u03a5 now, you \u0397ear", "FREE \u039cONEY \u03b7OW, YO\u03c5 HEAR"},
		"crazy prizes in the contest":  {"\u03f2RA\u0396Y PRIZES \u04c0N THE \u03f9ONTEST"},
		"καλημέρα σε όλους τους νέους": {"ΚΑΛΗΜΕΡΑ ΣΕ ΟΛΟΥΣ ΤΟΥΣ ΝΕΟΥΣ", "ΚαλHμέρα σε όλοYς τους Nέους"},
		"бесплатные деньги для всех":   {strings.ToUpper("бесплатные деньги для всех")},
		"große preise für alle":        {"GROSSE PREISE FÜR ALLE"},
	} {
		kit.Equal(t, plain+" is long enough to link", textKey(plain) != "", true)
		for _, disguise := range disguises {
			kit.Equal(t, disguise, textKey(disguise), textKey(plain))
		}
	}
	kit.Equal(t, "another text has the same key", textKey("free money now, you hear") == textKey("free honey now, you hear"), false)
}
