package sync

import (
	"cmp"
	"context"
	"log/slog"
	"sync"

	"skywatch/fetch"
	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/moderate"
	"skywatch/monitor"
	"skywatch/store"
)

// Limits of one transaction. With the count budget they bound a run's memory; what is over them stays queued.
const (
	maxQueueItems   = 10_000
	maxContentBytes = 32 << 20
	maxLabelBytes   = 64 << 20
	databaseMB      = 96
)

// run is one run's state: what it has gathered for its commit, and its summary.
type run struct {
	budget
	settings *config.Settings
	options  Options
	log      *slog.Logger
	meter    *Meter
	db       store.DB
	client   *fetch.Client
	known    []model.Stream // as stored
	outlook  store.Outlook
	earlier  []model.Label // that earlier runs left unchecked

	streams    []model.Stream // as they will be stored
	behind     bool           // some stream may hold labels that were not read
	labels     store.Labels
	midway     bool // some stream moved on, and has more
	unverified bool // signatures are left that a next run could check
	unchecked  bool // a followed labeler has labels whose signature is still to be checked
	moderator  *moderate.Moderator
	outbox     *moderate.Outbox // nil if nothing is to be sent
	unused     []store.UnusedBlob
	snapshot   monitor.Snapshot

	mu           sync.Mutex // guards what follows while workers are running
	services     map[string]*service
	content      model.Content
	contentBytes int
	subjects     []model.QueuedSubject
	downloads    []model.Download
	summary      model.Run
}

func newRun(ctx context.Context, command string, settings *config.Settings, rules *moderate.Rules, options Options, log *slog.Logger) *run {
	r := &run{
		budget: newBudget(ctx, settings.MaxDuration, settings.ApplyActions && rules.Any()), settings: settings, options: options, log: log,
		db:       store.DB{Path: settings.DBPath, LockWait: settings.LockWait, MemoryMB: databaseMB, Frugal: options.UntilCaughtUp},
		meter:    cmp.Or(options.Meter, &Meter{}),
		services: map[string]*service{},
		summary: model.Run{
			Command: command, StartedAt: model.Now(), Outcome: model.RunOK, Stopped: model.CaughtUp,
			Streams: []model.StreamResult{}, Warnings: []string{}, Errors: []string{},
		},
	}
	r.moderator = &moderate.Moderator{Rules: rules, DB: r.db, Reporter: r, ForcePrune: options.ForcePrune, RereadLists: options.RereadLists}
	for _, warning := range rules.Warnings {
		r.Warn("%s", warning)
	}
	return r
}

// open reads what every run needs, and then what more does. It opens the database for writing although it only reads:
// if a notebook would block the commit, better to know before fetching anything.
func (r *run) open(more func(*store.Tx) error) error {
	return r.db.MigrateAndWrite(r.grace, func(tx *store.Tx) (err error) {
		if r.known, err = tx.Streams(); err != nil {
			return err
		}
		if r.settings.VerifySignatures {
			if r.earlier, err = tx.UncheckedLabels(maxQueueItems); err != nil {
				return err
			}
		}
		hosts, err := tx.Hosts()
		if err != nil {
			return err
		}
		r.connect(hosts)
		return more(tx)
	})
}

func (r *run) connect(hosts []model.Host) {
	r.client = fetch.NewClient(r.settings, hosts)
	r.moderator.Client = r.client
}

func (r *run) close() {
	r.release()
	if r.client != nil {
		r.client.Close()
	}
}

func (r *run) dueNow() store.Due {
	return store.Due{
		DueBy: cmp.Or(r.options.dueBy, model.Now()), RetryFailed: r.options.RetryFailed, Limit: maxQueueItems,
		Storing: r.settings.HydrateBlobs, NeverFetch: r.settings.NeverFetchLabels,
	}
}

// due selects the work of this run.
func (r *run) due() store.Due {
	due := r.dueNow()
	if r.options.RetryNow || r.options.RetryFailed {
		due.DueBy = due.DueBy.AddDate(1, 0, 0)
	}
	return due
}

// locked runs fn while no worker changes the run.
func (r *run) locked(fn func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	fn()
}
