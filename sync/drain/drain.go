package drain

import (
	"context"
	"fmt"
	"slices"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/internal/run"
)

// Options say which labels to read.
type Options struct {
	model.Following
	Captured   []string // the values to keep; all if there are none
	NeverFetch []string
	MaxLabels  int
}

// Drain is one reading of every configured stream.
type Drain struct {
	Options
	Client   *fetch.Client
	Report   *run.Report
	Meter    *run.Meter
	Own      syntax.DID // the labeler that is always waited for
	Cursor   *int64     // replay every stream from here
	Patient  bool       // wait in full even for labelers that were down the last time
	MaxBytes int
	Kept     *Connections // takes the connections to streams that have more; if nil, they are closed

	Drained Drained // is what Read has brought
	known   model.Streams
}

// Drained is what the streams brought.
type Drained struct {
	Streams    model.Streams // those that are followed
	Labels     []model.Label // some may be repeats
	Malformed  []model.MalformedLabel
	Skipped    Skipped
	Unresolved []string // the entries of LABELER that could not be looked up
	Midway     bool     // some stream moved on, and has more
}

// Kind is that of its streams.
func (*Drain) Kind() model.StreamKind { return model.LabelStream }

// Read takes labels until every stream has ended, MaxLabels are taken or ctx ends. Its error is a wrong setting.
func (d *Drain) Read(ctx context.Context, stored model.Streams) (model.Streams, error) {
	d.known = stored
	d.Patient = d.Patient || d.owesDeadAWait()
	followers, unresolved, err := d.followers(ctx)
	if err != nil {
		return nil, err
	}
	d.share(ctx, followers)
	d.Drained = Drained{Unresolved: unresolved}
	for _, f := range followers {
		d.collect(f, &d.Drained)
		d.Kept.keep(f.stream, f.connection)
		stored = slices.DeleteFunc(slices.Clone(stored), func(s model.Stream) bool { return s.URL == f.stream.URL })
	}
	d.reportDown(followers)
	return append(stored, d.Drained.Streams...), nil
}

// collect takes over what a follower read, for the commit.
func (d *Drain) collect(f *follower, into *Drained) {
	stream := f.stream
	if stream.Stopped == model.Reset {
		d.Report.Reset(fmt.Errorf("labeler %s was reset (%w). To read it again from the start, "+
			"keeping the labels that you have, run `%s`",
			stream.URL, f.err, stream.ReplayCommand()))
		// Nothing that it sent is kept, and its cursor stays, until the operator has decided.
		stream = d.known.At(stream.URL)
		stream.Stopped = model.Reset
	} else {
		stream.FailingSince, stream.NextWaitAt = f.failureTimes()
		f.overlap.expire(f.since, f.position)
		stream.Overlap = f.overlap.String()
		if into.Labels == nil {
			into.Labels = f.labels // the usual case of one stream needs no copy
		} else {
			into.Labels = append(into.Labels, f.labels...)
		}
		into.Skipped.merge(f.skipped)
		into.Malformed = append(into.Malformed, f.malformed...)
		if len(f.malformed) > 0 {
			d.Report.Warn("labeler %s sent %d malformed labels, kept in malformed_labels; the first: %s",
				stream.URL, len(f.malformed), f.malformed[0].Reason)
		}
	}
	// Silence alone may be a stall. Silence twice at the same place is the end.
	stream.Settled = stream.Stopped == model.CaughtUp || stream.Stopped == model.Live ||
		stream.Stopped == model.Idle && f.idleAt == stream.Cursor
	stream.UpdatedAt = d.Report.Now()
	into.Midway = into.Midway || !stream.Settled && f.advanced
	into.Streams = append(into.Streams, stream)
	d.Report.Stream(stream)
	d.Report.Log.Debug("drained", "stream", stream.URL, "labels", len(f.labels), "cursor", stream.Cursor, "stopped",
		stream.Stopped)
}
