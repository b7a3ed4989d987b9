package sync

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/store"
)

// verify drops the labels that are already stored, and checks the signatures of the rest and of any that an earlier
// run could not check.
func (r *run) verify() error {
	labels := r.labels.New
	if slices.ContainsFunc(labels, func(l model.Label) bool { return !l.Cts.After(r.outlook.NewestCts) }) {
		err := r.db.Read(r.grace, func(tx *store.Tx) (err error) {
			labels, err = tx.SiftLabels(r.labels.New)
			return err
		})
		if err != nil {
			return err
		}
	}
	earlier := r.earlier
	if r.settings.VerifySignatures {
		share := 1.0 / 3
		if r.options.NoHydrate {
			share = 1
		}
		ctx, cancel := r.phase(share)
		defer cancel()
		r.checkSignatures(ctx, labels, earlier)
		isOpen := func(l model.Label) bool { return l.Signature == model.Unchecked && r.follows(l.Src) }
		r.unchecked = slices.ContainsFunc(labels, isOpen) || slices.ContainsFunc(earlier, isOpen) ||
			len(earlier) == maxQueueItems && r.follows(earlier[len(earlier)-1].Src)
	}
	r.unverified = r.unverified || len(earlier) == maxQueueItems
	r.labels.Verdicts = slices.DeleteFunc(earlier, func(l model.Label) bool { return l.Signature == model.Unchecked })
	r.labels.New = slices.DeleteFunc(oneOfEach(labels), func(l model.Label) bool {
		if l.ID != 0 {
			r.labels.Copies = append(r.labels.Copies, l)
		}
		return l.ID != 0
	})
	r.summary.Labels = len(r.labels.New)
	r.meter.Queued.Add(int64(r.summary.Labels))
	for _, list := range [][]model.Label{r.labels.New, r.labels.Verdicts} {
		for _, label := range list {
			if label.Signature == model.Invalid {
				r.summary.InvalidSignatures++
			}
		}
	}
	if n := r.summary.InvalidSignatures; n > 0 {
		r.Warn("%d labels have an invalid signature: they are stored with signature = 'invalid', and count for nothing", n)
	}
	return nil
}

// checkSignatures uses every core. What it does not reach in time stays unchecked for the next run.
func (r *run) checkSignatures(ctx context.Context, lists ...[]model.Label) {
	var pending []*model.Label
	for _, list := range lists {
		for i := range list {
			if list[i].Signature == model.Unchecked {
				pending = append(pending, &list[i])
			}
		}
	}
	keys := r.labelKeys(ctx, pending)
	var next atomic.Int64
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for i := next.Add(1) - 1; i < int64(len(pending)); i = next.Add(1) - 1 {
				if ctx.Err() != nil {
					r.stop(r.spent())
					r.locked(func() { r.unverified = true })
					return
				}
				if key, ok := keys[pending[i].Src]; ok {
					pending[i].Signature = key.Verify(pending[i].Raw)
				}
			}
		})
	}
	workers.Wait()
}

func (r *run) labelKeys(ctx context.Context, labels []*model.Label) map[syntax.DID]fetch.LabelKey {
	// Half of the time, so that one labeler's silent host leaves some for verifying the others' labels.
	ctx, cancel := context.WithTimeout(ctx, max(timeLeft(ctx)/2, min(timeLeft(ctx), 2*r.settings.Patience())))
	defer cancel()
	keys, asked := map[syntax.DID]fetch.LabelKey{}, map[syntax.DID]bool{}
	var lanes lanes
	for _, label := range labels {
		if asked[label.Src] {
			continue
		}
		asked[label.Src] = true
		directory := r.directory(label.Src)
		lanes.add(directory.name, func() {
			var key fetch.LabelKey
			err := directory.call(ctx, func() (err error) {
				key, err = r.client.LabelKey(ctx, label.Src)
				return err
			})
			if err == nil {
				r.locked(func() { keys[label.Src] = key })
			} else if !errors.Is(err, errLater) {
				r.missKey(label.Src, err)
			}
		})
	}
	lanes.wait()
	return keys
}

// missKey fails the run only for a labeler that it follows: a stream may also relay the labels of others.
func (r *run) missKey(src syntax.DID, cause error) {
	err := fmt.Errorf("the key of labeler %s cannot be had from its directory, so its labels stay unchecked for now: %w", src, cause)
	if r.follows(src) {
		r.Degrade(err)
	} else {
		r.Warn("%v", err)
	}
}

func (r *run) follows(src syntax.DID) bool {
	return src == r.settings.LabelerDID || slices.ContainsFunc(r.streams, func(s model.Stream) bool { return s.Src == src })
}

// trust ranks the copies of a label.
var trust = map[model.Signature]int{model.Invalid: 0, model.Unsigned: 1, model.Unchecked: 2, model.Valid: 3}

// oneOfEach drops repeats in place. It keeps the most trusted copy, and of unchecked ones the last.
func oneOfEach(labels []model.Label) []model.Label {
	type identity struct {
		src           syntax.DID
		uri, cid, val string
		neg           bool
		cts           int64
	}
	first := make(map[identity]int, len(labels))
	kept := labels[:0]
	for _, l := range labels {
		id := identity{l.Src, l.URI, l.CID, l.Val, l.Neg, l.Cts.UnixMicro()}
		if at, seen := first[id]; !seen {
			first[id], kept = len(kept), append(kept, l)
		} else if trust[l.Signature] > trust[kept[at].Signature] || l.Signature == model.Unchecked && kept[at].Signature == model.Unchecked {
			kept[at] = l
		}
	}
	return kept
}
