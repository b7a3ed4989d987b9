package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/testkit"
)

func TestSummaryAndExitCodes(t *testing.T) {
	w := newWorld(t)
	w.Labeler.Label(w.Account("a").Post("hello", fakenet.JPEG(1)).URI, "spam")
	kit.Contains(t, w.run(0, "sync").Stdout, "1 label, 1 post, 0 profiles, 1 image, 0 gone, 0 still queued", "caught up")
	summary := kit.Decode[model.Run](t, w.run(0, "sync", "--json").Stdout)
	kit.Equal(t, "streams", summary.Streams, []model.StreamResult{{URL: w.Labeler.StreamURL(), Cursor: 1, Stopped: model.CaughtUp}})

	kit.Contains(t, w.run(exitUsage, "sync", "--max-labels", "many").Stderr, "MAX_LABELS")
	kit.Contains(t, w.run(exitUsage, "sync", "--labeler", "a.test").Stderr, "not a labeler")
	kit.Contains(t, w.binary("WSS_URL=").Run(exitUsage, "sync").Stderr, "--labeler")

	w.Labeler.Reset()
	_, recovery, _ := strings.Cut(w.run(exitReset, "sync").Stderr, "`skywatch ")
	recovery, _, _ = strings.Cut(recovery, "`")
	w.run(0, strings.Fields(recovery)...)
	w.run(0, "sync")
}

func TestKilledRunsAddUpToAnUndisturbedOne(t *testing.T) {
	w := newWorld(t, "HYDRATE_BLOBS=true")
	w.Populate()
	undisturbed := kit.Database{T: t, Path: filepath.Join(w.Dir, "undisturbed.duckdb")}
	start := time.Now()
	w.run(0, "sync", "--db-path", undisturbed.Path)
	w.binary().KillRepeatedly(rand.New(rand.NewPCG(1, 2)), 10, time.Since(start), "sync", "--max-labels", "40")
	w.run(0, "sync")
	kit.Equal(t, "capture", w.Captured(), undisturbed.Captured())
}

func TestQuery(t *testing.T) {
	w := newWorld(t)
	kit.Contains(t, w.run(exitFailed, "query", "SELECT 1").Stderr, "skywatch sync")
	w.Labeler.Label(w.Account("a").Post("=1+1 \x1b[2J\u202e").URI, "spam")
	w.run(0, "sync")
	const sql = "SELECT text, langs, -1 AS n, tags FROM posts; -- all"
	kit.Equal(t, "table", w.run(0, "query", sql).Stdout,
		"text                langs   n   tags\n"+`=1+1 \x1b[2J\u202e  ["en"]  -1  NULL`+"\n")
	kit.Equal(t, "csv", w.run(0, "query", sql, "--format", "csv").Stdout, "text,langs,n,tags\n'=1+1 \x1b[2J\u202e,\"[\"\"en\"\"]\",-1,\n")
	kit.Equal(t, "json", w.run(0, "query", sql, "--json").Stdout, `[{"text":"=1+1 \u001B[2J\u202e","langs":["en"],"n":-1,"tags":null}]`+"\n")
	for _, write := range []string{"DELETE FROM posts", "COPY posts TO 'out.csv'", "SELECT 1; DROP TABLE posts", "INSTALL httpfs"} {
		kit.Contains(t, w.run(exitFailed, "query", write).Stderr, "read-only")
	}
}

func TestALongAnswerComesWholeAndInOrderAndKeepsNoRunOut(t *testing.T) {
	w := newWorld(t, "LOCK_WAIT=0s")
	w.Create()
	const rows = 50_000
	want := []string{"rowid"}
	for i := range rows {
		want = append(want, fmt.Sprint(rows-1-i))
	}
	query := w.binary().Command("query", "--format", "csv", fmt.Sprintf("SELECT range AS rowid FROM range(%d) ORDER BY 1 DESC", rows))
	pipe, err := query.StdoutPipe()
	kit.Check(t, errors.Join(err, query.Start()))
	pager := bufio.NewReader(pipe)
	_, err = pager.Peek(1)
	kit.Check(t, err)
	w.run(0, "sync")
	printed, err := io.ReadAll(pager)
	kit.Check(t, errors.Join(err, query.Wait()))
	kit.Equal(t, "rows are in order", slices.Equal(strings.Fields(string(printed)), want), true)
	kit.Equal(t, "no rows", w.run(0, "query", "--json", "FROM posts").Stdout, "[]\n")
}

func TestDemoIgnoresSettingsAndCanBeRepeated(t *testing.T) {
	w := newWorld(t, "HYDRATE_BLOBS=true")
	w.Write(".env", "broken")
	w.Write("lists.json", "broken")
	for range 2 {
		kit.Contains(t, w.run(0, "demo").Stdout, "95 labels", "kettle-deals.test", "Try next")
	}
	for path := range kit.Files(t, w.Dir) {
		if path != ".env" && path != "lists.json" && !strings.HasPrefix(path, "skywatch-demo/demo.duckdb") {
			t.Errorf("the demo wrote %s", path)
		}
	}
	kit.Equal(t, "requests to the configured labeler", len(w.Labeler.Requests("")), 0)
}
