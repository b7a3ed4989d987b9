package runner

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
	"skywatch/store"
)

// Reading is how far the labelers have been read.
type Reading struct {
	Streams   model.Streams // those that are followed
	Behind    bool          // some stream may hold labels that were not read
	Unchecked bool          // a followed labeler has labels whose signature is still to be checked
}

// HoldsDownloads reports whether no blob may be downloaded yet, and says why.
func (r *Run) HoldsDownloads(reading Reading) bool {
	held := reading.Behind && len(r.Settings.NeverFetchLabels) > 0
	if held {
		r.Warn("downloads wait until every labeler has been read to the end, because a label in NEVER_FETCH_LABELS may be among the unread")
	}
	return held
}

// plan is the part of the commit that turns rules into actions. While any label is unread or unverified it does
// nothing, and nothing is sent: that label may be the negation of what an action rests on.
func (r *Run) plan(tx *store.Tx, reading Reading) (planned int, err error) {
	r.outbox = nil
	if err := r.Moderator.Save(tx); err != nil {
		return 0, err
	}
	if reading.Behind || reading.Unchecked {
		if r.Moderator.Rules.Any() {
			r.Log.Info("rules wait until every labeler has been read to the end and verified")
		}
		return 0, nil
	}
	for _, stream := range reading.Streams {
		for _, val := range r.Moderator.Rules.Needed {
			if stream.HasHoles && !slices.Contains(stream.WholeLabels, val) {
				r.Warn("rules wait, because CAPTURE_LABELS once dropped %s and its negations: run `%s`", val, stream.ReplayCommand())
				return 0, nil
			}
		}
	}
	r.Moderator.Labeler, r.Moderator.Captured = r.labelers(reading.Streams)
	own := r.Moderator.Labeler
	if r.Moderator.Rules.Any() && r.Known.Include(own) && !reading.Streams.Include(own) {
		r.Warn("rules wait, because this run did not read LABELER_DID's own labels: add it to LABELER")
		return 0, nil
	}
	if planned, err = r.Moderator.Plan(tx); err != nil || !r.Settings.ApplyActions {
		return planned, err
	}
	r.outbox, err = r.Moderator.Due(tx)
	return planned, err
}

// labelers returns LABELER_DID, or else the only labeler that is captured, and all that are.
func (r *Run) labelers(streams model.Streams) (own syntax.DID, captured []syntax.DID) {
	for _, stream := range streams {
		if stream.Src != "" {
			captured = append(captured, stream.Src)
		}
	}
	if want := r.Settings.LabelerDID; want != "" && len(captured) > 0 && !slices.Contains(captured, want) && r.Moderator.Rules.Any() && !r.Known.Include(want) {
		r.Warn("LABELER_DID %s is not a captured labeler, so rules see none of its labels and negations", want)
	}
	return cmp.Or(append([]syntax.DID{r.Settings.LabelerDID}, captured...)...), captured
}

// Act delivers what the commit left due. Whatever goes wrong here, the capture stands.
func (r *Run) Act() error {
	if r.outbox == nil || r.Interrupted() {
		return nil
	}
	if !r.Deliver(1) {
		r.Stop(r.Spent())
	}
	r.Uncommitted("the summary of the actions", r.DB.Write(r.Grace, r.saveRun))
	return nil
}

// Deliver sends what the last commit left due, in a share of the time that is left, and reports whether that was enough.
func (r *Run) Deliver(share float64) (inTime bool) {
	if r.outbox == nil || r.Interrupted() {
		return true
	}
	ctx, cancel := r.AfterCommit(share)
	defer cancel()
	errorsBefore, outagesBefore := len(r.Summary.Errors), len(r.Outages)
	r.Summary.Sent += r.outbox.Deliver(ctx, r.Grace)
	if len(r.Outages) == outagesBefore { // what an outage held up stays due
		r.Undelivered = append(r.Undelivered, r.Summary.Errors[errorsBefore:]...)
	}
	return ctx.Err() == nil
}

// Uncommitted reports an error, if there is one, that came after a commit and so leaves that standing.
func (r *Run) Uncommitted(what string, err error) {
	if err != nil {
		r.Degrade(fmt.Errorf("the capture is committed, but not %s: %w", what, err))
		r.snapshot.Runs = slices.Replace(r.snapshot.Runs, 0, min(1, len(r.snapshot.Runs)), r.Summary)
	}
}
