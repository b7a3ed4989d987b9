package decide

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"skywatch/internal/model"
	kit "skywatch/testkit"
)

// ledger is a threshold as docs/rules.md tells it, kept by brute force.
type ledger struct {
	needed       int
	window       time.Duration
	since        time.Time
	strikes      map[string]time.Time
	labeled      bool
	until, ended time.Time // of the account's label
}

func (l *ledger) acts(now time.Time) bool {
	if l.labeled && !l.until.IsZero() && !l.until.After(now) {
		l.labeled, l.ended = false, l.until
	}
	moments := []time.Time{l.since}
	for _, at := range l.strikes {
		moments = append(moments, later(at, l.since))
	}
	for _, moment := range moments {
		count := 0
		for _, at := range l.strikes {
			if at.After(l.ended) && !at.After(moment) && moment.Sub(at) <= l.window {
				count++
			}
		}
		if !l.labeled && count >= l.needed {
			l.labeled, l.until = true, time.Time{}
			return true
		}
	}
	return false
}

func TestRandomHistoriesAgreeWithALedger(t *testing.T) {
	actions := 0
	for seed := range uint64(500) {
		random, s := rand.New(rand.NewPCG(seed, 12)), newStory(t)
		l := ledger{strikes: map[string]time.Time{}}
		hours := func(most int) time.Duration { return time.Duration(1+random.IntN(most)) * time.Hour }
		edit := func() {
			l.needed, l.window, l.since = 1+random.IntN(4), hours(24), s.now
			s.threshold(l.needed, l.window, model.Report)
		}
		edit()
		s.rule("kettles", labelPost)
		for step := range 60 {
			switch random.IntN(12) {
			case 0, 1, 2:
				post := s.post()
				s.issue(Label{URI: post, Val: "spam"})
				l.strikes[post] = s.now
			case 3: // we label a post of some time ago
				match := s.match("kettles", s.post())
				match.EventAt = s.now.Add(-hours(6))
				l.strikes[match.URI] = match.EventAt
				s.send(s.policy.Wants(Account{DID: did, Matches: []Match{*match}}, s.now)[0])
			case 4:
				post := fmt.Sprint("at://", did, "/app.bsky.feed.post/", random.IntN(s.posts+1))
				s.issue(Label{URI: post, Val: "spam", Neg: true})
				delete(l.strikes, post)
			case 5:
				s.issue(Label{URI: did, Val: "repeat", Neg: true})
				l.labeled, l.ended = false, s.now
			case 6:
				l.labeled, l.until = true, s.now.Add(hours(12))
				s.issue(Label{URI: did, Val: "repeat", Exp: l.until})
			case 7:
				edit()
			case 8, 9:
				s.wait(hours(12))
			default:
				var want []string
				if l.acts(s.now) {
					want, actions = []string{"label repeat", "report repeat"}, actions+1
				}
				kit.Equal(t, fmt.Sprint("seed ", seed, ", step ", step), s.run(), want)
			}
		}
	}
	if actions < 500 {
		t.Errorf("only %d histories came to an action", actions)
	}
}
