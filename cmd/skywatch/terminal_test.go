package main

import (
	"io"
	"os/exec"
	"strings"
	"testing"

	"github.com/creack/pty"
	"github.com/tidwall/gjson"

	"skywatch/internal/fakenet"
	"skywatch/internal/text"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

// onTerminal runs skywatch on a terminal of 80 columns, types the input, and returns the screen without the log.
func (w world) onTerminal(code int, input string, args ...string) string {
	w.T.Helper()
	binary := w.binary("LOG_LEVEL=silent")
	command := exec.CommandContext(w.T.Context(), binary.Path, args...)
	command.Dir, command.Env = binary.Dir, binary.Env
	terminal, err := pty.StartWithSize(command, &pty.Winsize{Rows: 24, Cols: 80})
	kit.Check(w.T, err)
	defer terminal.Close()
	_, _ = io.WriteString(terminal, input)
	output, _ := io.ReadAll(terminal) // it ends with an error when the process does
	_ = command.Wait()
	screen := strings.ReplaceAll(string(output), "\r", "")
	kit.Equal(w.T, "exit code after\n"+screen, command.ProcessState.ExitCode(), code)
	for line := range strings.Lines(screen) {
		isAnswered := strings.Contains(line, "? ") // the typing was echoed before the question came
		if text.Width(line) > 80 && !isAnswered {
			w.T.Errorf("skywatch %q has a line that is too wide: %s", args, line)
		}
	}
	return screen
}

func TestScreensShowHandlesListNamesAndLinks(t *testing.T) {
	w := newWorld(t)
	bot, alice := w.Account("bot"), w.Account("alice")
	bot.Put("app.bsky.graph.list", "main", `{"name":"Spammers"}`)
	post := story.World(w).LabeledPost(alice, "post", fakenet.JPEG(1))
	w.Labeler.Label(alice.DID, "spam")
	story.World(w).Strike(w.Account("uncaptured").Handle[:10], 0)
	w.Write("lists.json", `{"label":"spam","rkey":"main"}`)
	w.Write("tracked-labels.json", `{"name":"once","label":"spam","threshold":1,"accountLabel":"repeat","accountComment":"c"}`)
	w.run(0, "sync", "--did", bot.DID)
	profile := "https://bsky.app/profile/" + alice.DID

	screen := w.onTerminal(0, "", "actions")
	kit.Equal(t, "totals", strings.Split(screen, "\n")[:3], []string{"rule           planned", "once           2", "list Spammers  1"})
	kit.Contains(t, screen, `Add @alice.test to the list "Spammers"`, "Label @uncaptured.test as repeat", " s ago", profile, "(3 actions)")
	kit.Contains(t, w.onTerminal(0, "", "status"), "labeler.test: caught up", `List "Spammers": 0 members`, "/lists/main", "(1 row)")
	kit.Contains(t, w.onTerminal(0, "", "similar", "0x"+story.World(w).HashesOf(1).Phash),
		"0 bits away by phash: a post by @alice.test", profile+"/post/"+post.URI[len(post.URI)-13:])

	for _, name := range []string{"alice.test", "@Alice.test", "https://bsky.app/profile/alice.test", "at://alice.test"} {
		kit.Equal(t, "actions on "+name, gjson.Get(w.run(0, "actions", "--subject", name, "--json").Stdout, "#").Int(), 2)
	}
	kit.Contains(t, w.run(exitUsage, "actions", "--subject", "nobody.test").Stderr, "no account is called")
	alice.Rename("renamed.test")
	kit.Contains(t, w.run(0, "actions", "--subject", "alice.test").Stdout, alice.DID)
	w.AppView.SetFault(fakenet.HangUp)
	kit.Contains(t, w.run(exitFailed, "forget", "alice.test").Stderr, "cannot be looked up")
	w.AppView.SetFault(nil)
	w.Account("squatter").Rename("alice.test")
	kit.Contains(t, w.run(exitUsage, "forget", "alice.test").Stderr, "several accounts", alice.DID)
}

func TestForgetShowsWhatItHasAndAsks(t *testing.T) {
	w := newWorld(t)
	w.labelOnePost()
	w.run(0, "sync")
	did := fakenet.DID("a")
	kit.Contains(t, w.run(exitUsage, "forget", did[:len(did)-1]).Stderr, "malformed", "24")
	kit.Contains(t, w.run(0, "forget", fakenet.DID("stranger")).Stderr, "nothing is known")
	kit.Contains(t, w.onTerminal(exitUsage, "n\n", "forget", "@a.test"), "@a.test: 1 post, 0 profiles, 0 other records and 1 blob", "[y/N]")
	w.Want("SELECT count(*) FROM posts", "1")
	link := "https://bsky.app/profile/a.test/post/" + w.Rows("SELECT uri[-13:] FROM posts")[0]
	kit.Contains(t, w.onTerminal(0, "y\n", "forget", link), "a post by @a.test: 1 post", "Erased 1 post")
}

func TestTablesFitATerminal(t *testing.T) {
	w := newWorld(t)
	w.Create()
	kit.Equal(t, "prose", w.onTerminal(0, "", "query", "SELECT 1 AS n, trim(repeat('word ', 17)) AS text"),
		"n  text\n1  "+strings.TrimSpace(strings.Repeat("word ", 15))+"\n   word word\n(1 row)\n")
	kit.Contains(t, w.onTerminal(0, "", "query", "SELECT repeat('a', 70) AS uri, repeat('日', 90) AS text FROM range(2)"),
		"uri:  "+strings.Repeat("a", 70)+"\ntext:\n  日", "(2 rows)")
	kit.Contains(t, w.onTerminal(0, "SELECT NULL AS a, 2 AS bb\n\x04", "query", "-", "--vertical"), "a:  NULL\nbb: 2\n\n(1 row)")
}
