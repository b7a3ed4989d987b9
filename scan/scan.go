// Package scan applies the rules to the whole network. Jetstream's events go in; matches, the posts and profiles
// behind them, and a sample of the other posts come out.
package scan

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"skywatch/fetch/service"
	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/internal/runner"
	"skywatch/moderate"
	"skywatch/store"
	"skywatch/sync/hydrate"
)

// scan is a run over Jetstream.
type scan struct {
	*runner.Run
	reading runner.Reading
	since   time.Time // zero to go on from the cursor
	state   store.ScanState
	stream  model.Stream
	images  moderate.ImageMatcher
	finds   *finds
	queue   []store.ScanItem // as it will be stored

	content   model.Content
	fetcher   *hydrate.Fetcher
	downloads []model.Download
}

// Scan makes one run over Jetstream, from since if that is not zero. When ctx ends, the run stops fetching and commits
// what it has. Trouble that does not stop the commit is in the summary.
func Scan(ctx context.Context, settings *config.Settings, since time.Time, log *slog.Logger) (model.Run, error) {
	return runner.Locked(settings, Prepare, func(rules *moderate.Rules) (model.Run, error) {
		s := &scan{Run: runner.New(ctx, "scan", settings, rules, log), since: since, images: rules.ImageMatcher()}
		err := s.Finish(run.InOrder(
			func() error { return s.Open(s.load) },
			s.read,          // events up to the start of the run, through the text rules
			s.lookUpHandles, // those that the events did not carry
			s.hash,          // new and queued images, through the image rules
			s.commit,        // what matched or was sampled, and the actions that follow, in one transaction
			s.Act,
			s.Sweep,
		))
		return s.Summary, err
	})
}

// Prepare reads the rules, and reports what in them or in the settings would stop a scan before it began.
func Prepare(settings *config.Settings) (*moderate.Rules, error) {
	if settings.JetstreamURL == "" {
		return nil, config.Errorf("no Jetstream is set: pass --jetstream-url jetstream2.us-east.bsky.network, or set JETSTREAM_URL")
	}
	rules, err := runner.LoadRules(settings)
	if err == nil && !rules.CanScan() && settings.SampleRate == 0 {
		rules.Warnings = append(rules.Warnings, "scan has nothing to look for: put rules in "+settings.RulesDir+", or set SAMPLE_RATE")
	}
	return rules, err
}

func (s *scan) load(tx *store.Tx) (err error) {
	services := &service.Pool{Client: s.Client, Report: s.Report, Patience: s.Settings.Patience()}
	s.fetcher = &hydrate.Fetcher{Settings: s.Settings, Client: s.Client, Report: s.Report, Meter: &run.Meter{}, Services: services}
	s.stream = s.Known.At(s.Settings.JetstreamURL)
	if s.reading, err = s.lastReading(tx); err != nil {
		return err
	}
	s.state, err = tx.ScanState()
	return err
}

// lastReading is how the last sync left the labelers. A scan reads no labels itself.
func (s *scan) lastReading(tx *store.Tx) (reading runner.Reading, err error) {
	urls := slices.Clone(s.Settings.StreamURLs)
	for _, name := range s.Settings.Labelers {
		urls = append(urls, s.Known.LastResolved(name).URL)
	}
	for _, stream := range s.Known {
		if slices.Contains(urls, stream.URL) || len(urls) == 0 && stream.Src != "" {
			reading.Streams, reading.Behind = append(reading.Streams, stream), reading.Behind || !stream.Settled
		}
	}
	if !s.Settings.VerifySignatures {
		return reading, nil
	}
	unchecked, err := tx.UncheckedLabels(1) // a followed labeler's, if there is one
	for _, label := range unchecked {
		reading.Unchecked = label.Src == s.Settings.LabelerDID || reading.Streams.Include(label.Src)
	}
	return reading, err
}

func (s *scan) commit() error {
	return s.DB.Write(s.Grace, func(tx *store.Tx) error {
		return run.InOrder(
			func() (err error) {
				s.Summary.Erased, err = tx.SaveScan(s.content, s.finds.scanned(s.queue))
				return err
			},
			func() error { return tx.SaveProgress(nil, s.downloads) },
			func() error { return tx.SaveStreams([]model.Stream{s.stream}) },
			func() error { return s.Plan(tx, s.reading) },
			func() error { return s.SaveRun(tx) },
		)
	})
}
