//go:build e2e

package e2e

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"skywatch/internal/model"
	kit "skywatch/testkit"
)

func TestCorpus(t *testing.T) {
	n := up(t)
	truth := gjson.Parse(n.do("corpus"))
	first := n.user(t)
	start := time.Now()
	first.Run(0, "sync")
	took, whole := time.Since(start), first.db.Captured()

	t.Run("is captured field for field", func(t *testing.T) { checkCorpus(t, truth, first) })

	t.Run("a second run changes and fetches nothing", func(t *testing.T) {
		n.do("reset-requests")
		kit.Equal(t, "stop", kit.Decode[model.Run](t, first.Run(0, "sync", "--json").Stdout).Stopped, model.CaughtUp)
		kit.Equal(t, "requests", n.requests(), map[string]int{})
		kit.Equal(t, "capture", first.db.Captured(), whole)
	})

	t.Run("small runs reach the same", func(t *testing.T) {
		u := n.user(t)
		for range 5 {
			u.Run(0, "sync", "--max-labels", "7")
		}
		kit.Equal(t, "capture", u.db.Captured(), whole)
	})

	t.Run("killed runs reach the same", func(t *testing.T) {
		u := n.user(t)
		u.KillRepeatedly(rand.New(rand.NewPCG(3, 4)), 30, took, "sync", "--max-labels", "5")
		u.Run(0, "sync")
		kit.Equal(t, "capture", u.db.Captured(), whole)
	})

	t.Run("by the labeler's handle, storing blobs", func(t *testing.T) {
		u := n.user(t)
		u.Run(0, "sync", "--labeler", "@mod-authority.test", "--hydrate-blobs")
		files := kit.Files(t, filepath.Join(u.Dir, "data", "blobs"))
		for path, data := range files {
			kit.Equal(t, "name of a stored blob", filepath.Base(path), fmt.Sprintf("%x", sha256.Sum256([]byte(data))))
		}
		u.db.Want("SELECT count(*), count(storage_path), count(DISTINCT storage_path) FROM all_blobs", fmt.Sprint("18|18|", len(files)))
	})

	t.Run("a label that commits late is found", func(t *testing.T) {
		slow := control("labels", `{"count":1,"val":"late","holdMs":8000}`)
		kit.Check(t, slow.Start())
		time.Sleep(500 * time.Millisecond)
		n.do("labels", `{"count":1000}`)
		first.Run(0, "sync", "--no-hydrate")
		const late = "SELECT count(*) FROM labels WHERE val = 'late'"
		first.db.Want(late, "0")
		kit.Check(t, slow.Wait())
		first.Run(0, "sync", "--no-hydrate")
		first.db.Want(late, "1")
		first.db.Want("SELECT count(*) FROM labels", "1030")
	})

	t.Run("a cursor beyond the head needs the operator", func(t *testing.T) {
		first.db.Exec("UPDATE streams SET cursor = cursor + 5")
		kit.Contains(t, first.Run(4, "sync", "--no-hydrate").Stderr, "--cursor 0")
		first.Run(0, "sync", "--no-hydrate", "--cursor", "0")
		first.db.Want("SELECT count(*) FROM labels", "1030")
	})
}

func checkCorpus(t *testing.T, truth gjson.Result, u user) {
	db := kit.Database{T: t, Path: u.db.Path}
	rows := func(sql string) []gjson.Result { return gjson.Parse(u.Run(0, "query", "--json", sql).Stdout).Array() }
	var blobs []string
	for _, want := range truth.Get("posts").Array() {
		name, uri, record := want.Get("name").Str, want.Get("uri").Str, want.Get("record")
		got := rows("FROM posts WHERE uri = '" + uri + "'")[0]
		for column, value := range map[string]gjson.Result{
			"did": want.Get("did"), "cid": want.Get("cid"), "record": record, "text": record.Get("text"),
			"facets": record.Get("facets"), "langs": record.Get("langs"), "tags": record.Get("tags"), "embeds.0": record.Get("embed"),
		} {
			kit.Equal(t, name+": "+column, got.Get(column).Value(), value.Value())
		}
		kit.Equal(t, name+": is_reply", got.Get("is_reply").Bool(), record.Get("reply").Exists())
		kit.Equal(t, name+": createdAt", got.Get("createdAt").Str, record.Get("createdAt").Time().UTC().Format("2006-01-02 15:04:05.999999"))
		for _, blob := range want.Get("blobs").Array() {
			hashed := name != "video" && name != "truncated image"
			blobs = append(blobs, fmt.Sprintf("%s|%s|%s|%t", uri, blob.Get("cid"), blob.Get("sha256"), hashed))
		}
	}
	for _, want := range truth.Get("profiles").Array() {
		got := rows("FROM profiles WHERE did = '" + want.Get("did").Str + "'")[0]
		for column, path := range map[string]string{"handle": "handle", "displayName": "record.displayName", "description": "record.description"} {
			kit.Equal(t, want.Get("name").Str+": "+column, got.Get(column).Value(), want.Get(path).Value())
		}
		for _, blob := range want.Get("blobs").Array() {
			blobs = append(blobs, fmt.Sprintf("%s|%s|%s|true", want.Get("did"), blob.Get("cid"), blob.Get("sha256")))
		}
	}
	db.Want("SELECT uri, blob_cid, sha256, phash IS NOT NULL FROM all_blobs ORDER BY uri || '|', blob_cid", slices.Sorted(slices.Values(blobs))...)
	db.Want("SELECT (SELECT count(*) FROM posts), (SELECT count(*) FROM blobs), (SELECT count(*) FROM profiles)", "19|16|5")
	kit.Equal(t, "list", rows("FROM records")[0].Get("record").Value(), truth.Get("records.0.record").Value())
	for i, reason := range []string{"deleted", "deactivated", "takendown"} {
		db.Want("SELECT state, reason FROM subjects WHERE uri = '"+truth.Get("gone").Array()[i].Get("uri").Str+"'", "gone|"+reason)
	}
	// Ozone keeps only the last word on each subject and value.
	last := map[string]bool{}
	for _, label := range truth.Get("labels").Array() {
		last[label.Get("uri").Str+"|"+label.Get("val").Str] = label.Get("neg").Bool()
	}
	var labels []string
	for key, neg := range last {
		labels = append(labels, fmt.Sprintf("%s|%t|valid", key, neg))
	}
	db.Want("SELECT uri, val, neg, signature FROM labels ORDER BY uri || '|', val", slices.Sorted(slices.Values(labels))...)
	for path := range kit.Files(t, u.Dir) {
		if !strings.HasPrefix(path, "data/skywatch.duckdb") {
			t.Errorf("sync wrote %s", path)
		}
	}
}
