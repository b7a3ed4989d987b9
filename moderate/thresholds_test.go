package moderate_test

import (
	"strings"
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/sync"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func TestThresholdCountsDistinctActivePostsByTheirOwnTime(t *testing.T) {
	w, _ := story.NewActingWorld(t)
	w.Write("tracked-labels.json", story.ThreeStrikes)
	w.Write("rules/allow.json", `["`+fakenet.DID("friend")+`"]`)
	other := w.AddLabeler("other")
	w.Env = append(w.Env, "LABELER=other.test", "LABELER_DID="+w.Labeler.DID)
	w.Strike("at", 6, 3, 0)
	w.Strike("above", 1, 1, 1, 1)
	w.Strike("friend", 0, 0, 0)
	w.Strike("spread out", 20, 10, 0)
	w.Strike("long ago", 30, 30, 30)
	w.Labeler.Label(w.Strike("two labels on one post", 0, 0), "scam")
	w.Labeler.Negate(w.Strike("one negated", 0, 0, 0), "spam")
	w.Labeler.Issue(fakenet.Label{URI: w.Strike("one forged", 0, 0) + "x", Val: "spam", Forged: true})
	other.Label(w.Strike("one by another labeler", 0, 0)+"x", "spam")
	w.Strike("has the label", 0, 0, 0)
	w.Labeler.Label(fakenet.DID("has the label"), "repeat")
	w.Drain("APPLY_ACTIONS=false")
	kit.Contains(t, story.Remarks(w.Drain("WSS_URL=")), "rules wait") // a run that reads only the other labeler
	w.WantEvents()
	w.Drain()
	w.WantEvents(story.Punished("at", "above")...)
	w.Want("SELECT DISTINCT comment[21:] FROM actions ORDER BY ALL", ": Again (based on 3 posts).", ": Again (based on 4 posts).")

	// Our labels come back, more posts are labeled, and the rule is edited.
	w.Strike("at", 0)
	w.Drain()
	w.Write("tracked-labels.json", `[{"label":["scam","spam"],"threshold":4,"accountLabel":"repeat","accountComment":"New","reportAcct":true}]`)
	w.Drain()
	w.WantEvents(story.Punished("at", "above")...)
}

func TestBurstDuringDowntimeCounts(t *testing.T) {
	w, _ := story.NewActingWorld(t)
	w.Write("tracked-labels.json", story.ThreeStrikes)
	w.Drain()
	w.Exec("UPDATE threshold_rules SET since = since - INTERVAL 40 DAY")
	w.Strike("a", 30, 30, 30)
	w.Drain()
	w.WantEvents(story.Punished("a")...)
}

func TestModeratorsNegationIsNotUndoneByOldPosts(t *testing.T) {
	w, _ := story.NewActingWorld(t)
	w.Write("tracked-labels.json", story.ThreeStrikes)
	w.Strike("ours", 1, 1, 1)
	w.Strike("theirs", 1, 1, 1)
	w.Labeler.Label(fakenet.DID("theirs"), "repeat")
	w.Drain()
	for _, name := range []string{"ours", "theirs"} {
		w.Labeler.Negate(fakenet.DID(name), "repeat")
		w.Strike(name, 0, 0)
	}
	w.Drain()
	w.WantEvents(story.Punished("ours")...)
	w.Strike("ours", 0)
	w.Strike("theirs", 0)
	w.Drain()
	w.WantEvents(story.Punished("ours", "ours", "theirs")...)
}

func TestNothingIsPlannedUntilAllIsReadAndVerified(t *testing.T) {
	w, _ := story.NewActingWorld(t)
	w.Write("tracked-labels.json", story.ThreeStrikes)
	post := w.Strike("a", 0, 0, 0)
	w.Labeler.Issue(fakenet.Label{URI: post, CID: "edited", Val: "spam", Neg: true})
	kit.Equal(t, "planned", w.Drain("MAX_LABELS=3").Planned, 0)
	w.PLC.SetFault(fakenet.HangUp)
	kit.Equal(t, "planned", w.SyncWith(sync.Options{NoHydrate: true}, "degraded").Planned, 0)
	w.PLC.SetFault(nil)
	w.Drain()
	w.Want("SELECT count(*) FROM actions", "0")
}

func TestRulesWaitForTheHistoryThatAFilterDropped(t *testing.T) {
	w, _ := story.NewActingWorld(t)
	w.Strike("pardoned", 1, 1, 1)
	w.Labeler.Negate(fakenet.DID("pardoned"), "repeat")
	w.Strike("a", 0, 0, 0)
	w.Drain("CAPTURE_LABELS=spam,scam")
	w.Drain()
	w.Write("tracked-labels.json", story.ThreeStrikes)
	kit.Contains(t, story.Remarks(w.Drain()), "rules wait", "--cursor 0")
	w.WantEvents()
	w.SyncWith(sync.Options{NoHydrate: true, Cursor: new(int64(0))}, "ok")
	w.WantEvents(story.Punished("a")...)
}

func TestEditedAndSiblingRulesReportOnce(t *testing.T) {
	w, _ := story.NewActingWorld(t)
	const rest = `"threshold":1,"accountLabel":"repeat","accountComment":"c"`
	w.Write("tracked-labels.json", `[{"label":"spam",`+rest+`},{"labels":["spam","zed"],`+rest+`,"reportAcct":true}]`)
	w.Strike("a", 0)
	w.Drain("MAX_DAILY_REPORTS=0")
	w.Drain()
	w.Write("tracked-labels.json", `[{"labels":["spam","scam"],`+rest+`,"reportAcct":true}]`)
	w.Drain()
	w.WantEvents(story.Punished("a")...)
}

func TestAnEditedThresholdIsLikeANewRule(t *testing.T) {
	w, _ := story.NewActingWorld(t)
	w.Write("tracked-labels.json", strings.Replace(story.ThreeStrikes, ":3", ":5", 1))
	w.Drain()
	w.Exec("UPDATE threshold_rules SET since = since - INTERVAL 40 DAY")
	w.Strike("long ago", 30, 30, 30)
	w.Strike("lately", 1, 1, 1)
	w.Drain()
	w.Write("tracked-labels.json", story.ThreeStrikes)
	w.Drain()
	w.WantEvents(story.Punished("lately")...)
}

func TestADisabledRuleDoesNothingAndADryOneOnlyShows(t *testing.T) {
	w, bot := story.NewActingWorld(t)
	list := bot.List("main")
	w.Strike("a", 0, 0, 0)
	w.Labeler.Label(fakenet.DID("a"), "rude")
	write := func(option string) {
		w.Write("tracked-labels.json", strings.Replace(story.ThreeStrikes, "{", "{"+option+",", 1))
		w.Write("lists.json", `[{"label":"rude","rkey":"main",`+option+`}]`)
	}
	write(`"enabled":false`)
	w.Drain()
	w.Want("SELECT count(*) FROM actions", "0")
	write(`"dryRun":true,"name":"trial"`)
	kit.Equal(t, "planned", w.Drain().Planned, 0)
	w.Drain()
	w.Want("SELECT kind, state, rule_name FROM actions ORDER BY kind", "label|dry_run|trial", "list_add|dry_run|trial", "report|dry_run|trial")
	kit.Equal(t, "logins", len(w.PDS.Requests("createSession")), 0)
	write(`"enabled":true`)
	w.Drain()
	w.WantEvents(story.Punished("a")...)
	kit.Equal(t, "members", bot.Members(list), []string{fakenet.DID("a")})
	w.Want("SELECT DISTINCT state FROM actions", "sent")
}
