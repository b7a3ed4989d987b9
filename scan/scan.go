package scan

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"skywatch/fetch"
	"skywatch/hydrate"
	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/job"
	"skywatch/moderate"
	"skywatch/moderate/rules"
	"skywatch/store"
)

// Setup is all that a scan takes from the settings.
type Setup struct {
	Job        job.Options
	Network    fetch.Options
	Moderation moderate.Options
	SampleRate float64
	MaxQueue   int
}

// scan is a run over Jetstream.
type scan struct {
	setup     Setup
	job       *job.Job
	client    *fetch.Client
	moderator *moderate.Moderator
	since     time.Time // zero to go on from the cursor

	reading moderate.Reading
	state   store.ScanState
	finds   *finds

	content  model.Content   // what matched or was sampled
	accounts []model.Account // that were looked up
	posts    []waitingItem   // that wait for their images
	requeued []store.ScanItem
}

// Scan makes one run over Jetstream, from since if that is not zero. When ctx ends, the run stops fetching and commits
// what it has. An error means that nothing was committed; trouble short of that is in the summary.
func Scan(ctx context.Context, setup Setup, since time.Time, log *slog.Logger) (model.Run, error) {
	set, err := Prepare(setup, log)
	if err != nil {
		return model.Run{}, err
	}
	client := fetch.NewClient(setup.Network)
	defer client.Close()
	j, err := job.Begin(ctx, setup.Job, job.Terms{
		Command: "scan", Lock: setup.Job.DB.Lock, Limits: client,
		Acts: setup.Moderation.Apply && set.Any(), IsRehearsal: setup.Job.IsDryRun,
	}, log)
	if err != nil {
		return model.Run{}, err
	}
	moderator := &moderate.Moderator{Options: setup.Moderation, Job: j, Client: client, Rules: set}
	s := &scan{setup: setup, job: j, client: client, moderator: moderator, since: since}
	return j.Finish(run.InOrder(
		func() error { return moderator.Open(s.load) },
		s.read,          // events up to the start of the run, through the rules that need nothing
		s.lookUpHandles, // those that the events did not carry
		s.commit,        // what matched or was sampled, the items that still wait, and the actions that follow
		s.checkImages,   // after delivering those actions: the images, and a second commit
		moderator.Act,
	))
}

// Prepare reads the rules, and reports what in them or in the settings would stop a scan before it began.
func Prepare(setup Setup, log *slog.Logger) (*rules.Set, error) {
	if setup.Network.JetstreamURL == "" {
		return nil, config.Errorf("no Jetstream is set: pass --jetstream-url jetstream.us-east.bsky.network, " +
			"or set JETSTREAM_URL")
	}
	set, err := setup.Moderation.LoadRules(log)
	if err == nil && !set.CanScan() && setup.SampleRate == 0 {
		folder := config.Absolute(setup.Moderation.Files.Dir)
		set.Warnings = append(set.Warnings, "scan has nothing to look for: put rules in "+folder+", or set SAMPLE_RATE")
	}
	return set, err
}

func (s *scan) load(tx *store.Tx) (err error) {
	if s.reading, err = s.lastReading(tx); err != nil {
		return err
	}
	var withdrawable []string
	for _, rule := range s.moderator.Rules.ContentRules() {
		if rule.Does(model.Unlabel) {
			withdrawable = append(withdrawable, rule.Label)
		}
	}
	s.state, err = tx.ScanState(s.moderator.NamedLabeler(), withdrawable)
	return err
}

// lastReading is how the last sync left the labelers. A scan reads no labels itself.
func (s *scan) lastReading(tx *store.Tx) (reading moderate.Reading, err error) {
	stored, following := s.job.Streams(model.LabelStream), s.setup.Moderation.Following
	reading.Streams, reading.NeverRead = following.Among(stored)
	if following.Count() == 0 {
		reading.Streams = slices.DeleteFunc(stored, func(stream model.Stream) bool { return stream.Src == "" })
	}
	if s.setup.Moderation.Verify {
		reading.Unchecked, err = tx.UncheckedSources()
	}
	return reading, err
}

func (s *scan) read() error {
	s.finds = newFinds(s)
	share := 1.0
	if s.finds.detectors.Fetch() {
		share = 0.5
	}
	return s.job.Read(&eventReader{scan: s, seen: map[uint64]bool{}}, share)
}

func (s *scan) commit() error {
	s.posts = s.finds.stillWaiting(rules.NeedsImages)
	queue := slices.Clip(s.requeued)
	for _, post := range s.posts {
		queue = append(queue, post.ScanItem)
	}
	s.job.Summary.Posts, s.job.Summary.Profiles = len(s.content.Posts), len(s.content.Profiles)
	s.drop(s.finds.queue.dropped, "the queue (MAX_SCAN_QUEUE) was full")
	save := func(tx *store.Tx) (err error) {
		if s.job.Summary.Erased, err = tx.SaveScan(s.content, s.finds.scanned(queue), s.job.Queue.NeverFetch); err != nil {
			return err
		}
		return tx.SaveAccounts(s.accounts)
	}
	return s.moderator.Commit(s.reading, save, moderate.Hold(s.finds.detectors.Tallies()))
}

func (s *scan) pipeline() hydrate.Pipeline {
	return hydrate.Pipeline{Client: s.client, Report: s.job.Report, Crashes: s.job.Crashes}
}
