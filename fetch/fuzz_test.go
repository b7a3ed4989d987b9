package fetch

import (
	"database/sql"
	"testing"
	"unicode/utf8"

	_ "github.com/duckdb/duckdb-go/v2"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/testkit"
)

func FuzzFrame(f *testing.F) {
	f.Add(fakenet.ErrorFrame("FutureCursor"))
	f.Add(fakenet.LabelsFrame(1, fakenet.CBOR(map[string]any{
		"src": "did:plc:a", "uri": aPost.URI, "val": "v", "cts": "2024-01-01T00:00:00Z", "neg": true, "sig": []byte{1},
	})))
	f.Fuzz(func(t *testing.T, data []byte) {
		frame := decodeFrame(data, false)
		for _, l := range frame.Labels {
			if l.Seq <= 0 || l.URI == "" || l.Val == "" || l.Src == "" || l.Cts.IsZero() || !utf8.ValidString(l.URI+l.Val+l.CID) {
				t.Errorf("the labels table cannot hold %+v", l)
			}
		}
		for _, bad := range frame.Malformed {
			if bad.Reason == "" || len(bad.Raw) > maxLabelBytes {
				t.Errorf("malformed_labels cannot hold %+v", bad)
			}
		}
	})
}

// FuzzRecord holds the parser to DuckDB's own idea of JSON.
func FuzzRecord(f *testing.F) {
	f.Add([]byte(`{"text":"\ud83d\ude00\ud800\\ud800","langs":["en"],"createdAt":"2024-01-01T00:00:00Z","n":-1.5e3}`))
	f.Add([]byte(`{"embed":{"images":[{"alt":"a","image":{"$type":"blob","ref":{"$link":"` + fakenet.BlobCID(nil) + `"},"mimeType":"image/png"}}]}}`))
	db, err := sql.Open("duckdb", "")
	kit.Check(f, err)
	defer db.Close()
	f.Fuzz(func(t *testing.T, data []byte) {
		content, err := ParseRecord(aPost, "cid", data, model.FromPDS)
		if err != nil {
			return
		}
		post := content.Posts[0]
		for _, value := range []string{post.Record.Record, post.Embeds, post.Facets, post.Langs, post.Tags} {
			if value != "" {
				_, err := db.ExecContext(t.Context(), "SELECT ?::VARCHAR::JSON", value)
				kit.Check(t, err)
			}
		}
	})
}
