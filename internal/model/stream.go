package model

import (
	"slices"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"
)

// Stop is why reading a stream, or a whole run, ended.
type Stop string

// The values of streams.stopped and runs.stopped.
const (
	CaughtUp    Stop = "caught_up"    // proven
	Live        Stop = "live"         // reached labels issued after the run began
	Idle        Stop = "idle"         // silence, and no proof
	RateLimit   Stop = "rate_limit"   // a host asked for a pause that outlasts the run
	BatchFull   Stop = "batch_full"   // one transaction's worth of work is done
	MaxLabels   Stop = "max_labels"   // the count budget is spent
	MaxDuration Stop = "max_duration" // the time budget is spent
	Interrupted Stop = "interrupted"  // by a signal
	Down        Stop = "down"
	Reset       Stop = "reset"
)

// StreamKind is the source that a stream belongs to.
type StreamKind string

// The values of streams.kind.
const (
	LabelStream StreamKind = "labels"
	Jetstream   StreamKind = "jetstream"
)

// Stream is what is remembered of one feed.
type Stream struct {
	Kind          StreamKind
	URL           string
	Labeler       string // the LABELER entry that led here, if any
	ResolvedAt    time.Time
	Src           syntax.DID // whose stream it is
	Cursor        int64
	Overlap       string // JSON, private to its source
	CaptureLabels []string
	// HasHoles means that the filter was widened with no replay since. Only WholeLabels then have all their history.
	HasHoles      bool
	WholeLabels   []string
	Stopped       Stop
	Settled       bool      // the last run read it to the end
	FailingSince  time.Time // zero unless the last run found it down
	NextWaitAt    time.Time // when a run will again wait for it for as long as it can
	NewestLabelAt time.Time
	UpdatedAt     time.Time
}

// Host is a host's token bucket and the pause that it asked for.
type Host struct {
	Host        string
	Tokens      float64
	UpdatedAt   time.Time
	PausedUntil time.Time
	SlowedTo    float64 // requests a second, since a 429; zero for the usual rate
}

// Lacks returns the first of the labels whose history CAPTURE_LABELS has left a hole in, or "".
func (s Stream) Lacks(labels []string) string {
	for _, val := range labels {
		if s.HasHoles && !slices.Contains(s.WholeLabels, val) {
			return val
		}
	}
	return ""
}

// Drops returns the first of the labels that its last reading did not keep, or "".
func (s Stream) Drops(labels []string) string {
	for _, val := range labels {
		if len(s.CaptureLabels) > 0 && !slices.Contains(s.CaptureLabels, val) {
			return val
		}
	}
	return ""
}

// ReplayCommand is the command that reads the stream again from its start.
func (s Stream) ReplayCommand() string {
	if s.Labeler != "" {
		return "skywatch sync --cursor 0 --labeler " + s.Labeler
	}
	return "skywatch sync --cursor 0 --wss-url " + s.URL
}

// Streams is several streams, each with its own URL.
type Streams []Stream

// At returns the stream at url, or a new one.
func (streams Streams) At(url string) Stream {
	if at := slices.IndexFunc(streams, func(s Stream) bool { return s.URL == url }); at >= 0 {
		return streams[at]
	}
	return Stream{URL: url}
}

// LastResolved returns the stream that a LABELER entry last led to, or an empty one.
func (streams Streams) LastResolved(name syntax.AtIdentifier) (last Stream) {
	for _, stream := range streams {
		if stream.Labeler == name.String() && stream.ResolvedAt.After(last.ResolvedAt) {
			last = stream
		}
	}
	return last
}

// Include reports whether one of the streams is this labeler's.
func (streams Streams) Include(src syntax.DID) bool {
	return src != "" && slices.ContainsFunc(streams, func(s Stream) bool { return s.Src == src })
}

// Following is the labelers that the settings name.
type Following struct {
	StreamURLs []string
	Labelers   []syntax.AtIdentifier
}

// Count is how many names and URLs there are.
func (f Following) Count() int { return len(f.StreamURLs) + len(f.Labelers) }

// Among finds their streams among the stored ones, and names those that have none yet.
func (f Following) Among(stored Streams) (found Streams, neverRead []string) {
	take := func(name string, stream Stream) {
		if !slices.ContainsFunc(stored, func(s Stream) bool { return s.URL == stream.URL }) {
			neverRead = append(neverRead, name)
		} else if !slices.ContainsFunc(found, func(s Stream) bool { return s.URL == stream.URL }) {
			found = append(found, stream)
		}
	}
	for _, url := range f.StreamURLs {
		take(url, stored.At(url))
	}
	for _, name := range f.Labelers {
		stream := stored.LastResolved(name)
		at := slices.IndexFunc(stored, func(s Stream) bool { return s.Src == syntax.DID(name) })
		if stream.URL == "" && at >= 0 {
			stream = stored[at] // it goes by another name too
		}
		take(name.String(), stream)
	}
	return found, neverRead
}
