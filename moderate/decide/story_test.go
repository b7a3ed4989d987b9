package decide

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
	"skywatch/moderate/rules"
	kit "skywatch/testkit"
)

const (
	did = "did:plc:a"
	day = 24 * time.Hour
)

// story is one account as time passes. Whatever is wanted is sent at once, and its label comes back on the stream.
type story struct {
	t       *testing.T
	now     time.Time
	policy  Policy
	account Account
	posts   int
}

func newStory(t *testing.T) *story {
	now := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	return &story{t: t, now: now, account: Account{DID: did}, policy: Policy{Content: map[string][]rules.ContentRule{}, LabelsReadAt: now.Add(999 * day)}}
}

func (s *story) wait(d time.Duration) { s.now = s.now.Add(d) }

// threshold replaces the rule that labels an account "repeat" for posts labeled "spam".
func (s *story) threshold(posts int, window time.Duration, kinds ...model.ActionKind) {
	s.policy.Thresholds = []Threshold{{Since: s.now, Threshold: rules.Threshold{
		Rule: "spam>repeat", Labels: []string{"spam"}, AccountLabel: "repeat", Threshold: posts, WindowSeconds: window.Seconds(),
		Kinds: append(kinds, model.AddLabel),
	}}}
}

var (
	labelPost    = rules.Effect{Kind: model.AddLabel, OnPost: true}
	labelAccount = rules.Effect{Kind: model.AddLabel}
	comment      = rules.Effect{Kind: model.Comment}
	unlabel      = rules.Effect{Kind: model.Unlabel}
	track        = rules.Effect{Kind: rules.Track, OnPost: true}
)

// rule adds a text rule with the label "spam".
func (s *story) rule(id string, effects ...rules.Effect) *rules.ContentRule {
	s.policy.Content[id] = []rules.ContentRule{{ID: id, Label: "spam", Effects: effects}}
	return &s.policy.Content[id][0]
}

func (s *story) post() string {
	s.posts++
	return fmt.Sprint("at://", did, "/app.bsky.feed.post/", s.posts)
}

func (s *story) issue(label Label) {
	s.wait(time.Millisecond)
	label.Cts = s.now
	s.account.Labels = slices.DeleteFunc(s.account.Labels, func(l Label) bool { return l.URI == label.URI && l.Val == label.Val })
	s.account.Labels = append(s.account.Labels, label)
}

func (s *story) labelPosts(count int) {
	for range count {
		s.issue(Label{URI: s.post(), Val: "spam"})
	}
}

func (s *story) match(rule, uri string) *Match {
	s.wait(time.Millisecond)
	s.account.Matches = append(s.account.Matches, Match{model.Match{Rule: rule, Source: model.ByText, Label: "spam", URI: uri, DID: did, EventAt: s.now}, "cid"})
	return &s.account.Matches[len(s.account.Matches)-1]
}

func (s *story) cleanProfile() {
	for i, match := range s.account.Matches {
		s.account.Matches[i].Lapsed = match.URI == did
	}
}

func (s *story) send(action model.Action) {
	s.wait(time.Millisecond)
	action.ID, action.State = int64(len(s.account.Actions)+1), model.Sent
	action.FirstSentAt, action.UpdatedAt = s.now, s.now.Add(time.Second)
	s.account.Actions = append(s.account.Actions, action)
	if action.Kind == model.AddLabel || action.Kind == model.Unlabel {
		s.issue(Label{URI: action.URI, Val: action.Val, Neg: action.Kind == model.Unlabel})
	}
}

// run returns what a run would send or show, each as "kind val", with " post" if it is on one.
func (s *story) run() (sent []string) {
	for _, action := range s.policy.Wants(s.account, s.now) {
		line := fmt.Sprint(action.Kind, " ", action.Val)
		if action.URI != did {
			line += " post"
		}
		if action.State == model.DryRun {
			line = "would " + line
		} else {
			s.send(action)
		}
		sent = append(sent, line)
	}
	s.wait(time.Minute)
	return sent
}

func (s *story) sends(want ...string) {
	s.t.Helper()
	kit.Equal(s.t, "actions", strings.Join(s.run(), ", "), strings.Join(want, ", "))
}

func (s *story) undoAll() {
	undoing := Undo(s.account.Actions, nil, s.now)
	for _, action := range undoing.Undone {
		s.account.Actions[action.ID-1].UndoneAt = s.now
	}
	for _, reversal := range undoing.Reversals {
		s.send(reversal)
	}
	s.wait(time.Minute)
}

func (s *story) exempt() { s.policy.Exempt = map[syntax.DID]bool{did: true} }
