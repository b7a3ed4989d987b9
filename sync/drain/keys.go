package drain

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/fetch/service"
	"skywatch/internal/model"
	"skywatch/internal/run"
)

// keyring is the keys that could be looked up.
type keyring map[syntax.DID]labelerKeys

type labelerKeys struct {
	current fetch.LabelKey
	former  func() ([]fetch.FormerKey, error) // asks the directory, once
	streams model.Streams                     // that are followed
}

// verify lets a former key vouch only for the labeler's own stream, because whoever has stolen one can choose the date.
func (k labelerKeys) verify(label model.Label) model.Signature {
	verdict := k.current.Verify(label.Raw)
	if verdict == model.Valid || k.streams.At(label.Stream).Src != label.Src {
		return verdict
	}
	former, err := k.former()
	vouches := func(key fetch.FormerKey) bool {
		return label.Cts.Before(key.ReplacedAt) && key.Verify(label.Raw) == model.Valid
	}
	switch {
	case err != nil:
		return model.Unchecked
	case slices.ContainsFunc(former, vouches):
		return model.Valid
	}
	return model.Invalid
}

// check uses every core. What it does not reach in time stays unchecked for the next run.
func (keys keyring) check(ctx context.Context, lists ...[]model.Label) (finished bool) {
	var pending []*model.Label
	for _, list := range lists {
		for i := range list {
			if list[i].Signature == model.Unchecked {
				pending = append(pending, &list[i])
			}
		}
	}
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
					pending[i].Signature = key.verify(*pending[i])
				}
			}
		})
	}
	workers.Wait()
	return !cutShort.Load()
}

func (v Verifier) labelKeys(ctx context.Context, sources map[syntax.DID]bool) keyring {
	// Half of the time, so that one labeler's silent host leaves some for verifying the others' labels.
	half, cancel := context.WithTimeout(ctx, max(run.TimeLeft(ctx)/2, min(run.TimeLeft(ctx), 2*v.Client.Patience)))
	defer cancel()
	keys, services := keyring{}, service.NewPool(half, v.Client, v.Report)
	var mu sync.Mutex
	for src := range sources {
		found := labelerKeys{streams: v.Streams, former: sync.OnceValues(func() ([]fetch.FormerKey, error) {
			former, err := v.Client.FormerKeys(ctx, src)
			if err != nil && ctx.Err() == nil {
				v.missKey(src, err)
			}
			return former, err
		})}
		services.Directory(src).Add(service.Job{
			Request: func() (err error) {
				found.current, err = v.Client.LabelKey(half, src)
				return err
			},
			Done: func(err error) {
				mu.Lock()
				defer mu.Unlock()
				if err == nil {
					keys[src] = found
				} else if !errors.Is(err, service.ErrLater) {
					v.missKey(src, err)
				}
			},
		})
	}
	services.Wait()
	return keys
}
