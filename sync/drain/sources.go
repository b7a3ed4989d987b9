package drain

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"golang.org/x/sync/errgroup"

	"skywatch/internal/config"
	"skywatch/internal/model"
)

const (
	// resolveEvery is how long a labeler's address is believed while its stream works.
	resolveEvery  = 6 * time.Hour
	lookupsAtOnce = 32
)

// followers makes a follower for each configured stream, at its stored cursor. unresolved is the labelers that
// could not be looked up.
func (d *Drain) followers(ctx context.Context) (followers []*follower, unresolved []string, err error) {
	add := func(stream model.Stream, trusted bool) {
		at := slices.IndexFunc(followers, func(f *follower) bool { return f.stream.URL == stream.URL })
		if at < 0 {
			followers = append(followers, d.newFollower(stream, trusted))
		} else if first := &followers[at].stream; first.Labeler == "" || first.Labeler == stream.Src.String() {
			// It is named twice. A scan can tell its stream by its URL and its DID, and must be told its handle.
			first.Labeler, first.Src, first.ResolvedAt = stream.Labeler, stream.Src, stream.ResolvedAt
		}
	}
	for _, url := range d.StreamURLs {
		add(d.known.At(url), true)
	}
	streams, errs := d.resolveAll(ctx)
	for i, name := range d.Labelers {
		stream, err := streams[i], errs[i]
		if _, misnamed := errors.AsType[*config.Error](err); misnamed {
			return nil, nil, fmt.Errorf("LABELER: %w", err)
		} else if err != nil {
			d.Report.Outage(name.String(), fmt.Errorf("labeler %s cannot be looked up: %w", name, err))
			unresolved = append(unresolved, name.String())
			continue
		}
		add(stream, false) // the address comes from a DID document
	}
	return followers, unresolved, nil
}

// resolveAll looks up the entries of LABELER side by side, so that one silent host holds up no other.
func (d *Drain) resolveAll(ctx context.Context) ([]model.Stream, []error) {
	streams, errs := make([]model.Stream, len(d.Labelers)), make([]error, len(d.Labelers))
	var lookups errgroup.Group
	lookups.SetLimit(lookupsAtOnce)
	for i, name := range d.Labelers {
		lookups.Go(func() error {
			streams[i], errs[i] = d.resolve(ctx, name)
			return nil
		})
	}
	_ = lookups.Wait()
	return streams, errs
}

// resolve finds a labeler's stream, falling back on the address that it had before.
func (d *Drain) resolve(ctx context.Context, name syntax.AtIdentifier) (model.Stream, error) {
	last := d.known.LastResolved(name)
	isFresh := d.Report.Now().Sub(last.ResolvedAt) < resolveEvery && last.Stopped != model.Down
	hasNotMoved := d.isDead(last) && last.ResolvedAt.After(last.FailingSince)
	if isFresh || hasNotMoved {
		return last, nil
	}
	if d.isDead(last) {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, glanceTime)
		defer cancel()
	}
	did, url, err := d.Client.ResolveLabeler(ctx, name)
	if err != nil && last.URL != "" {
		d.Report.Warn("labeler %s cannot be looked up, so its last known address is used: %v", name, err)
		return last, nil
	}
	stream := d.known.At(url)
	stream.Labeler, stream.Src, stream.ResolvedAt = name.String(), did, d.Report.Now()
	return stream, err
}

func (d *Drain) newFollower(stream model.Stream, trusted bool) *follower {
	if d.Cursor != nil {
		stream.Cursor, stream.Overlap = *d.Cursor, ""
	}
	wanted := d.Captured
	before := stream.CaptureLabels
	widened := len(wanted) == 0 || slices.ContainsFunc(wanted, func(val string) bool {
		return !slices.Contains(before, val)
	})
	if stream.Cursor > 0 && len(before) > 0 && widened {
		d.Report.Warn("CAPTURE_LABELS is wider than on the last run (%s), "+
			"and earlier labels of the other values were skipped: `%s` fetches them",
			strings.Join(before, ","), stream.ReplayCommand())
		if !stream.HasHoles {
			stream.HasHoles, stream.WholeLabels = true, before
		}
	}
	stream.HasHoles = stream.HasHoles && stream.Cursor > 0
	stream.WholeLabels = slices.DeleteFunc(slices.Clone(stream.WholeLabels), func(val string) bool {
		return !stream.HasHoles || len(wanted) > 0 && !slices.Contains(wanted, val)
	})
	stream.CaptureLabels = wanted
	overlap := parseOverlap(stream.Overlap, stream.Cursor)
	return &follower{
		Drain: d, stream: stream, trusted: trusted, idleAt: stream.Cursor, overlap: overlap, isDead: d.isDead(stream),
		wasEmpty:   d.Cursor == nil && stream.Stopped == model.CaughtUp && len(overlap.Marks) == 0,
		connection: d.Kept.take(stream, d.Report.Summary.StartedAt),
	}
}
