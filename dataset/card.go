package dataset

import (
	"bytes"
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"text/template"
	"time"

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
	// code keeps a labeler's words from being read as Markdown or HTML.
	"code": func(s string) string {
		return "`" + strings.NewReplacer("`", "'", "|", `\|`, "<", "‹").Replace(text.Printable(text.Clip(s, 200))) + "`"
	},
	"moment":  func(t time.Time) string { return t.Format(time.RFC3339) },
	"percent": func(share float64) string { return fmt.Sprintf("%.3g%%", 100*share) },
}).Parse(cardSource))

type cardConfig struct {
	Name  string
	Files [][2]string // split and path
}

// writeCard lists only splits that have rows, because Hugging Face's loader refuses an empty one.
func (e *export) writeCard() error {
	data := struct {
		*export
		Mark           string
		Configs        []cardConfig
		Subjects, Gone int
		GoneShare      float64
	}{export: e, Mark: cardMark}
	for _, config := range configs {
		var rows [3]int
		for _, c := range e.Counts {
			if c.Config == config.name {
				rows = [3]int{rows[0] + c.Train, rows[1] + c.Validation, rows[2] + c.Test}
			}
		}
		listed := cardConfig{Name: config.name}
		for i, split := range splitNames {
			if rows[i] > 0 {
				listed.Files = append(listed.Files, [2]string{split, e.fileName(config.name, split)})
			}
		}
		if len(listed.Files) > 0 {
			data.Configs = append(data.Configs, listed)
		}
	}
	for _, l := range e.Losses {
		if data.Subjects += l.Subjects; l.State == "gone" {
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
