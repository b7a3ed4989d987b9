package main

import (
	"testing"

	"skywatch/moderate/rules"
	kit "skywatch/testkit"
)

func TestCheckExplainsAndScoresWithoutSending(t *testing.T) {
	w := newWorld(t)
	a := w.Account("a")
	for text, val := range map[string]string{"free kettles": "spam", "a free kettle": "rude", "buy now": "spam", "beware free kettles": "rude"} {
		w.Labeler.Label(a.Post(text).URI, val)
	}
	w.run(0, "sync")
	w.Env = append(append(w.Env, a.LogInEnv()...), "APPLY_ACTIONS=true")
	w.Write("rules/posts.json", kit.Files(t, "../../examples")["rules/posts.json"])

	kit.Contains(t, w.run(0, "check", "ＦＲＥＥ kettles").Stdout, "posts.json: entry 1", `"FREE kettles"`, "matches, as a dry run: label post")
	kit.Contains(t, w.run(0, "check", "Beware of free kettles").Stdout, `no match: its whitelist matches "Beware"`)
	kit.Contains(t, w.run(0, "check", "it turns out that", "--lang", "de").Stdout, "only for the languages en")
	kit.Contains(t, w.run(0, "check", "hello").Stdout, "No rule matches")
	score := kit.Decode[[]rules.Score](t, w.run(0, "check", "--captured", "--json").Stdout)[0]
	kit.Equal(t, "hits, agreed, other, missed", []int{score.Hits, score.Agreed, score.Other, score.Missed}, []int{2, 1, 1, 1})
	kit.Equal(t, "requests to the PDS", len(w.PDS.Requests("")), 0)
}
