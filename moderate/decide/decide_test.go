package decide

import (
	"testing"
	"time"

	"skywatch/internal/model"
	"skywatch/moderate/rules"
	kit "skywatch/testkit"
)

func TestPostsThatOneScanLabelsAreAFloodOnlyIfTheyWerePostedAsOne(t *testing.T) {
	for apart, want := range map[time.Duration][]string{20 * time.Minute: nil, time.Minute: {"label repeat"}} {
		s := newStory(t)
		s.threshold(3, 10*time.Minute)
		s.rule("kettles", labelPost)
		for range 3 {
			s.match("kettles", s.post())
			s.wait(apart)
		}
		s.sends("label spam post", "label spam post", "label spam post")
		s.sends(want...)
	}
}

func TestAnEditedThresholdReachesBackOneWindow(t *testing.T) {
	s := newStory(t)
	s.threshold(5, 7*day)
	s.labelPosts(4)
	s.sends()
	s.wait(30 * day)
	s.threshold(3, 7*day)
	s.sends()
	s.labelPosts(3)
	s.sends("label repeat")
}

func TestAnActionThatWaitsOutlivesAnEditThatItStillMeets(t *testing.T) {
	s := newStory(t)
	s.threshold(5, 7*day)
	s.labelPosts(5)
	s.account.Actions = s.policy.Wants(s.account, s.now)
	s.wait(30 * day)
	s.threshold(6, 7*day)
	s.sends()
	s.threshold(3, 7*day)
	s.sends("label repeat")
}

func TestOnlyPostsAfterATimedLabelsExpiryCount(t *testing.T) {
	s := newStory(t)
	s.threshold(3, 30*day)
	s.issue(Label{URI: did, Val: "repeat", Exp: s.now.Add(day)})
	s.labelPosts(5)
	s.sends()
	s.wait(2 * day)
	s.sends()
	s.labelPosts(2)
	s.sends()
	s.labelPosts(1)
	s.sends("label repeat")
}

func TestATextRuleDoesNotMakeATimedLabelPermanent(t *testing.T) {
	s := newStory(t)
	s.rule("shops", labelAccount)
	s.issue(Label{URI: did, Val: "spam", Exp: s.now.Add(day)})
	s.match("shops", did)
	s.wait(2 * day)
	s.sends()
	s.account.Matches[0].EventAt = s.now // the profile is cleaned, and then offends again
	s.sends("label spam")
}

func TestEnoughPostsAfterANegationActAgainOnce(t *testing.T) {
	s := newStory(t)
	s.threshold(3, 30*day, model.Report)
	for range 3 {
		s.labelPosts(2)
		s.sends()
		s.labelPosts(8)
		s.sends("label repeat", "report repeat")
		s.labelPosts(3)
		s.sends()
		s.issue(Label{URI: did, Val: "repeat", Neg: true})
		s.sends()
	}
}

func TestAnUpgradeActsOnNoOldBurst(t *testing.T) {
	s := newStory(t)
	s.threshold(3, 30*day)
	s.issue(Label{URI: did, Val: "repeat", Neg: true})
	s.labelPosts(10)
	s.wait(time.Second)
	s.policy.Thresholds[0].NotBefore = s.now
	s.sends()
	s.labelPosts(1)
	s.sends("label repeat")
}

func TestAnExemptionStopsOnlyWhatIsAdverse(t *testing.T) {
	s := newStory(t)
	s.threshold(1, day)
	s.rule("shops", labelAccount, unlabel)
	s.match("shops", did)
	s.sends("label spam")
	s.exempt()
	s.labelPosts(1)
	s.cleanProfile()
	s.sends("unlabel spam")
}

func TestOnlyAMatchThatLabelsTheAccountUpholdsItsLabel(t *testing.T) {
	for effect, want := range map[rules.Effect][]string{comment: {"unlabel spam"}, labelPost: {"unlabel spam"}, labelAccount: nil} {
		s := newStory(t)
		s.rule("a profile", labelAccount, unlabel)
		s.rule("a post", effect)
		s.match("a profile", did)
		s.match("a post", s.post())
		s.run()
		s.cleanProfile()
		s.sends(want...)
	}
}

func TestALabelThatTheDatabaseDoesNotKnowAsOursIsPutToOzone(t *testing.T) {
	s := newStory(t)
	s.rule("shops", labelAccount, unlabel)
	s.match("shops", did).Lapsed = true
	s.sends()
	s.issue(Label{URI: did, Val: "spam"})
	s.sends("unlabel spam")
	s.sends()
}

