// Package scan applies the rules to the whole network. Jetstream's events go in; matches, the posts and profiles
// behind them, and a sample of the other posts come out.
package scan

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/internal/runner"
	"skywatch/moderate"
	"skywatch/moderate/rules"
	"skywatch/store"
)

// scan is a run over Jetstream.
type scan struct {
	*runner.Run
	reading runner.Reading
	since   time.Time // zero to go on from the cursor
	state   store.ScanState
	stream  model.Stream
	images  rules.ImageMatcher
	finds   *finds

	content  model.Content   // what matched or was sampled
	accounts []model.Account // that were looked up
	waiting  []waitingPost
	requeued []store.ScanItem
}

// Scan makes one run over Jetstream, from since if that is not zero. When ctx ends, the run stops fetching and commits
// what it has. An error means that nothing was committed; trouble short of that is in the summary.
func Scan(ctx context.Context, settings *config.Settings, since time.Time, log *slog.Logger) (model.Run, error) {
	set, err := Prepare(settings, log)
	if err != nil {
		return model.Run{}, err
	}
	unlock, err := store.DB{Path: settings.DBPath}.Lock(ctx)
	if err != nil {
		return model.Run{}, err
	}
	defer unlock()
	s := &scan{Run: runner.New(ctx, "scan", settings.MaxDuration, settings, set, log), since: since, images: set.ImageMatcher()}
	s.IsRehearsal = settings.DryRun
	err = s.Finish(run.InOrder(
		func() error { return s.Open(s.load) },
		s.read,          // events up to the start of the run, through the text rules
		s.lookUpHandles, // those that the events did not carry
		s.commit,        // what matched or was sampled, the posts that wait for their images, and the actions that follow
		s.checkImages,   // after delivering those actions: the images, through the image rules, and a second commit
		s.Act,
		s.Sweep,
	))
	return s.Summary, err
}

// Prepare reads the rules, and reports what in them or in the settings would stop a scan before it began.
func Prepare(settings *config.Settings, log *slog.Logger) (*rules.Set, error) {
	if settings.JetstreamURL == "" {
		return nil, config.Errorf("no Jetstream is set: pass --jetstream-url jetstream.us-east.bsky.network, or set JETSTREAM_URL")
	}
	set, err := runner.LoadRules(settings, log)
	if err == nil && !set.CanScan() && settings.SampleRate == 0 {
		set.Warnings = append(set.Warnings, "scan has nothing to look for: put rules in "+config.Absolute(settings.RulesDir)+", or set SAMPLE_RATE")
	}
	return set, err
}

func (s *scan) load(tx *store.Tx) (err error) {
	if s.reading, err = s.lastReading(tx); err != nil {
		return err
	}
	var withdrawable []string
	for _, rule := range s.Moderator.Rules.ContentRules() {
		if rule.Does(model.Unlabel) {
			withdrawable = append(withdrawable, rule.Label)
		}
	}
	s.state, err = tx.ScanState(s.Settings.LabelerDID, withdrawable)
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
			reading.Streams = append(reading.Streams, stream)
		}
	}
	if s.Settings.VerifySignatures {
		reading.Unchecked, err = tx.UncheckedSources()
	}
	return reading, err
}

func (s *scan) commit() error {
	s.waiting = s.stillWaiting()
	queue := slices.Clip(s.requeued)
	for _, post := range s.waiting {
		queue = append(queue, post.ScanItem)
	}
	s.Summary.Posts, s.Summary.Profiles = len(s.content.Posts), len(s.content.Profiles)
	s.drop(s.finds.waiting.dropped+s.finds.identities.dropped, "the queue (MAX_SCAN_QUEUE) was full")
	return s.Commit(s.reading, func(tx *store.Tx) (err error) {
		if s.Summary.Erased, err = tx.SaveScan(s.content, s.finds.scanned(queue), s.Settings.NeverFetchLabels); err != nil {
			return err
		}
		if err := moderate.Hold(tx, s.finds.matcher.Runaways()); err != nil {
			return err
		}
		if err := tx.SaveAccounts(s.accounts); err != nil {
			return err
		}
		for _, earlier := range jetstreams(s.Known) {
			if err := tx.DeleteStream(earlier.URL); err != nil {
				return err
			}
		}
		return tx.SaveStreams([]model.Stream{s.stream})
	})
}
