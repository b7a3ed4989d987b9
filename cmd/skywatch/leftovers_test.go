package main

import (
	"io/fs"
	"net/http"
	"os"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"skywatch/internal/draft"
	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
)

var leftover = regexp.MustCompile(`\.skywatch-|\.dry-run-|\.new|\.tmp`)

func (w world) leftovers() (names []string) {
	_ = fs.WalkDir(os.DirFS(w.Dir), ".", func(name string, _ fs.DirEntry, _ error) error {
		if leftover.MatchString(name) {
			names = append(names, name)
		}
		return nil
	})
	return names
}

func (w world) wantNoLeftovers() {
	w.T.Helper()
	kit.Equal(w.T, "leftovers", w.leftovers(), nil)
}

func TestWhatEarlierReleasesLeftIsCleared(t *testing.T) {
	w := newWorld(t)
	w.run(0, "sync")
	for _, name := range []string{
		"skywatch.duckdb.new", "skywatch.duckdb.new.wal", "skywatch.duckdb.tmp/spilled", ".dry-run-skywatch.duckdb/copy", ".skywatch-export-12/new/README.md",
	} {
		w.Write("data/"+name, "a post")
	}
	w.run(0, "sync")
	w.wantNoLeftovers()
}

func TestADraftThatIsInUseStays(t *testing.T) {
	w := newWorld(t)
	w.run(0, "sync")
	inUse, err := draft.New(w.Dir + "/data")
	kit.Check(t, err)
	defer inUse.Discard()
	w.run(0, "compact")
	kit.Equal(t, "drafts", len(w.leftovers()), 1)
}

func TestASignalEndsLongWorkWithAPlainSentence(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		for _, command := range [][]string{{"query", "FROM labeled_posts"}, {"export", "set"}, {"export", "--tables", "tables"}, {"status"}} {
			t.Run(signal.String()+" "+strings.Join(command, " "), func(t *testing.T) {
				w := newWorld(t)
				w.Create()
				for _, table := range []string{"posts", "subjects"} { // which now take for ever to read
					w.Exec(strings.ReplaceAll(`CREATE TABLE few_$ AS FROM $; DROP TABLE $;
						CREATE VIEW $ AS FROM few_$ UNION ALL BY NAME SELECT max(hash(i))::VARCHAR AS uri, max(hash(i))::VARCHAR AS did FROM range(1e15::BIGINT) r(i)`, "$", table))
				}
				run := w.binary().Start(command...)
				for len(w.leftovers()) == 0 { // until it has begun
					time.Sleep(10 * time.Millisecond)
				}
				kit.Check(t, run.Process.Signal(signal))
				result := run.Result()
				kit.Equal(t, "exit code", result.Code, exitFailed)
				kit.Contains(t, result.Stderr, "stopped before the work was done")
				kit.Equal(t, "DuckDB's own words", strings.Contains(result.Stdout+result.Stderr, "INTERRUPT"), false)
				w.wantNoLeftovers()
			})
		}
	}
}

func TestAKilledDryRunsCopyIsCleared(t *testing.T) {
	w := newWorld(t)
	w.run(0, "sync")
	w.Labeler.Label(w.Account("a").Post("post").URI, "spam")
	asked := make(chan struct{})
	w.AppView.SetFault(fakenet.When("getPosts", fakenet.Times(1, func(rw http.ResponseWriter, r *http.Request) bool {
		close(asked)
		return fakenet.Stall(rw, r)
	})))
	dryRun := w.binary().Start("sync", "--dry-run", "--until-caught-up")
	<-asked
	kit.Check(t, dryRun.Process.Kill())
	dryRun.Result()
	kit.Equal(t, "it has left a copy", len(w.leftovers()) > 0, true)
	w.run(0, "sync")
	w.wantNoLeftovers()
}
