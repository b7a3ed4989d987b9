package text

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// lookAlikes maps letters of other alphabets, small capitals and letters with strokes to the Latin ones that they pass
// for. Decomposition does not reach these.
var lookAlikes = func() map[rune]rune {
	table := map[rune]rune{}
	for group := range strings.FieldsSeq(`
		aаαɑᴀ bьʙƀвβ cсϲᴄ dԁđᴅð eеєεᴇ fꜰƒ gɡɢ hһħʜн iіıιɪ jјȷᴊϳ kкκᴋ lӏłʟ mмᴍ nոηɴп oоοօσøᴏ pрρᴘ qԛ rгʀ sѕꜱ tтτŧᴛ uυսᴜ
		vνѵᴠ wԝѡωᴡ xхχ yуүγʏ zᴢ AАΑ BВΒ CСϹ DĐÐ EЕΕ HНΗĦ IІΙӀ JЈ KКΚ LŁ MМΜ NΝ OОΟØ PРΡ QԚ SЅ TТΤ WԜ XХΧ YУҮΥ ZΖ`) {
		for _, r := range group[1:] {
			table[r] = rune(group[0])
		}
	}
	for i := range rune(26) { // letters in black circles and squares, and those that flags are made of
		table[0x1f150+i], table[0x1f170+i], table[0x1f1e6+i] = 'A'+i, 'A'+i, 'A'+i
	}
	return table
}()

// Normalize folds accents, full-width and styled forms and look-alike letters, and drops invisible characters. It keeps
// case, and the marks that other scripts need.
func Normalize(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		return text
	}
	onAlphabet := true // marks on what came last are accents
	return norm.NFC.String(strings.Map(func(r rune) rune {
		switch {
		case r <= unicode.MaxASCII:
		case unicode.In(r, unicode.Cf, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point), r == 0x2800:
			return -1
		case unicode.IsMark(r) && onAlphabet:
			return -1
		case unicode.IsMark(r):
			return r
		case lookAlikes[r] != 0:
			r = lookAlikes[r]
		}
		onAlphabet = !unicode.IsLetter(r) || unicode.In(r, unicode.Latin, unicode.Greek, unicode.Cyrillic)
		return r
	}, norm.NFKD.String(text)))
}
