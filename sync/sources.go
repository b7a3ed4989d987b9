package sync

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/config"
	"skywatch/internal/model"
)

// resolveEvery is how long a labeler's address is believed while its stream works.
const resolveEvery = 6 * time.Hour

// followers makes a follower for each configured stream, at its stored cursor.
func (r *run) followers(ctx context.Context) ([]*follower, error) {
	var followers []*follower
	add := func(stream model.Stream, trusted bool) {
		if !slices.ContainsFunc(followers, func(f *follower) bool { return f.stream.URL == stream.URL }) {
			followers = append(followers, r.newFollower(stream, trusted))
		}
	}
	for _, url := range r.settings.StreamURLs {
		add(r.storedStream(url), true)
	}
	for _, name := range r.settings.Labelers {
		stream, err := r.resolve(ctx, name)
		if _, misnamed := errors.AsType[*config.Error](err); misnamed {
			return nil, err
		} else if err != nil {
			r.Degrade(fmt.Errorf("labeler %s cannot be looked up: %w", name, err))
			r.stop(model.Down)
			r.behind = true
			continue
		}
		add(stream, false) // the address comes from a DID document
	}
	return followers, nil
}

func (r *run) storedStream(url string) model.Stream {
	if at := slices.IndexFunc(r.known, func(s model.Stream) bool { return s.URL == url }); at >= 0 {
		return r.known[at]
	}
	return model.Stream{URL: url}
}

func (r *run) lastResolved(name syntax.AtIdentifier) (last model.Stream) {
	for _, stream := range r.known {
		if stream.Labeler == name.String() && stream.ResolvedAt.After(last.ResolvedAt) {
			last = stream
		}
	}
	return last
}

// resolve finds a labeler's stream, falling back on the address that it had before.
func (r *run) resolve(ctx context.Context, name syntax.AtIdentifier) (model.Stream, error) {
	last := r.lastResolved(name)
	if time.Since(last.ResolvedAt) < resolveEvery && last.Stopped != model.Down {
		return last, nil
	}
	did, url, err := r.client.ResolveLabeler(ctx, name)
	if err != nil && last.URL != "" {
		r.Warn("labeler %s cannot be looked up, so its last known address is used: %v", name, err)
		return last, nil
	}
	stream := r.storedStream(url)
	stream.Labeler, stream.Src, stream.ResolvedAt = name.String(), did, model.Now()
	return stream, err
}

func (r *run) newFollower(stream model.Stream, trusted bool) *follower {
	if r.options.Cursor != nil {
		stream.Cursor, stream.Overlap = *r.options.Cursor, ""
	}
	wanted := r.settings.CaptureLabels
	if len(wanted) > 0 { // a label that forbids downloads is of no use unless it is kept
		wanted = slices.Compact(slices.Sorted(slices.Values(slices.Concat(wanted, r.settings.NeverFetchLabels))))
	}
	before := stream.CaptureLabels
	widened := len(wanted) == 0 || slices.ContainsFunc(wanted, func(val string) bool { return !slices.Contains(before, val) })
	if stream.Cursor > 0 && len(before) > 0 && widened {
		r.Warn("CAPTURE_LABELS is wider than on the last run (%s), and earlier labels of the other values were skipped: `%s` fetches them",
			strings.Join(before, ","), replayCommand(stream))
		if !stream.HasHoles {
			stream.HasHoles, stream.WholeLabels = true, before
		}
	}
	stream.HasHoles = stream.HasHoles && stream.Cursor > 0
	stream.WholeLabels = slices.DeleteFunc(slices.Clone(stream.WholeLabels), func(val string) bool {
		return !stream.HasHoles || len(wanted) > 0 && !slices.Contains(wanted, val)
	})
	stream.CaptureLabels = wanted
	return &follower{run: r, stream: stream, trusted: trusted, idleAt: stream.Cursor, overlap: parseOverlap(stream.Overlap, stream.Cursor)}
}

func replayCommand(stream model.Stream) string {
	if stream.Labeler != "" {
		return "skywatch sync --cursor 0 --labeler " + stream.Labeler
	}
	return "skywatch sync --cursor 0 --wss-url " + stream.URL
}
