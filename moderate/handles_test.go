package moderate_test

import (
	"net/http"
	"testing"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func TestAHandleStaysWithTheAccountThatItFirstLedTo(t *testing.T) {
	w, _ := story.NewActingWorld(t)
	w.Write("tracked-labels.json", story.ThreeStrikes)
	w.Write("rules/allow.json", `["https://bsky.app/profile/friend.test", {"handle": "@other.test"}]`)
	friend, squatter := w.Account("friend"), w.Account("squatter")
	w.Account("other")
	w.Strike("other", 0, 0, 0)
	w.Drain("LABELER_DID=@labeler.test")

	friend.Rename("renamed.test")
	squatter.Rename("friend.test")
	w.Strike("friend", 0, 0, 0)
	w.Strike("squatter", 0, 0, 0)
	kit.Contains(t, story.Remarks(w.Drain()), "allow.json: entry 1: the handle friend.test has moved", friend.DID)
	w.WantEvents(story.Punished("squatter")...)

	w.AppView.SetFault(fakenet.Status(http.StatusBadGateway))
	kit.Contains(t, story.Remarks(w.Drain()), "has moved")
}

func TestNoActionGoesOutWhileAnExemptionIsUnknown(t *testing.T) {
	for file, content := range map[string]string{
		"rules/allow.json": `["friend.test"]`,
		"rules/posts.json": `{"label":"spam","comment":"c","check":"kettle","ignoredDIDs":["friend.test"]}`,
	} {
		t.Run(file, func(t *testing.T) {
			w, _ := story.NewActingWorld(t)
			w.Write("tracked-labels.json", story.ThreeStrikes)
			w.Strike("stranger", 0, 0, 0)
			kit.Equal(t, "planned", w.Drain("APPLY_ACTIONS=false").Planned, 2)
			w.Write(file, content)
			kit.Contains(t, w.Degraded(), "friend.test cannot be looked up, so no action")
			w.WantEvents()
			w.Account("friend")
			w.Drain()
			w.WantEvents(story.Punished("stranger")...)
		})
	}
}

func TestAListAndItsLabelerGoByTheirLinks(t *testing.T) {
	w, bot := story.NewActingWorld(t)
	bot.List("main")
	w.Account("stranger").List("main")
	w.Labeler.Label(fakenet.DID("a"), "spam")
	w.Write("lists.json", `{"label":"spam","rkey":"https://bsky.app/profile/stranger.test/lists/main"}`)
	kit.Contains(t, w.Degraded(), "only its owner can change it")
	w.Write("lists.json", `{"label":"spam","rkey":"https://bsky.app/profile/bot.test/lists/main","labeler":"bsky.app/profile/labeler.test"}`)
	kit.Equal(t, "sent", w.Drain("DID=@bot.test").Sent, 1)
	w.Want("SELECT count(name) FROM list_names", "1")
}
