package main

import (
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func TestStrayRuleFilesAreNamed(t *testing.T) {
	w := newWorld(t)
	strays := []string{"allow.json", "rules/allowlist.json", "rules/lists.json", "Posts.json.txt", "tracked_labels.json", "rules/mine.json", "rules/allow.txt"}
	others := []string{"package.json", "rules/posts.json~", "rules/README.md", "rules/posts.json"}
	for _, name := range append(others, strays...) {
		w.Write(name, "[]")
	}
	said := w.run(0, "check", "text").Stderr
	for _, name := range strays {
		kit.Contains(t, said, filepath.Join(w.Dir, name)+" looks like a rule file")
	}
	kit.Equal(t, "files named", strings.Count(said, "looks like"), len(strays))
	w.Write("rules/handles.json", strings.Repeat(`{"label":"a","comment":"c","check":"a","author":"me"},`, 30))
	kit.Contains(t, w.run(0, "sync", "--no-hydrate").Stderr, "allowlist.json looks like", "entry 30")
	kit.Contains(t, said, "move it to "+filepath.Join(w.Dir, "rules/allow.json"), "0 from "+filepath.Join(w.Dir, "rules/posts.json"))
}

func TestARunFromAnotherFolderSaysWhatItDropped(t *testing.T) {
	w := newWorld(t)
	w.Write("tracked-labels.json", story.ThreeStrikes)
	story.World(w).Strike("a", 0, 0, 0)
	w.run(0, "sync", "--no-hydrate")
	elsewhere := w.binary()
	elsewhere.Dir = t.TempDir()
	kit.Contains(t, elsewhere.Run(0, "sync", "--no-hydrate").Stderr, "2 planned actions were dropped", filepath.Join(elsewhere.Dir, "tracked-labels.json"))
}

func TestMisspeltLabelsGetASuggestion(t *testing.T) {
	w := newWorld(t)
	story.Fill(w.Labeler, "spam", 3)
	result := w.run(0, "sync", "--no-hydrate", "--capture-labels", "Spam", "--json")
	kit.Equal(t, "skipped", gjson.Get(result.Stdout, "skipped").Int(), 3)
	kit.Contains(t, result.Stderr, "3 other labels were skipped: did you mean spam?")

	w.Labeler.Define(fakenet.Definition{Val: "repeat-offender"}, fakenet.Definition{Val: "rude"})
	w.Write("tracked-labels.json", `{"labels":["spamm","rude","kettles","porn","watch"],"threshold":3,"accountLabel":"repeat_offender","accountComment":"c"}`)
	w.Write("rules/posts.json", `{"label":"watch","comment":"c","check":"a","trackOnly":true}`)
	said := w.run(0, "sync", "--cursor", "0").Stderr
	kit.Contains(t, said, "label spamm: did you mean spam?", "label kettles: it has spam, ", "did you mean repeat-offender?")
	kit.Equal(t, "labels named", strings.Count(said, "never used or defined"), 3)
}

func TestAHashUnderTheWrongAlgorithmIsNamed(t *testing.T) {
	w := newWorld(t)
	w.labelOnePost()
	phash := story.World(w).HashesOf(1).Phash
	w.Write("rules/blobs.json", `{"phashes":["`+phash+`"],"label":"spam","comment":"c","reportPost":true}`)
	kit.Contains(t, w.run(0, "sync").Stderr, phash+" is the phash of a stored image, but the rule compares ahash")
}

func TestTroubleIsNotCalledCaughtUpAndIsOverWhenItIs(t *testing.T) {
	w := newWorld(t)
	bot := w.Account("bot")
	w.Write("lists.json", `{"label":"spam","rkey":"main"}`)
	w.PDS.SetFault(fakenet.Status(http.StatusInternalServerError))
	kit.Contains(t, w.run(exitDegraded, "sync", "--did", bot.DID).Stdout, "some of the work failed")
	kit.Contains(t, w.run(0, "status").Stdout, "Last error:   sync, ")
	w.PDS.SetFault(nil)
	bot.List("main")
	w.run(0, "sync", "--did", bot.DID)
	kit.Contains(t, w.run(0, "status").Stdout, "Last error:   sync, ", "That is over")
}
