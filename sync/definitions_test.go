package sync_test

import (
	"net/http"
	"testing"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

const aDayPasses = "UPDATE labelers SET next_check_at = next_check_at - INTERVAL 1 DAY"

func TestEveryVersionOfADefinitionIsKept(t *testing.T) {
	w := story.NewWorld(t)
	spam, rude := fakenet.Definition{Val: "spam", Name: "Spam", Description: "first"}, fakenet.Definition{Val: "rude", Name: "Rude"}
	w.Labeler.Define(spam, rude, fakenet.Definition{Val: "same"})
	w.Labeler.Label(fakenet.DID("a"), "spam")
	w.Sync()
	spam.Description = "second"
	w.Labeler.Define(spam, fakenet.Definition{Val: "same"})
	w.Sync()
	kit.Equal(t, "requests on the first day", len(w.AppView.Requests("getServices")), 1)
	w.Exec(aDayPasses)
	w.Sync()
	w.Labeler.Account.SetStatus("deactivated")
	w.Exec(aDayPasses)
	w.Sync()
	w.Want("SELECT val, name, description, replaced_at IS NULL FROM label_definitions ORDER BY val, seen_at",
		"rude|Rude|NULL|false", "same|NULL|NULL|true", "spam|Spam|first|false", "spam|Spam|second|true")
	w.Want("SELECT did, handle FROM labelers", w.Labeler.DID+"|labeler.test")
}

func TestDefinitionsMayBeAnything(t *testing.T) {
	w := story.NewWorld(t)
	w.Labeler.SetPolicies(`{"labelValues":7,"labelValueDefinitions":[null, {"identifier":[]}, {"identifier":"bare","locales":"\ud800"},
		{"identifier":"two","locales":[{"lang":"de","name":"Zwei"},{"lang":"en-GB","name":"Two\u0000'"}]}, {"identifier":"two"},
		{"identifier":"one","locales":[{"lang":"de","name":"Eins"}]}]}`)
	w.Labeler.Label(fakenet.DID("a"), "spam")
	w.Sync()
	w.Want("SELECT val, name FROM label_definitions ORDER BY val", "bare|NULL", "one|Eins", "two|Two\x00'")
}

func TestTroubleWithDefinitionsHarmsNoRun(t *testing.T) {
	for name, fault := range map[string]fakenet.Fault{"stall": fakenet.Stall, "429": fakenet.Status(http.StatusTooManyRequests, "Retry-After", "3600")} {
		t.Run(name, func(t *testing.T) {
			w := story.NewWorld(t)
			w.AppView.SetFault(fakenet.When("getServices", fault))
			for range 2 {
				w.LabeledPost(w.Account("a"), "post")
				run := w.Sync()
				kit.Equal(t, "posts", run.Posts, 1)
				kit.Equal(t, "remarks", story.Remarks(run), "")
			}
			kit.Equal(t, "requests", len(w.AppView.Requests("getServices")), 1)
			w.Want("SELECT round(epoch(next_check_at - utc_now()) / 3600) FROM labelers", "1.0")
		})
	}
}
