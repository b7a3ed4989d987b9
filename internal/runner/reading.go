package runner

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
	"skywatch/moderate"
	"skywatch/store"
)

// Reading is how far the labelers have been read.
type Reading struct {
	Streams    model.Streams   // those that are followed
	Unresolved []string        // the entries of LABELER that could not be looked up
	Unchecked  []syntax.DID    // the labelers that have labels whose signature is still to be checked
	Skipped    map[string]bool // the values that CAPTURE_LABELS left out in this run
	// IsAdvancing means that the run is working through a backlog, so that rules which wait are no cause for a warning.
	IsAdvancing bool
}

// IsBehind reports whether some labeler may have labels that were not read.
func (r Reading) IsBehind() bool {
	return len(r.Unresolved) > 0 || slices.ContainsFunc(r.Streams, func(s model.Stream) bool { return !s.Settled })
}

// HoldsDownloads reports whether no blob may be downloaded yet, and says why.
func (r *Run) HoldsDownloads(reading Reading) bool {
	forbidding := r.Settings.NeverFetchLabels
	if reading.IsBehind() && len(forbidding) > 0 {
		r.Warn("downloads wait until every labeler has been read to the end, because a label in NEVER_FETCH_LABELS may be among the unread")
		return true
	}
	for _, stream := range reading.Streams {
		if val := cmp.Or(stream.Lacks(forbidding), stream.Drops(forbidding)); val != "" {
			r.Warn("downloads wait, because CAPTURE_LABELS once dropped %s, which is in NEVER_FETCH_LABELS: run `%s`", val, stream.ReplayCommand())
			return true
		}
	}
	return false
}

// warnOfCoveredFiles goes on warning until they are erased: a label cannot undo a download.
func (r *Run) warnOfCoveredFiles(tx *store.Tx) error {
	owners, err := tx.StoredCovered(r.Due())
	if len(owners) > 0 {
		r.Warn("%d posts or profiles have a stored file that NEVER_FETCH_LABELS now covers: to erase them, run `skywatch forget %s`, until this warning ends",
			len(owners), strings.Join(owners[:min(len(owners), 10)], " "))
	}
	return err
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
	switch lacking := stream.Lacks(r.Moderator.Rules.Needed); {
	case !stream.Settled:
		return fmt.Sprintf("sync has not read the labeler %s to the end", name)
	case slices.Contains(reading.Unchecked, stream.Src):
		return fmt.Sprintf("sync has still to check some signatures of the labeler %s", name)
	case lacking != "":
		return fmt.Sprintf("CAPTURE_LABELS once dropped %s and its withdrawals: run `%s`", lacking, stream.ReplayCommand())
	}
	return ""
}
