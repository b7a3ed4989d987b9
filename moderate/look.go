package moderate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/moderate/decide"
	"skywatch/moderate/rules"
)

// look is the result of checking an action against the network, just before it is sent.
type look struct {
	decide.Verdict
	lastRuling int64
}

// doubtError is a reason to wait that is no fault of Ozone's.
type doubtError struct{ error }

func (e doubtError) Unwrap() error { return e.error }

// lookAgain asks Ozone whether a person has had a say, and the account whether it still shows what was matched.
func (c *eventChannel) lookAgain(ctx context.Context, action model.Action) (look, error) {
	rulings, err := c.rulings(ctx, action)
	if errors.Is(err, fetch.ErrNoHistory) && action.Kind.IsAdverse() {
		c.Reporter.Warn("only the stored labels show what a moderator has overruled: %v", err)
	} else if err != nil {
		return look{}, err
	}
	seen := look{decide.Review(action, rulings, model.Now()), decide.LastRuling(action, rulings)}
	if seen.State != "" || !action.Kind.IsAdverse() || action.Reasons().URI != action.DID.String() {
		return seen, nil
	}
	isShown, err := c.accounts.shows(ctx, action)
	if err != nil {
		return look{}, doubtError{fmt.Errorf("it cannot be checked that %s still has that %s: %w", action.DID, action.Reasons().Field, err)}
	}
	if !isShown {
		seen.Verdict = decide.Verdict{State: model.Dropped, Why: "the account no longer shows it"}
	}
	return seen, nil
}

// rulings are those on the action's subject, and on the post that it rests on.
func (c *eventChannel) rulings(ctx context.Context, action model.Action) ([]model.Ruling, error) {
	rulings, err := c.session.Rulings(ctx, c.own.DID, action.URI)
	switch foundIn := action.Reasons().URI; {
	case err != nil:
		return nil, err
	case foundIn != "" && foundIn != action.URI:
		more, err := c.session.Rulings(ctx, c.own.DID, foundIn)
		return append(rulings, more...), err
	case action.Source == model.ByThreshold && !c.own.ReadAt.IsZero():
		recent, err := c.session.RulingsSince(ctx, c.own.DID, action.DID, c.own.ReadAt)
		if err == nil && decide.LosesStrikes(action, recent, c.own.ReadAt) {
			err = doubtError{errors.New("a moderator has withdrawn the label of one of its posts, and the next sync will count again")}
		}
		return rulings, err
	}
	return rulings, nil
}

// accountLooks fetches what accounts show now, from the directory and their own servers.
type accountLooks struct {
	client   *fetch.Client
	matcher  *rules.TextMatcher
	profiles map[syntax.DID]model.Profile // for one batch, which may have several actions on an account
	silent   map[string]error             // hosts that gave no answer, and must not use up the run's time
}

func newAccountLooks(client *fetch.Client, set *rules.Set) accountLooks {
	return accountLooks{client, set.TextMatcher(), map[syntax.DID]model.Profile{}, map[string]error{}}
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
	if action.Source == model.ByImage {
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
