package outbox

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/moderate/rules"
)

// accountLooks fetches what accounts show now, from the directory and their own servers.
type accountLooks struct {
	client   *fetch.Client
	matcher  *rules.TextMatcher
	rules    []rules.ContentRule
	profiles map[syntax.DID]model.Profile // for one batch, which may have several actions on an account
	silent   map[string]error             // hosts that gave no answer, and must not use up the run's time
}

func newAccountLooks(client *fetch.Client, set *rules.Set) accountLooks {
	return accountLooks{client, set.TextMatcher(), set.ContentRules(), map[syntax.DID]model.Profile{}, map[string]error{}}
}

func (l accountLooks) forget() { clear(l.profiles) }

// shows reports whether the account still has the handle, profile or picture that the action rests on. An account that
// is only inactive may come back with it, so that is an error.
func (l accountLooks) shows(ctx context.Context, action model.Action) (bool, error) {
	evidence := action.Reasons()
	profile, err := l.profile(ctx, action.DID, evidence.Field == "handle")
	if gone, ok := errors.AsType[*fetch.GoneError](err); ok && (gone.Reason == "deleted" || gone.Reason == "not_found") {
		return false, nil
	} else if err != nil {
		return false, err
	}
	if evidence.BlobCID != "" {
		return slices.Contains([]string{profile.AvatarCID, profile.BannerCID}, evidence.BlobCID), nil
	}
	shown := rules.ProfileText(profile)
	if evidence.Field == "handle" {
		shown = rules.HandleText(action.DID, profile.Handle)
	}
	for _, finding := range l.matcher.Find(shown) {
		if finding.Rule == action.Rule && finding.TimedOut {
			return false, errors.New(finding.Except)
		} else if finding.Rule == action.Rule && finding.Except == "" {
			return true, nil
		}
	}
	return false, nil
}

// matchesOtherRule reports whether the handle or profile is known to earn the label that the action would withdraw. The
// database may have lost that match.
func (l accountLooks) matchesOtherRule(ctx context.Context, action model.Action) bool {
	others := slices.DeleteFunc(slices.Clone(l.rules), func(rule rules.ContentRule) bool {
		return rule.Label != action.Val || rule.ID == action.Rule || !rule.LabelsAccount()
	})
	if len(others) == 0 {
		return false
	}
	profile, err := l.profile(ctx, action.DID, false)
	if err != nil {
		return false
	}
	findings := slices.Concat(l.matcher.Find(rules.ProfileText(profile)),
		l.matcher.Find(rules.HandleText(action.DID, profile.Handle)))
	return slices.ContainsFunc(findings, func(f rules.Finding) bool {
		return f.Except == "" && slices.ContainsFunc(others, func(rule rules.ContentRule) bool { return rule.ID == f.Rule })
	})
}

func (l accountLooks) profile(ctx context.Context, did syntax.DID, onlyHandle bool) (model.Profile, error) {
	if profile, isKnown := l.profiles[did]; isKnown {
		return profile, nil
	}
	directory, _ := l.client.DirectoryOf(did)
	var repo *fetch.Repo
	err := l.ask(directory, func() (err error) {
		repo, err = l.client.Repo(ctx, did)
		return err
	})
	if err != nil {
		return model.Profile{}, err
	} else if onlyHandle {
		return model.Profile{Handle: repo.Handle.String()}, nil
	}
	err = l.ask(repo.URL, func() error {
		if err := repo.Status(ctx); err != nil {
			return err
		}
		content, err := repo.Content(ctx, model.ParseSubject(did.String()))
		if err == nil {
			l.profiles[did] = content.Profiles[0]
		}
		return err
	})
	return l.profiles[did], err
}

func (l accountLooks) ask(host string, request func() error) error {
	if err := l.silent[host]; err != nil {
		return err
	}
	start := time.Now()
	err := request()
	if err != nil && !fetch.IsGone(err) && time.Since(start) >= time.Second {
		l.silent[host] = err
	}
	return err
}
