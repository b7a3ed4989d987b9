package text

import "testing"

func TestNormalize(t *testing.T) {
	for in, want := range map[string]string{
		"Ｆｒéé 𝓬𝓻𝔂𝓹𝓽𝓸": "Free crypto", "ѕс\u00adа\u2060м ꜱᴄᴀᴍ": "scam scam", "🅵🆁🅴🅴 ⓒⓐⓢⓗ": "FREE cash", "z̴̢a̷l̸g̵o": "zalgo",
		"한국어 がぎ हिंदी": "한국어 がぎ हिंदी",
	} {
		if got := Normalize(in); got != want {
			t.Errorf("%s is %s, want %s", in, got, want)
		}
	}
}
