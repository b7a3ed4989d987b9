package sync

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
	"skywatch/store"
)

func (r *run) readLists() error {
	ctx, cancel := r.phase(0.5)
	defer cancel()
	r.moderator.ReadLists(ctx)
	return nil
}

// plan is the part of the commit that turns rules into actions. While any label is unread or unverified it does
// nothing, and nothing is sent: that label may be the negation of what an action rests on.
func (r *run) plan(tx *store.Tx) (err error) {
	if err := r.moderator.Save(tx); err != nil {
		return err
	}
	if r.behind || r.unchecked {
		if r.moderator.Rules.Any() {
			r.log.Info("rules wait until every labeler has been read to the end and verified")
		}
		return nil
	}
	for _, stream := range r.streams {
		for _, val := range r.moderator.Rules.Needed {
			if stream.HasHoles && !slices.Contains(stream.WholeLabels, val) {
				r.Warn("rules wait, because CAPTURE_LABELS once dropped %s and its negations: run `%s`", val, replayCommand(stream))
				return nil
			}
		}
	}
	r.moderator.Labeler, r.moderator.Captured = r.labelers()
	isOwn := func(s model.Stream) bool { return s.Src != "" && s.Src == r.moderator.Labeler }
	if r.moderator.Rules.Any() && slices.ContainsFunc(r.known, isOwn) && !slices.ContainsFunc(r.streams, isOwn) {
		r.Warn("rules wait, because this run did not read LABELER_DID's own labels: add it to LABELER")
		return nil
	}
	if r.summary.Planned, err = r.moderator.Plan(tx); err != nil || !r.settings.ApplyActions {
		return err
	}
	r.outbox, err = r.moderator.Due(tx)
	return err
}

// labelers returns LABELER_DID, or else the only labeler that is captured, and all that are.
func (r *run) labelers() (own syntax.DID, captured []syntax.DID) {
	for _, stream := range r.streams {
		if stream.Src != "" {
			captured = append(captured, stream.Src)
		}
	}
	if want := r.settings.LabelerDID; want != "" && len(captured) > 0 && !slices.Contains(captured, want) && r.moderator.Rules.Any() &&
		!slices.ContainsFunc(r.known, func(s model.Stream) bool { return s.Src == want }) {
		r.Warn("LABELER_DID %s is not a captured labeler, so rules see none of its labels and negations", want)
	}
	return cmp.Or(append([]syntax.DID{r.settings.LabelerDID}, captured...)...), captured
}

// act delivers what the commit left due. Whatever goes wrong here, the capture stands.
func (r *run) act() error {
	if r.outbox == nil || r.ctx.Err() != nil {
		return nil
	}
	ctx, cancel := context.WithDeadline(r.ctx, r.actEnd)
	defer cancel()
	r.summary.Sent = r.outbox.Deliver(ctx, r.grace)
	if ctx.Err() != nil {
		r.stop(r.spent())
	}
	if err := r.db.Write(r.grace, r.saveRun); err != nil {
		r.Degrade(fmt.Errorf("the capture is committed, but not the summary of the actions: %w", err))
		r.snapshot.Runs = slices.Replace(r.snapshot.Runs, 0, min(1, len(r.snapshot.Runs)), r.summary)
	}
	return nil
}
