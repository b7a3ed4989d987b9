package sync

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/moderate"
	"skywatch/store"
)

// scan is a run over Jetstream.
type scan struct {
	*run
	since  time.Time // zero to go on from the cursor
	state  store.ScanState
	stream model.Stream
	images moderate.ImageMatcher
	finds  *finds
	queue  []store.ScanItem // as it will be stored
}

// Scan makes one run over Jetstream, from since if that is not zero. It ends and fails as Sync does.
func Scan(ctx context.Context, settings *config.Settings, since time.Time, log *slog.Logger) (model.Run, error) {
	rules, err := prepareScan(settings)
	if err != nil {
		return model.Run{}, err
	}
	unlock, err := store.DB{Path: settings.DBPath}.Lock()
	if err != nil {
		return model.Run{}, err
	}
	defer unlock()
	s := &scan{run: newRun(ctx, "scan", settings, rules, Options{}, log), since: since, images: rules.ImageMatcher()}
	err = s.finish(inOrder(
		func() error { return s.open(s.load) },
		s.read,          // events up to the start of the run, through the text rules
		s.lookUpHandles, // those that the events did not carry
		s.hash,          // new and queued images, through the image rules
		s.commit,        // what matched or was sampled, and the actions that follow, in one transaction
		s.act,
		s.sweep,
	))
	return s.summary, err
}

func (s *scan) load(tx *store.Tx) (err error) {
	s.stream = s.storedStream(s.settings.JetstreamURL)
	// This run reads no labels, so it goes by how the last sync left the labelers.
	urls := slices.Clone(s.settings.StreamURLs)
	for _, name := range s.settings.Labelers {
		urls = append(urls, s.lastResolved(name).URL)
	}
	for _, stream := range s.known {
		if slices.Contains(urls, stream.URL) || len(urls) == 0 && stream.Src != "" {
			s.streams, s.behind = append(s.streams, stream), s.behind || !stream.Settled
		}
	}
	s.unchecked = len(s.earlier) > 0 && s.follows(s.earlier[0].Src)
	s.state, err = tx.ScanState()
	return err
}

func (s *scan) commit() error {
	return s.db.Write(s.grace, func(tx *store.Tx) error {
		return inOrder(
			func() (err error) {
				s.summary.Erased, err = tx.SaveScan(s.content, s.finds.scanned(s.queue))
				return err
			},
			func() error { return tx.SaveProgress(nil, s.downloads) },
			func() error { return tx.SaveStreams([]model.Stream{s.stream}) },
			func() error { return s.plan(tx) },
			func() error { return s.saveRun(tx) },
		)
	})
}
