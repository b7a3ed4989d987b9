package runner

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
	"skywatch/moderate"
)

// Reading is how far the labelers have been read.
type Reading struct {
	Streams    model.Streams // those that are followed
	Unresolved []string      // the entries of LABELER that could not be looked up
	Unchecked  []syntax.DID  // the labelers that have labels whose signature is still to be checked
	// IsAdvancing means that the run is working through a backlog, so that rules which wait are no cause for a warning.
	IsAdvancing bool
}

// IsBehind reports whether some labeler may have labels that were not read.
func (r Reading) IsBehind() bool {
	return len(r.Unresolved) > 0 || slices.ContainsFunc(r.Streams, func(s model.Stream) bool { return !s.Settled })
}

// HoldsDownloads reports whether no blob may be downloaded yet, and says why.
func (r *Run) HoldsDownloads(reading Reading) bool {
	held := reading.IsBehind() && len(r.Settings.NeverFetchLabels) > 0
	if held {
		r.Warn("downloads wait until every labeler has been read to the end, because a label in NEVER_FETCH_LABELS may be among the unread")
	}
	return held
}

// labelers says of each labeler whether rules may act on its labels.
func (r *Run) labelers(reading Reading) (all moderate.Labelers) {
	for _, stream := range reading.Streams {
		name := cmp.Or(stream.Labeler, stream.URL)
		all = append(all, moderate.Labeler{DID: stream.Src, Name: name, ReadAt: stream.UpdatedAt, Unready: r.unready(name, stream, reading)})
	}
	for _, name := range reading.Unresolved {
		all = append(all, moderate.Labeler{Name: name, Unready: "the labeler " + name + " cannot be looked up"})
	}
	switch own := r.Settings.LabelerDID; {
	case own == "" || reading.Streams.Include(own):
	case r.Known.Include(own):
		all = append(all, moderate.Labeler{DID: own, Unready: "this run did not read LABELER_DID's own labels: add it to LABELER"})
	case slices.Contains(reading.Unchecked, own):
		all = append(all, moderate.Labeler{DID: own, Unready: "some signatures of LABELER_DID are still to be checked"})
	}
	return all
}

func (r *Run) unready(name string, stream model.Stream, reading Reading) string {
	isMissing := func(val string) bool { return stream.HasHoles && !slices.Contains(stream.WholeLabels, val) }
	switch needed := r.Moderator.Rules.Needed; {
	case !stream.Settled:
		return fmt.Sprintf("sync has not read the labeler %s to the end", name)
	case slices.Contains(reading.Unchecked, stream.Src):
		return fmt.Sprintf("sync has still to check some signatures of the labeler %s", name)
	case slices.ContainsFunc(needed, isMissing):
		return fmt.Sprintf("CAPTURE_LABELS once dropped %s and its negations: run `%s`", needed[slices.IndexFunc(needed, isMissing)], stream.ReplayCommand())
	}
	return ""
}
