package sync

import (
	"errors"
	"slices"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/store"
)

const (
	definitionsEvery = 24 * time.Hour
	definitionsRetry = time.Hour
	// definitionsGrace is the longest that a commit waits for them.
	definitionsGrace = 2 * time.Second
)

// askForDefinitions looks up what the labelers' labels mean, while the run goes on. Its failure harms nothing.
func (r *round) askForDefinitions() error {
	var due []syntax.DID
	for _, stream := range r.drained.Streams {
		if stream.Src != "" && !slices.Contains(r.checked, stream.Src) && !slices.Contains(due, stream.Src) {
			due = append(due, stream.Src)
		}
	}
	if len(due) == 0 || r.options.NoHydrate {
		return nil
	}
	ctx, cancel := r.job.Phase(1)
	answered := make(chan []store.LabelerCheck, 1)
	go func() {
		defer cancel()
		found, err := r.client.Labelers(ctx, due)
		if errors.Is(err, fetch.ErrNotOffered) {
			err = nil // then there are none to be had
		} else if err != nil {
			r.job.Log.Info("the definitions of labels could not be read, and will be asked for again in an hour", "error", err)
		}
		answered <- checksOf(due, found, err == nil, r.job.Now())
	}()
	r.definitions = func() []store.LabelerCheck {
		defer time.AfterFunc(definitionsGrace, cancel).Stop()
		return <-answered
	}
	return nil
}

func checksOf(asked []syntax.DID, found []model.Labeler, isWhole bool, now time.Time) (checks []store.LabelerCheck) {
	for _, did := range asked {
		check := store.LabelerCheck{Labeler: model.Labeler{DID: did}, NextCheckAt: now.Add(definitionsEvery)}
		if at := slices.IndexFunc(found, func(l model.Labeler) bool { return l.DID == did }); at >= 0 {
			check.Labeler, check.WasFound = found[at], true
		} else if !isWhole {
			check.NextCheckAt = now.Add(definitionsRetry)
		}
		checks = append(checks, check)
	}
	return checks
}
