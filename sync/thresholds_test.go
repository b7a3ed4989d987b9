package sync

import (
	"testing"
	"time"

	"skywatch/internal/fakenet"
	kit "skywatch/internal/testkit"
)

const threeStrikes = `[{"labels":["spam","scam"],"threshold":3,"windowDays":7,"accountLabel":"repeat","accountComment":"Again","reportAcct":true}]`

// strike labels a new post of the account, that many days ago.
func (w world) strike(name string, daysAgo ...int) (last string) {
	for _, days := range daysAgo {
		at := time.Now().AddDate(0, 0, -days)
		last = "at://" + fakenet.DID(name) + "/app.bsky.feed.post/" + at.Format("20060102150405.000000000")
		w.Labeler.Issue(fakenet.Label{URI: last, Val: "spam", Cts: at})
	}
	return last
}

func punished(names ...string) (events []string) {
	for _, name := range names {
		events = append(events, "label "+fakenet.DID(name)+" repeat", "report "+fakenet.DID(name))
	}
	return events
}

func TestThresholdCountsDistinctActivePostsByTheirOwnTime(t *testing.T) {
	w, _ := newActingWorld(t)
	w.Write("tracked-labels.json", threeStrikes)
	w.Write("rules/allow.json", `["`+fakenet.DID("friend")+`"]`)
	other := w.AddLabeler("other")
	w.Env = append(w.Env, "LABELER=other.test", "LABELER_DID="+w.Labeler.DID)
	w.strike("at", 6, 3, 0)
	w.strike("above", 1, 1, 1, 1)
	w.strike("friend", 0, 0, 0)
	w.strike("spread out", 20, 10, 0)
	w.strike("long ago", 30, 30, 30)
	w.Labeler.Label(w.strike("two labels on one post", 0, 0), "scam")
	w.Labeler.Negate(w.strike("one negated", 0, 0, 0), "spam")
	w.Labeler.Issue(fakenet.Label{URI: w.strike("one forged", 0, 0) + "x", Val: "spam", Forged: true})
	other.Label(w.strike("one by another labeler", 0, 0)+"x", "spam")
	w.strike("has the label", 0, 0, 0)
	w.Labeler.Label(fakenet.DID("has the label"), "repeat")
	w.drain("APPLY_ACTIONS=false")
	kit.Contains(t, remarks(w.drain("WSS_URL=")), "rules wait") // a run that reads only the other labeler
	w.wantEvents()
	w.drain()
	w.wantEvents(punished("at", "above")...)
	w.Want("SELECT DISTINCT comment[21:] FROM actions ORDER BY ALL", ": Again (based on 3 posts).", ": Again (based on 4 posts).")

	// Our labels come back, more posts are labeled, and the rule is edited.
	w.strike("at", 0)
	w.drain()
	w.Write("tracked-labels.json", `[{"label":["scam","spam"],"threshold":4,"accountLabel":"repeat","accountComment":"New","reportAcct":true}]`)
	w.drain()
	w.wantEvents(punished("at", "above")...)
}

func TestBurstDuringDowntimeCounts(t *testing.T) {
	w, _ := newActingWorld(t)
	w.Write("tracked-labels.json", threeStrikes)
	w.drain()
	w.Exec("UPDATE threshold_rules SET since = since - INTERVAL 40 DAY")
	w.strike("a", 30, 30, 30)
	w.drain()
	w.wantEvents(punished("a")...)
}

func TestModeratorsNegationIsNotUndoneByOldPosts(t *testing.T) {
	w, _ := newActingWorld(t)
	w.Write("tracked-labels.json", threeStrikes)
	w.strike("ours", 1, 1, 1)
	w.strike("theirs", 1, 1, 1)
	w.Labeler.Label(fakenet.DID("theirs"), "repeat")
	w.drain()
	for _, name := range []string{"ours", "theirs"} {
		w.Labeler.Negate(fakenet.DID(name), "repeat")
		w.strike(name, 0, 0)
	}
	w.drain()
	w.wantEvents(punished("ours")...)
	w.strike("ours", 0)
	w.strike("theirs", 0)
	w.drain()
	w.wantEvents(punished("ours", "theirs")...)
}

func TestNothingIsPlannedUntilAllIsReadAndVerified(t *testing.T) {
	w, _ := newActingWorld(t)
	w.Write("tracked-labels.json", threeStrikes)
	post := w.strike("a", 0, 0, 0)
	w.Labeler.Issue(fakenet.Label{URI: post, CID: "edited", Val: "spam", Neg: true})
	kit.Equal(t, "planned", w.drain("MAX_LABELS=3").Planned, 0)
	w.PLC.SetFault(fakenet.HangUp)
	kit.Equal(t, "planned", w.syncWith(Options{NoHydrate: true}, "degraded").Planned, 0)
	w.PLC.SetFault(nil)
	w.drain()
	w.Want("SELECT count(*) FROM actions", "0")
}

func TestRulesWaitForTheHistoryThatAFilterDropped(t *testing.T) {
	w, _ := newActingWorld(t)
	w.strike("pardoned", 1, 1, 1)
	w.Labeler.Negate(fakenet.DID("pardoned"), "repeat")
	w.strike("a", 0, 0, 0)
	w.drain("CAPTURE_LABELS=spam,scam")
	w.drain()
	w.Write("tracked-labels.json", threeStrikes)
	kit.Contains(t, remarks(w.drain()), "rules wait", "--cursor 0")
	w.wantEvents()
	w.syncWith(Options{NoHydrate: true, Cursor: new(int64(0))}, "ok")
	w.wantEvents(punished("a")...)
}

func TestEditedAndSiblingRulesReportOnce(t *testing.T) {
	w, _ := newActingWorld(t)
	const rest = `"threshold":1,"accountLabel":"repeat","accountComment":"c"`
	w.Write("tracked-labels.json", `[{"label":"spam",`+rest+`},{"labels":["spam","zed"],`+rest+`,"reportAcct":true}]`)
	w.strike("a", 0)
	w.drain("MAX_DAILY_REPORTS=0")
	w.drain()
	w.Write("tracked-labels.json", `[{"labels":["spam","scam"],`+rest+`,"reportAcct":true}]`)
	w.drain()
	w.wantEvents(punished("a")...)
}
