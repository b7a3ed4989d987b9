package monitor

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/common/expfmt"

	"skywatch/internal/atomicfile"
	"skywatch/internal/model"
)

// metrics is a collector of values that are already known. Counters come from the database, so they survive restarts.
type metrics []prometheus.Metric

func (metrics) Describe(chan<- *prometheus.Desc) {}

func (m metrics) Collect(out chan<- prometheus.Metric) {
	for _, metric := range m {
		out <- metric
	}
}

// add takes labels as names and values in turn.
func (m *metrics) add(kind prometheus.ValueType, name, help string, value float64, labels ...string) {
	var names, values []string
	for pair := range slices.Chunk(labels, 2) {
		names, values = append(names, pair[0]), append(values, pair[1])
	}
	*m = append(*m, prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, names, nil), kind, value, values...))
}

func (m *metrics) gauge(name, help string, value float64, labels ...string) {
	m.add(prometheus.GaugeValue, name, help, value, labels...)
}

func (m *metrics) counter(name, help string, value int, labels ...string) {
	m.add(prometheus.CounterValue, name, help, float64(value), labels...)
}

func (m *metrics) runs(s Status) {
	counts := slices.Concat(s.Committed, s.Uncommitted)
	var commands []string
	for _, count := range counts {
		m.counter("skywatch_runs_total", "Runs, by how they ended.", count.Runs, "command", count.Command, "outcome",
			string(count.Outcome))
		if !slices.Contains(commands, count.Command) {
			commands = append(commands, count.Command)
		}
	}
	for _, command := range commands {
		m.gauge("skywatch_last_success_timestamp_seconds", "When a run last ended well; 0 if none has.",
			unix(s.LastSuccess(command)), "command", command)
		last := s.LastRun(command)
		if last == nil {
			continue
		}
		m.gauge("skywatch_last_run_timestamp_seconds", "When the last run began.", unix(last.StartedAt), "command", command)
		m.gauge("skywatch_last_run_duration_seconds", "How long the last run took.", last.Seconds, "command", command)
		for _, outcome := range []model.Outcome{model.RunOK, model.RunDegraded, model.RunReset, model.RunFailed,
			model.RunBusy} {
			m.gauge("skywatch_last_run_outcome", "1 for the way that the last run ended.",
				one(last.Outcome == outcome), "command", command, "outcome", string(outcome))
		}
	}
}

func (m *metrics) capture(s Status) {
	for _, stream := range s.Streams {
		m.gauge("skywatch_cursor", "The stored cursor.", float64(stream.Cursor), "stream", stream.URL)
		m.gauge("skywatch_caught_up", "1 if the last run read the stream to its end.", one(stream.CaughtUp), "stream",
			stream.URL)
		m.gauge("skywatch_newest_label_timestamp_seconds", "The time of the newest label read.",
			unix(stream.NewestLabelAt), "stream", stream.URL)
	}
	m.gauge("skywatch_backlog", "Work that is queued.", float64(s.Queue.Queued), "queue", "subjects")
	m.gauge("skywatch_backlog", "Work that is queued.", float64(s.Queue.QueuedBlobs), "queue", "blobs")
	m.gauge("skywatch_backlog", "Work that is queued.", float64(s.Queue.QueuedEvents), "queue", "scan")
	m.counter("skywatch_scan_events_total", "Jetstream events read.", s.Totals.Events)
	m.counter("skywatch_scan_matched_total", "Posts, handles and profiles that matched.", s.Totals.Matched)
	m.counter("skywatch_scan_dropped_total", "Events whose images or handles were never checked.", s.Totals.Dropped)
	m.counter("skywatch_scan_timeouts_total", "Texts that a slow pattern left untested.", s.Totals.Timeouts)
	m.counter("skywatch_scan_gap_seconds_total", "Time that fell out of Jetstream's replay window.", s.Totals.GapSeconds)
	m.counter("skywatch_labels_total", "Labels stored.", s.Totals.Labels)
	m.counter("skywatch_invalid_signatures_total", "Labels with an invalid signature.", s.Totals.InvalidSignatures)
	m.counter("skywatch_malformed_total", "Labels, frames and events that could not be read.", s.Totals.Malformed)
	m.counter("skywatch_posts_total", "Posts captured.", s.Totals.Posts)
	m.counter("skywatch_profiles_total", "Profiles fetched.", s.Totals.Profiles)
	m.counter("skywatch_images_total", "Images hashed.", s.Totals.Images)
	m.counter("skywatch_gone_total", "Subjects found gone.", s.Totals.Gone)
	m.counter("skywatch_given_up_total", "Subjects given up.", s.Totals.Failed)
}

// moderation keeps the names that skywatch-automod's dashboards use.
func (m *metrics) moderation(s Status) {
	m.gauge("skywatch_outbox_depth", "Actions that wait to be sent.", float64(s.Actions(model.Planned, model.Sending)))
	for _, f := range s.Moderation {
		switch f.Name {
		case "actions":
			m.gauge("skywatch_actions", "Actions, by state.", float64(f.Value), "state", f.Labels[0])
		case "posts_tracked":
			m.counter("posts_tracked_total", "Posts counted toward a threshold.", f.Value, "label_type", f.Labels[0])
		case "thresholds_met":
			m.counter("thresholds_met_total", "Accounts that met a threshold.", f.Value, "label_type",
				f.Labels[0], "account_label", f.Labels[1])
		case "account_actions":
			m.counter("account_actions_triggered_total", "Tries to act on an account.", f.Value,
				"action_type", f.Labels[0], "label_type", f.Labels[1], "success", f.Labels[2])
		}
	}
}

func unix(t time.Time) float64 {
	if t.IsZero() {
		return 0
	}
	return float64(t.UnixMilli()) / 1000
}

func one(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// writeMetrics writes the status in Prometheus's text format.
func writeMetrics(out io.Writer, status Status) error {
	var m metrics
	m.runs(status)
	m.capture(status)
	m.moderation(status)
	registry := prometheus.NewRegistry()
	registry.MustRegister(m)
	families, err := registry.Gather()
	for i := 0; i < len(families) && err == nil; i++ {
		_, err = expfmt.MetricFamilyToText(out, families[i])
	}
	return err
}

func writeMetricsFile(path string, status Status) error {
	if path == "" {
		return nil
	}
	var text bytes.Buffer
	err := writeMetrics(&text, status)
	if err == nil {
		_ = os.MkdirAll(filepath.Dir(path), 0o755) // the write names what is wrong
		err = atomicfile.Write(path, text.Bytes(), 0o644)
	}
	if err != nil {
		return fmt.Errorf("write METRICS_FILE: %w", err)
	}
	return nil
}
