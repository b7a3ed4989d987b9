package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"skywatch/internal/fakenet"
	"skywatch/screen"

	kit "skywatch/testkit"
)

func TestEveryCommandHasExamplesThatParseAndHelpThatFits(t *testing.T) {
	root := newParser(&commands{}, newSettingFlags()).Model.Node
	argument := regexp.MustCompile(`"[^"]*"|[<>]+ \S+|\S+`)
	var check func(*kong.Node)
	check = func(node *kong.Node) {
		kit.Equal(t, "skywatch "+node.Path()+" has examples", len(guides[node.Path()].examples) > 0, true)
		for _, example := range guides[node.Path()].examples {
			var args []string
			for _, arg := range argument.FindAllString(example[1], -1) {
				if !strings.ContainsAny(arg[:1], "<>") {
					args = append(args, arg)
				}
			}
			if _, err := newParser(&commands{}, newSettingFlags()).Parse(args); err != nil {
				t.Errorf("%s: %v", example[1], err)
			}
		}
		var page strings.Builder
		helpPage{&page, screen.UsualWidth}.command(root, node)
		for line := range strings.Lines(page.String()) {
			kit.Equal(t, line+" fits", len(line) <= screen.UsualWidth+1, true)
		}
		for _, child := range node.Children {
			check(child)
		}
	}
	check(root)
}

func TestHelpAndVersion(t *testing.T) {
	w := newWorld(t)
	w.Write(".env", "broken")
	help := w.run(0, "help", "sync").Stdout
	kit.Equal(t, "sync --help", w.run(0, "sync", "--help").Stdout, help)
	kit.Contains(t, strings.Join(strings.Split(help, "\n")[:20], "\n"), "Examples:", "--until-caught-up ")
	kit.Contains(t, w.run(0, "help", "settings").Stdout, "--max-labels N", "Default: 100000")
	kit.Contains(t, w.run(exitUsage, "help", "snyc").Stderr, "no command snyc")
	kit.Contains(t, w.run(exitUsage, "sync", "--nope").Stderr, "skywatch help sync")
	kit.Equal(t, "version", w.run(0, "version").Stdout, w.run(0, "--version").Stdout)
}

func TestCompletion(t *testing.T) {
	w := newWorld(t)
	kit.Equal(t, "completions", w.binary("COMP_LINE=skywatch sync --until").Run(0, "skywatch", "--until", "sync").Stdout, "--until-caught-up\n")
	bash := exec.CommandContext(t.Context(), "bash", "-c", w.run(0, "completion", "bash").Stdout+"complete -p skywatch")
	registered, err := bash.CombinedOutput()
	kit.Check(t, err)
	kit.Contains(t, string(registered), "-C 'skywatch' skywatch")
}

func TestInitWritesOnceAndOnlyForALabelerThatAnswers(t *testing.T) {
	w := newWorld(t, "WSS_URL=")
	kit.Contains(t, w.run(exitUsage, "init").Stderr, "--labeler")
	kit.Contains(t, w.run(exitUsage, "init", "--labeler", "nobody.test").Stderr, "no account is called")
	w.Labeler.SetFault(fakenet.HangUp)
	kit.Contains(t, w.run(exitFailed, "init", "--labeler", "labeler.test").Stderr, "does not answer")
	kit.Equal(t, "files", kit.Files(t, w.Dir), map[string]string{})

	w.Labeler.SetFault(nil)
	kit.Contains(t, w.run(0, "init", "--labeler", "@labeler.test", "--metrics-file", "it's $HOME # 1").Stdout, "sync --until-caught-up")
	written := kit.Files(t, w.Dir)
	kit.Contains(t, w.run(exitUsage, "init", "--labeler", "other.test").Stderr, "left as it is")
	kit.Equal(t, "files", kit.Files(t, w.Dir), written)
	w.run(0, "sync")
	kit.Contains(t, kit.Files(t, w.Dir)["it's $HOME # 1"], w.Labeler.StreamURL())

	kit.Check(t, os.Remove(filepath.Join(w.Dir, ".env")))
	w.Env = append(w.Env, "MAX_LABELS=5")
	w.onTerminal(0, "https://bsky.app/profile/labeler.test\n", "init")
	kit.Contains(t, kit.Files(t, w.Dir)[".env"], "all.\nLABELER=https://bsky.app/profile/labeler.test\n\n")
}
