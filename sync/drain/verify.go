package drain

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/internal/run"
)

// Verifier checks signatures.
type Verifier struct {
	Client  *fetch.Client
	Report  *run.Report
	Streams model.Streams // those that are followed
	Own     syntax.DID
	IsOff   bool // every label stays unchecked
	// Invalid returns the next page of the stored labels that a check has still to look at.
	Invalid func(model.KeyCheck) ([]model.Label, error)
}

// Verified is labels sorted by what the database should do with them.
type Verified struct {
	New       []model.Label // each once, and none of them stored
	Copies    []model.Label // other copies of stored labels, by ID
	Verdicts  []model.Label // stored labels that have now been verified, by ID
	Invalid   int           // among New and Verdicts
	Keys      []model.KeyCheck
	Rechecked int // labels that were invalid
	// Unchecked is the labelers that have labels whose signature is still to be checked.
	Unchecked []syntax.DID
	// Unfinished means that signatures are left which a next run could check.
	Unfinished bool
}

// Backlog is what earlier runs have left.
type Backlog struct {
	Labels  []model.Label // that are unchecked, those of followed labelers first
	HasMore bool
	Keys    []model.KeyCheck // of the labelers that have invalid labels
}

// Verify checks the signatures of labels just read, which have an ID if they are copies of stored ones, and of the
// backlog. It reuses both slices. Its error is that of Invalid.
func (v Verifier) Verify(ctx context.Context, labels []model.Label, backlog Backlog) (Verified, error) {
	earlier, verified := backlog.Labels, Verified{Unfinished: backlog.HasMore}
	if !v.IsOff {
		keys := v.labelKeys(ctx, v.sources(labels, backlog))
		if !keys.check(ctx, labels, earlier) {
			verified.Unfinished = true
			v.Report.Stop(v.Report.Spent())
		}
		verified.Unchecked = v.unchecked(labels, backlog)
		if err := v.recheck(ctx, keys, backlog.Keys, &verified); err != nil {
			return verified, err
		}
	}
	earlier = slices.DeleteFunc(earlier, func(l model.Label) bool { return l.Signature == model.Unchecked })
	verified.Verdicts = append(verified.Verdicts, earlier...)
	verified.New = slices.DeleteFunc(model.OneOfEach(labels), func(l model.Label) bool {
		if l.ID != 0 {
			verified.Copies = append(verified.Copies, l)
		}
		return l.ID != 0
	})
	for _, list := range [][]model.Label{verified.New, verified.Verdicts} {
		for _, label := range list {
			if label.Signature == model.Invalid {
				verified.Invalid++
			}
		}
	}
	if n := verified.Invalid; n > 0 {
		v.Report.Warn("%d labels have an invalid signature: they are stored with signature = 'invalid', "+
			"and count for nothing", n)
	}
	return verified, nil
}

func uncheckedSources(lists ...[]model.Label) map[syntax.DID]bool {
	sources := map[syntax.DID]bool{}
	for _, list := range lists {
		for _, label := range list {
			if label.Signature == model.Unchecked {
				sources[label.Src] = true
			}
		}
	}
	return sources
}

// sources is the labelers whose keys are needed.
func (v Verifier) sources(labels []model.Label, backlog Backlog) map[syntax.DID]bool {
	sources := uncheckedSources(labels, backlog.Labels)
	for _, check := range backlog.Keys {
		if v.follows(check.Src) {
			sources[check.Src] = true
		}
	}
	return sources
}

func (v Verifier) unchecked(labels []model.Label, backlog Backlog) []syntax.DID {
	sources := uncheckedSources(labels, backlog.Labels)
	if backlog.HasMore && v.follows(backlog.Labels[len(backlog.Labels)-1].Src) { // the rest may be any followed labeler's
		for _, stream := range v.Streams {
			sources[stream.Src] = true
		}
	}
	return slices.Collect(maps.Keys(sources))
}

// recheck looks again at the invalid labels of each followed labeler whose key has changed: they may have been read
// before the directory had the key that they were signed with.
func (v Verifier) recheck(ctx context.Context, keys keyring, stored []model.KeyCheck, verified *Verified) error {
	for src, key := range keys {
		if !v.follows(src) {
			continue
		}
		check := model.KeyCheck{Src: src, Key: key.current.String()}
		switch at := slices.IndexFunc(stored, func(c model.KeyCheck) bool { return c.Src == src }); {
		case at < 0:
		case stored[at].Key == check.Key:
			check = stored[at]
		default:
			check.UncheckedBelow = math.MaxInt64
		}
		if err := v.advance(ctx, keys, &check, verified); err != nil {
			return err
		}
		verified.Keys = append(verified.Keys, check)
		if check.UncheckedBelow > 0 {
			verified.Unchecked, verified.Unfinished = append(verified.Unchecked, src), true
		}
	}
	return nil
}

// advance takes a check as far as the time allows.
func (v Verifier) advance(ctx context.Context, keys keyring, check *model.KeyCheck, verified *Verified) error {
	const mostVerdicts = 10_000 // in one transaction
	for check.UncheckedBelow > 0 && len(verified.Verdicts) < mostVerdicts {
		page, err := v.Invalid(*check)
		if err != nil || len(page) == 0 {
			check.UncheckedBelow = 0
			return err
		}
		for i := range page {
			page[i].Signature = model.Unchecked
		}
		keys.check(ctx, page)
		for _, label := range page {
			switch label.Signature {
			case model.Unchecked:
				return nil
			case model.Valid:
				verified.Verdicts = append(verified.Verdicts, label)
			}
			check.UncheckedBelow = label.ID
			verified.Rechecked++
		}
	}
	return nil
}

// missKey fails the run only for a labeler that it follows: a stream may also relay the labels of others.
func (v Verifier) missKey(src syntax.DID, cause error) {
	err := fmt.Errorf("the key of labeler %s could not be fetched from its directory, "+
		"so its labels stay unchecked until a later run: %w", src, cause)
	if v.follows(src) {
		v.Report.Degrade(err)
	} else {
		v.Report.Warn("%v", err)
	}
}

func (v Verifier) follows(src syntax.DID) bool {
	return src == v.Own || v.Streams.Include(src)
}
