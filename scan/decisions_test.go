package scan_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

const shops = `[{"label":"shop","comment":"c","check":"sale","description":true,"toLabel":true,"unlabel":true}]`

func (w scanWorld) describe(a *fakenet.Account, description string) {
	w.jet.Commit(a.SetProfile("Name", description, nil))
}

func TestPostsLabeledByOneScanCountByTheirOwnTime(t *testing.T) {
	for _, file := range []string{"posts", "blobs"} {
		t.Run(file, func(t *testing.T) {
			acting, _ := story.NewActingWorld(t)
			w := scanWorld{acting, acting.AddJetstream()}
			w.Env = append(w.Env, "JETSTREAM_URL="+w.jet.URL, "LABELER_DID="+w.Labeler.DID)
			w.Write("rules/"+file+".json", `[{"label":"spam","comment":"c","check":"kettle","phashes":["`+w.HashesOf(1).Ahash+`"],"toLabel":true}]`)
			w.Write("tracked-labels.json", `[{"label":"spam","threshold":3,"window":10,"windowUnit":"minutes","accountLabel":"flood","accountComment":"c"}]`)
			slow, quick := w.Account("slow"), w.Account("quick")
			for _, minutes := range []time.Duration{45, 25, 5} {
				w.jet.CommitAt(time.Now().Add(-minutes*time.Minute), slow.Post("kettle", fakenet.JPEG(1)))
			}
			for range 3 {
				w.jet.Commit(quick.Post("kettle", fakenet.JPEG(1)))
			}
			kit.Equal(t, "sent", w.scanFrom(time.Now().Add(-time.Hour), model.RunOK).Sent, 6)
			w.Sync()
			w.Want("SELECT did FROM actions WHERE val = 'flood'", quick.DID)

			// A rebuilt database learns from Ozone which labels were ours.
			kit.Check(t, os.Remove(w.Path))
			w.Sync()
			w.Sync()
			w.Want("SELECT state FROM actions WHERE val = 'flood'", "dropped")
			kit.Equal(t, "events", len(w.Labeler.Events()), 6+1)
		})
	}
}

func TestACleanedProfileLosesOurLabelAfterARestoreOrARebuild(t *testing.T) {
	for _, how := range []string{"restored", "rebuilt"} {
		t.Run(how, func(t *testing.T) {
			w := newScanWorld(t)
			w.Write("rules/profiles.json", shops)
			a, backup := w.Account("a"), w.Bytes()
			for _, description := range []string{"for sale", "closed", "for sale again"} {
				w.describe(a, description)
				w.scan()
			}
			if kit.WriteFile(t, w.Path, backup); how == "rebuilt" {
				kit.Check(t, os.Remove(w.Path))
				w.Sync()
				w.scan()
			}
			w.describe(a, "closed for good")
			w.scan()
			w.Sync()
			w.Sync()
			label, unlabel := "label "+a.DID+" shop", "unlabel "+a.DID+" shop"
			w.WantEvents(label, unlabel, label, unlabel)
		})
	}
}

func TestAScanLooksAgainBeforeItSends(t *testing.T) {
	w := newScanWorld(t)
	w.Write("rules/profiles.json", shops)
	w.Write("rules/handles.json", `[{"label":"name","comment":"c","check":"^shop","reportAcct":true}]`)
	appealed, reformed, renamed := w.Account("appealed"), w.Account("reformed"), w.Account("renamed")
	w.Sync()
	w.Labeler.Negate(appealed.DID, "shop")
	w.describe(appealed, "for sale")
	w.describe(reformed, "for sale")
	reformed.SetProfile("Name", "closed", nil) // Jetstream is behind
	w.jet.Handle(renamed.DID, "shop.test")
	w.scan()
	w.scan()
	w.WantEvents()
	w.Want("SELECT state, count(*) FROM actions GROUP BY ALL ORDER BY ALL", "cancelled|1", "dropped|2")
}

func TestAHeldScanSaysSo(t *testing.T) {
	w := newScanWorld(t)
	w.Write("rules/profiles.json", shops)
	story.Fill(w.Labeler, "spam", 3)
	w.Drain("MAX_LABELS=1")
	kit.Contains(t, story.Remarks(w.scan()), "rules wait, because sync has not read the labeler")
}

