package drain

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/internal/run"
)

// Verifier checks signatures against the keys that labelers have now.
type Verifier struct {
	Settings *config.Settings
	Client   *fetch.Client
	Report   *run.Report
	Streams  model.Streams // those that are followed
}

// Verified is labels sorted by what the database should do with them.
type Verified struct {
	New      []model.Label // each once, and none of them stored
	Copies   []model.Label // other copies of stored labels, by ID
	Verdicts []model.Label // stored labels that have now been verified, by ID
	Invalid  int           // among New and Verdicts
	// Unchecked is the labelers that have labels whose signature is still to be checked.
	Unchecked []syntax.DID
	// Unfinished means that signatures are left which a next run could check.
	Unfinished bool
}

// Backlog is stored labels that earlier runs left unchecked, those of followed labelers first.
type Backlog struct {
	Labels  []model.Label
	HasMore bool
}

// Verify checks the signatures of labels just read, which have an ID if they are copies of stored ones, and of the
// backlog. It reuses both slices.
func (v Verifier) Verify(ctx context.Context, labels []model.Label, backlog Backlog) Verified {
	earlier, verified := backlog.Labels, Verified{Unfinished: backlog.HasMore}
	if v.Settings.VerifySignatures {
		if !v.checkSignatures(ctx, labels, earlier) {
			verified.Unfinished = true
			v.Report.Stop(v.Report.Spent())
		}
		verified.Unchecked = v.unchecked(labels, backlog)
	}
	verified.Verdicts = slices.DeleteFunc(earlier, func(l model.Label) bool { return l.Signature == model.Unchecked })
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
		v.Report.Warn("%d labels have an invalid signature: they are stored with signature = 'invalid', and count for nothing", n)
	}
	return verified
}

func (v Verifier) unchecked(labels []model.Label, backlog Backlog) []syntax.DID {
	sources := map[syntax.DID]bool{}
	for _, list := range [][]model.Label{labels, backlog.Labels} {
		for _, label := range list {
			if label.Signature == model.Unchecked {
				sources[label.Src] = true
			}
		}
	}
	if backlog.HasMore && v.follows(backlog.Labels[len(backlog.Labels)-1].Src) { // the rest may be any followed labeler's
		for _, stream := range v.Streams {
			sources[stream.Src] = true
		}
	}
	return slices.Collect(maps.Keys(sources))
}

// checkSignatures uses every core. What it does not reach in time stays unchecked for the next run.
func (v Verifier) checkSignatures(ctx context.Context, lists ...[]model.Label) (finished bool) {
	var pending []*model.Label
	for _, list := range lists {
		for i := range list {
			if list[i].Signature == model.Unchecked {
				pending = append(pending, &list[i])
			}
		}
	}
	keys := v.labelKeys(ctx, pending)
	var next atomic.Int64
	var cutShort atomic.Bool
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for i := next.Add(1) - 1; i < int64(len(pending)); i = next.Add(1) - 1 {
				if ctx.Err() != nil {
					cutShort.Store(true)
					return
				}
				if key, ok := keys[pending[i].Src]; ok {
					pending[i].Signature = key.Verify(pending[i].Raw)
				}
			}
		})
	}
	workers.Wait()
	return !cutShort.Load()
}

func (v Verifier) labelKeys(ctx context.Context, labels []*model.Label) map[syntax.DID]fetch.LabelKey {
	// Half of the time, so that one labeler's silent host leaves some for verifying the others' labels.
	ctx, cancel := context.WithTimeout(ctx, max(run.TimeLeft(ctx)/2, min(run.TimeLeft(ctx), 2*v.Settings.Patience())))
	defer cancel()
	keys, asked := map[syntax.DID]fetch.LabelKey{}, map[syntax.DID]bool{}
	services := service.NewPool(ctx, v.Client, v.Report, v.Settings.Patience())
	var mu sync.Mutex
	for _, label := range labels {
		if asked[label.Src] {
			continue
		}
		asked[label.Src] = true
		var key fetch.LabelKey
		services.Directory(label.Src).Add(service.Job{
			Request: func() (err error) {
				key, err = v.Client.LabelKey(ctx, label.Src)
				return err
			},
			Done: func(err error) {
				mu.Lock()
				defer mu.Unlock()
				if err == nil {
					keys[label.Src] = key
				} else if !errors.Is(err, service.ErrLater) {
					v.missKey(label.Src, err)
				}
			},
		})
	}
	services.Wait()
	return keys
}

// missKey fails the run only for a labeler that it follows: a stream may also relay the labels of others.
func (v Verifier) missKey(src syntax.DID, cause error) {
	err := fmt.Errorf("the key of labeler %s could not be fetched from its directory, so its labels stay unchecked until a later run: %w", src, cause)
	if v.follows(src) {
		v.Report.Degrade(err)
	} else {
		v.Report.Warn("%v", err)
	}
}

func (v Verifier) follows(src syntax.DID) bool {
	return src == v.Settings.LabelerDID || v.Streams.Include(src)
}