func TestADryRunIsShownAndNeverCounts(t *testing.T) {
	s := newStory(t)
	s.threshold(1, day)
	rule := s.rule("kettles", track, comment)
	rule.DryRun = true
	s.match("kettles", s.post()).DryRun = true
	s.sends("would comment spam")
	rule.DryRun = false
	s.sends()
	s.match("kettles", s.post())
	s.sends("comment spam", "label repeat")
}

func TestWhatWasUndoneIsNotPlannedAgainAndIsNoStrike(t *testing.T) {
	s := newStory(t)
	s.rule("typo", labelPost, labelAccount, track)
	post := s.post()
	s.match("typo", post)
	s.sends("label spam post", "label spam")
	s.undoAll()
	s.threshold(1, day)
	s.sends()

	// The corrected rule finds the same post, and later a new one.
	s.rule("corrected", labelPost, labelAccount)
	s.match("corrected", post).EventAt = s.account.Matches[0].EventAt
	s.sends()
	s.match("corrected", s.post())
	s.sends("label spam post", "label spam")
}

func TestATakedownNamesEveryBlobThatMatched(t *testing.T) {
	s := newStory(t)
	s.rule("known", rules.Effect{Kind: model.Takedown, OnPost: true}, rules.Effect{Kind: model.Takedown})
	post := s.post()
	s.match("known", post).BlobCID = "two"
	s.match("known", post).BlobCID = "one"
	wanted := s.policy.Wants(s.account, s.now)
	kit.Equal(t, "blobs on the post and the account", [][]string{wanted[0].BlobCids, wanted[1].BlobCids}, [][]string{{"one", "two"}, nil})
}

// Ozone knows an action that a released skywatch sent by these.
func TestKeysAreThoseReleased(t *testing.T) {
	s := newStory(t)
	s.threshold(1, day)
	s.labelPosts(1)
	s.rule("shops", labelAccount, unlabel, rules.Effect{Kind: model.Takedown})
	s.match("shops", did)
	s.run()
	s.cleanProfile()
	s.run()
	s.account.Matches[0].Lapsed = false
	s.run()
	var keys []string
	for _, action := range s.account.Actions {
		keys = append(keys, action.Key)
	}
	kit.Equal(t, "keys", keys, []string{
		"label did:plc:a repeat", "label did:plc:a spam", "takedown did:plc:a", "unlabel did:plc:a spam 0", "label did:plc:a spam 1",
	})
}

func TestOurTimedLabelIsGivenAgainForANewOffence(t *testing.T) {
	s := newStory(t)
	s.rule("shops", rules.Effect{Kind: model.AddLabel, Hours: 1})
	s.match("shops", did)
	s.sends("label spam")
	s.account.Labels[0].Exp = s.now.Add(time.Hour)
	s.wait(day)
	s.sends()
	s.account.Matches[0].EventAt = s.now
	s.sends("label spam")
}

func TestAnActionThatWaitsDoesNotLetTheRuleReachAnOlderBurst(t *testing.T) {
	s := newStory(t)
	s.labelPosts(3)
	s.wait(90 * day)
	s.threshold(3, day)
	s.labelPosts(3)
	s.account.Actions = s.policy.Wants(s.account, s.now)
	s.issue(Label{URI: s.account.Labels[5].URI, Val: "spam", Neg: true})
	s.sends()
}

func TestARestoredPostIsNoReasonToActOnItsAccount(t *testing.T) {
	s := newStory(t)
	s.rule("known", labelAccount)
	s.issue(Label{URI: s.match("known", s.post()).URI, Val: model.TakedownLabel, Neg: true})
	s.sends()
}

func TestARemovedRuleThatGaveNoLabelUpholdsNone(t *testing.T) {
	s := newStory(t)
	s.rule("shops", labelAccount, unlabel)
	s.match("removed", did)
	s.match("shops", did)
	s.sends("label spam")
	s.account.Matches[1].Lapsed = true
	s.sends("unlabel spam")
}

func TestUndoLeavesALabelThatWasGivenAgainSince(t *testing.T) {
	first := model.Action{ID: 1, State: model.Sent, Kind: model.AddLabel, URI: did, Val: "spam", FirstSentAt: noon}
	again := first
	again.ID = 2
	undoing := Undo([]model.Action{first, again}, []model.Action{again}, noon)
	kit.Equal(t, "skipped and undone", []int64{undoing.Skipped[0].ID, undoing.Undone[0].ID}, []int64{1, 2})
}