func TestARuleThatMatchesTooMuchIsHeldUntilItHasALimit(t *testing.T) {
	w := newScanWorld(t)
	const rules = `[{"label":"typo","comment":"c","check":"/coins| |airdrop/","fields":"text","toLabel":true%s},
		{"label":"spam","comment":"c","check":"kettle","fields":"text","toLabel":true}]`
	w.Write("rules/posts.json", fmt.Sprintf(rules, ""))
	a := w.Account("a")
	for i := range 999 {
		w.jet.Commit(a.Post(map[bool]string{true: "two words", false: "word"}[i < 51]))
	}
	kettle := w.jet.Commit(a.Post("kettle"))
	kit.Contains(t, story.Remarks(w.scan()), "entry 1: the rule is held", "51 of the 1000", "maxPerDay")
	w.jet.Commit(a.Post("a small run"))
	kit.Contains(t, story.Remarks(w.scan()), "held")
	w.Sync()
	w.WantEvents("label " + kettle.URI + " spam")

	w.Write("rules/posts.json", fmt.Sprintf(rules, `,"maxPerDay":3`))
	kit.Contains(t, story.Remarks(w.scan()), "maxPerDay of 3")
	w.scan()
	kit.Equal(t, "events", len(w.Labeler.Events()), 1+3)
}

func TestNoRuleStarvesAnotherOfTheDailyCap(t *testing.T) {
	w := newScanWorld(t, "MAX_DAILY_LABELS=8")
	w.Write("rules/posts.json", `[{"label":"loud","comment":"c","check":"loud","toLabel":true},{"label":"quiet","comment":"c","check":"quiet","toLabel":true}]`)
	a := w.Account("a")
	for _, text := range []string{"loud", "quiet"} {
		for range 10 {
			w.jet.Commit(a.Post(text))
		}
		kit.Contains(t, story.Remarks(w.scan()), "MAX_DAILY_LABELS=8")
	}
	w.Want("SELECT val, count(*) FROM actions WHERE state = 'sent' GROUP BY ALL ORDER BY ALL", "loud|6", "quiet|2")
}

func TestWhatADryRuleFoundIsNotActedOnWhenItGoesLive(t *testing.T) {
	w := newScanWorld(t)
	const rule = `[{"label":"spam","comment":"c","check":"kettle","toLabel":true,"dryRun":%t}]`
	w.Write("rules/posts.json", fmt.Sprintf(rule, true))
	began, post := time.Now(), w.jet.Commit(w.Account("a").Post("kettle"))
	w.scan()
	w.Want("SELECT state FROM actions", "dry_run")
	w.Write("rules/posts.json", fmt.Sprintf(rule, false))
	w.scan()
	w.WantEvents()
	w.scanFrom(began, model.RunOK)
	w.WantEvents("label " + post.URI + " spam")
}

func TestEventsCarryCleanTextALinkAndTheBlobs(t *testing.T) {
	w := newScanWorld(t)
	w.Write("rules/posts.json", `[{"label":"spam","comment":"c","check":"free.kettle","reportPost":true}]`)
	w.Write("rules/blobs.json", `[{"phashes":["`+w.HashesOf(1).Ahash+`"],"label":"known","comment":"c","takedownPost":true}]`)
	a := w.Account("a")
	post := w.jet.Commit(a.Post("free\x00kettle", fakenet.JPEG(1), fakenet.JPEG(2)))
	w.scan()
	w.WantEvents("report "+post.URI, "takedown "+post.URI)
	events := w.Labeler.Events()
	link := strings.NewReplacer("at://", "https://bsky.app/profile/", "app.bsky.feed.post", "post").Replace(post.URI)
	kit.Contains(t, events[0].Comment, `free\x00kettle`, "\n"+link)
	kit.Equal(t, "blobs", events[1].Blobs, []string{fakenet.BlobCID(fakenet.JPEG(1))})
}

func TestAfterARebuildACleanHandleDoesNotClearAProfilesLabel(t *testing.T) {
	w := newScanWorld(t)
	w.Write("rules/profiles.json", shops)
	w.Write("rules/handles.json", `[{"label":"shop","comment":"c","check":"^shop","toLabel":true,"unlabel":true}]`)
	a := w.Account("a")
	w.describe(a, "for sale")
	w.scan()
	kit.Check(t, os.Remove(w.Path))
	w.Sync()
	w.scan()
	w.jet.Handle(a.DID, "a.test")
	kit.Contains(t, story.Remarks(w.scan()), "still matches another rule")
	w.WantEvents("label " + a.DID + " shop")
}

func TestAnEditThatChangesNothingIsNoNewOffence(t *testing.T) {
	w := newScanWorld(t)
	w.Write("rules/profiles.json", shops)
	a := w.Account("a")
	w.Labeler.Issue(fakenet.Label{URI: a.DID, Val: "shop", Exp: time.Now().Add(time.Hour)})
	w.Sync()
	w.describe(a, "for sale")
	w.scan()
	w.Exec("UPDATE labels SET exp = utc_now()") // the hour passes
	w.describe(a, "for sale")
	w.scan()
	w.Want("SELECT count(*) FROM actions", "0")
	for _, description := range []string{"closed", "for sale"} {
		w.describe(a, description)
		w.scan("APPLY_ACTIONS=false")
	}
	w.Want("SELECT kind FROM actions", "label")
}
