package dataset

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/template"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/text"
)

const (
	cardName = "README.md"
	// cardMark is in every card, and tells an earlier export from a folder that must not be replaced.
	cardMark = "Exported by skywatch"
)

//go:embed card.md
var cardSource string

var card = template.Must(template.New("card").Funcs(template.FuncMap{
	"code":    func(s string) string { return code(s, 200) },
	"quote":   func(s string) string { return code(strings.Join(strings.Fields(s), " "), 2000) },
	"moment":  func(t time.Time) string { return t.Format(time.RFC3339) },
	"percent": func(share float64) string { return fmt.Sprintf("%.3g%%", 100*share) },
}).Parse(cardSource))

// code keeps a labeler's words from being read as Markdown or HTML.
func code(s string, limit int) string {
	return "`" + strings.NewReplacer("`", "'", "|", `\|`, "<", "‹").Replace(text.Printable(text.Clip(s, limit))) + "`"
}

// NameOf is a labeler's handle, or else its DID.
func (e *export) NameOf(src syntax.DID) string {
	at := slices.IndexFunc(e.Sources, func(s source) bool { return s.Src == src.String() })
	return cmp.Or(e.Sources[at].Handle, e.Sources[at].Name, e.Sources[at].Src)
}

func (e *export) writeCard() (err error) {
	data := struct {
		*export
		Mark           string
		Configs        []cardConfig
		Subjects, Gone int
		GoneShare      float64
	}{export: e, Mark: cardMark}
	if data.Configs, err = e.cardConfigs(); err != nil {
		return err
	}
	for _, l := range e.Losses {
		data.Subjects += l.Subjects
		if l.State == "gone" {
			data.Gone += l.Subjects
		}
	}
	data.GoneShare = float64(data.Gone) / float64(max(data.Subjects, 1))
	var out strings.Builder
	if err := card.Execute(&out, data); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(e.dir, cardName), []byte(out.String()), 0o640)
}

// withSplitsIn returns a card that names the same splits inside another folder.
func withSplitsIn(folder string, card []byte) []byte {
	const key = "\n    path: "
	return bytes.ReplaceAll(card, []byte(key), []byte(key+folder))
}
