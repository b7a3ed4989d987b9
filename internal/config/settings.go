// Package config turns flags, the environment and a .env file into checked settings.
package config

import (
	"log/slog"
	"net/http"
	"slices"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"github.com/robfig/cron/v3"

	"skywatch/internal/model"
)

// Settings are the values of docs/settings.md, parsed.
type Settings struct {
	model.Following
	CaptureLabels    []string // sorted; empty means all
	VerifySignatures bool
	CaptureContext   bool

	DBPath      string
	LockWait    time.Duration
	MaxLabels   int
	MaxDuration time.Duration
	LogLevel    slog.Level

	RateLimit          Rate
	DirectoryRateLimit Rate
	AppViewURL         string
	PLCURL             string
	RelayURL           string
	AllowPrivateHosts  bool

	HydrateBlobs     bool
	NeverFetchLabels []string
	BlobStorageType  string
	BlobStoragePath  string
	S3Bucket         string
	S3Region         string
	S3Endpoint       string

	JetstreamURL string
	SampleRate   float64
	MaxScanQueue int

	Schedule    cron.Schedule
	MetricsHost string
	MetricsPort int
	MetricsFile string

	Handle                string // or whatever else the account logs in with
	Password              Secret
	PDS                   string
	ListOwner, OwnLabeler syntax.AtIdentifier // DID and LABELER_DID

	ApplyActions                                       bool
	DryRun                                             bool
	ReportType                                         string
	ListsFile, TrackedLabelsFile, RulesDir             string
	HammingThreshold                                   int
	MaxDailyLabels, MaxDailyReports, MaxDailyTakedowns int

	// EnvFile is where settings were looked for, whether or not it exists; empty for nowhere.
	EnvFile string
	// AWS holds the AWS_ variables, cleaned, for the SDK, which reads only the environment.
	AWS map[string]Secret
	// Notes are remarks on the settings that stop nothing.
	Notes []string
	// GuardSlips are signs that NEVER_FETCH_LABELS is not what was meant.
	GuardSlips []string
}

// Rate is a token bucket's size and speed. A PerSecond of zero is unlimited.
type Rate struct {
	PerSecond float64
	Burst     int
}

// Secret is a string that does not print.
type Secret string

func (Secret) String() string { return "[secret]" }

// MarshalText keeps a secret out of JSON and logs.
func (s Secret) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// Topic groups settings in help texts.
type Topic string

// The topics.
const (
	General    Topic = "General"
	Labels     Topic = "Label"
	Network    Topic = "Network"
	Blobs      Topic = "Blob"
	Scheduling Topic = "Schedule"
	Actions    Topic = "Action"
	Rules      Topic = "Rule"
	Scanning   Topic = "Scan"
)

// Definition describes one setting.
type Definition struct {
	Name    string
	Default string
	Topic   Topic
	Help    string
	Value
}

// Value parses a setting into its field.
type Value struct {
	Placeholder string // empty for a switch
	Secret      bool   // never a flag, never quoted in an error
	set         func(string) error
}

// Definitions lists every setting.
func Definitions() []Definition { return new(Settings).definitions() }

func (s *Settings) definitions() []Definition {
	return []Definition{
		{"DB_PATH", "./data/skywatch.duckdb", General, "The DuckDB file.", into(&s.DBPath, "FILE", parseDBPath)},
		{
			"LOCK_WAIT", "30s", General, "How long to wait for a database that someone else holds.",
			into(&s.LockWait, "TIME", durationFrom(0)),
		},
		{"LOG_LEVEL", "info", General, "debug, info, warn, error or silent.", into(&s.LogLevel, "LEVEL", parseLevel)},
		{
			"METRICS_FILE", "", General, "Write Prometheus metrics to this file after each run.",
			into(&s.MetricsFile, "FILE", parsePath),
		},

		{
			"WSS_URL", "", Labels, "Label stream URLs or hosts, comma-separated.",
			into(&s.StreamURLs, "URL", listOf(ParseLabelStream)),
		},
		{
			"LABELER", "", Labels, "Labelers' handles or DIDs, comma-separated.",
			into(&s.Labelers, "NAME", listOf(model.ParseAccount)),
		},
		{
			"CAPTURE_LABELS", "", Labels, "Label values to keep, comma-separated; all by default.",
			into(&s.CaptureLabels, "LIST", parseLabelValues),
		},
		{"MAX_LABELS", "100000", Labels, "Most labels to take in one run.", into(&s.MaxLabels, "N", intIn(1, 10_000_000))},
		{
			"VERIFY_SIGNATURES", "true", Labels, "Check each label against its labeler's key.",
			into(&s.VerifySignatures, "", ParseBool),
		},
		{
			"CAPTURE_CONTEXT", "true", Labels, "Also capture the posts that labeled posts answer or quote.",
			into(&s.CaptureContext, "", ParseBool),
		},

		{
			"MAX_DURATION", "4m", Network, "Time budget of a whole run.",
			into(&s.MaxDuration, "TIME", durationFrom(100*time.Millisecond)),
		},
		{
			"RATE_LIMIT", "", Network, "Requests a second per host; 0 is unlimited. By default 8.5, after a burst of 300.",
			into(&s.RateLimit, "N", parseRate),
		},
		{
			"DIRECTORY_RATE_LIMIT", "", Network, "Requests a second to PLC_URL; 0 is unlimited. By default 50, " +
				"or RATE_LIMIT if you set that.", into(&s.DirectoryRateLimit, "N", parseRate),
		},
		{
			"APPVIEW_URL", "https://public.api.bsky.app", Network, "The AppView that serves posts and profiles.",
			into(&s.AppViewURL, "URL", ParseService),
		},
		{
			"PLC_URL", "https://plc.directory", Network, "The directory of did:plc identities.",
			into(&s.PLCURL, "URL", ParseService),
		},
		{
			"RELAY_URL", "https://bsky.network", Network, "The relay that `skywatch labelers` asks for its list.",
			into(&s.RelayURL, "URL", ParseService),
		},
		{
			"ALLOW_PRIVATE_HOSTS", "false", Network, "Let hosts named by DID documents and redirects be private or plain HTTP.",
			into(&s.AllowPrivateHosts, "", ParseBool),
		},

		{
			"HYDRATE_BLOBS", "false", Blobs, "Store images and videos. Otherwise images are hashed in memory and never written.",
			into(&s.HydrateBlobs, "", ParseBool),
		},
		{
			"NEVER_FETCH_LABELS", "", Blobs, "Never download images or videos of posts and accounts with these labels.",
			into(&s.NeverFetchLabels, "LIST", parseLabelValues),
		},
		{"BLOB_STORAGE_TYPE", "local", Blobs, "local or s3.", into(&s.BlobStorageType, "TYPE", oneOf("local", "s3"))},
		{
			"BLOB_STORAGE_PATH", "./data/blobs", Blobs, "The folder of local storage.",
			into(&s.BlobStoragePath, "DIR", parsePath),
		},
		{"S3_BUCKET", "", Blobs, "The bucket of s3 storage.", into(&s.S3Bucket, "NAME", parseBucket)},
		{
			"S3_REGION", "us-east-1", Blobs, "The bucket's region; if not set, AWS_REGION counts.",
			into(&s.S3Region, "NAME", parseWord),
		},
		{"S3_ENDPOINT", "", Blobs, "An S3-compatible service; AWS by default.", into(&s.S3Endpoint, "URL", ParseService)},

		{
			"JETSTREAM_URL", "", Scanning, "The Jetstream to scan. Setting it makes schedule scan too.",
			into(&s.JetstreamURL, "URL", parseJetstream),
		},
		{
			"SAMPLE_RATE", "0", Scanning, "The share of unmatched posts to keep, from 0 to 1.",
			into(&s.SampleRate, "N", parseShare),
		},
		{
			"MAX_SCAN_QUEUE", "20000", Scanning, "Most posts that may wait for their images to be checked.",
			into(&s.MaxScanQueue, "N", intIn(0, 1_000_000)),
		},

		{
			"SCHEDULE", "*/5 * * * *", Scheduling, "When to run: a cron expression, or @every 90s.",
			into(&s.Schedule, "CRON", parseSchedule),
		},
		{
			"METRICS_HOST", "127.0.0.1", Scheduling, "The address for /metrics and /health.",
			into(&s.MetricsHost, "HOST", parseListenHost),
		},
		{"METRICS_PORT", "4001", Scheduling, "Their port.", into(&s.MetricsPort, "N", intIn(0, 65535))},

		{
			"BSKY_HANDLE", "", Actions, "The account that writes. Its app password goes in BSKY_PASSWORD.",
			into(&s.Handle, "NAME", parseLogin),
		},
		{"BSKY_PASSWORD", "", Actions, "That account's app password.", secret(&s.Password)},
		{"PDS", "bsky.social", Actions, "Where that account logs in.", into(&s.PDS, "URL", ParseService)},
		{
			"DID", "", Actions, "The account that hosts the lists; by default the one that writes.",
			into(&s.ListOwner, "NAME", model.ParseAccount),
		},
		{
			"LABELER_DID", "", Actions, "Whose Ozone gets the actions; by default the captured labeler.",
			into(&s.OwnLabeler, "NAME", model.ParseAccount),
		},
		{
			"APPLY_ACTIONS", "false", Actions, "Send actions. Otherwise they are only planned.",
			into(&s.ApplyActions, "", ParseBool),
		},
		{
			"DRY_RUN", "false", Actions, "Print what sync or scan would plan, and save and send nothing.",
			into(&s.DryRun, "", ParseBool),
		},
		{
			"REPORT_TYPE", "com.atproto.moderation.defs#reasonOther",
			Actions, "The reason that reports give; the labeler must accept it.", into(&s.ReportType, "TYPE", parseReportType),
		},
		{
			"MAX_DAILY_LABELS", "2000", Actions, "Most labels to send in 24 hours.", into(&s.MaxDailyLabels, "N", intIn(0, 1e9)),
		},
		{
			"MAX_DAILY_REPORTS", "10000", Actions, "Most reports and comments to send in 24 hours.",
			into(&s.MaxDailyReports, "N", intIn(0, 1e9)),
		},
		{
			"MAX_DAILY_TAKEDOWNS", "200", Actions, "Most takedowns to send in 24 hours.",
			into(&s.MaxDailyTakedowns, "N", intIn(0, 1e9)),
		},

		{"LISTS_FILE", "lists.json", Rules, "Which labels feed which lists.", into(&s.ListsFile, "FILE", parsePath)},
		{
			"TRACKED_LABELS_FILE", "tracked-labels.json", Rules, "Thresholds for repeat offenders.",
			into(&s.TrackedLabelsFile, "FILE", parsePath),
		},
		{
			"RULES_DIR", "rules", Rules, "The folder of image and text rules, and of allow.json.",
			into(&s.RulesDir, "DIR", parsePath),
		},
		{
			"PHASH_HAMMING_THRESHOLD", "3", Rules, "How many bits a picture's hash may differ by, " +
				"in ahash and phash rules that do not say.", into(&s.HammingThreshold, "N", intIn(0, 31)),
		},
	}
}

func secret(field *Secret) Value {
	value := into(field, "TEXT", func(raw string) (Secret, error) { return Secret(raw), nil })
	value.Secret = true
	return value
}

func into[T any](field *T, placeholder string, parse func(string) (T, error)) Value {
	return Value{Placeholder: placeholder, set: func(raw string) (err error) {
		*field, err = parse(raw)
		return err
	}}
}

// KeptLabels is the values to capture, or none for all. A label that forbids downloads is of no use unless it is kept.
func (s *Settings) KeptLabels() []string {
	if len(s.CaptureLabels) == 0 {
		return nil
	}
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(s.CaptureLabels, s.NeverFetchLabels))))
}

// Patience is how long a server may stay silent. It shrinks with the time budget, so that a short run still tells a
// stalled server from a spent budget.
func (s *Settings) Patience() time.Duration {
	return min(max(s.MaxDuration/12, time.Second), 15*time.Second)
}

// HTTP2 pings a connection that has gone silent, and drops it in time for its requests to be made again on a new one.
func HTTP2(patience time.Duration) *http.HTTP2Config {
	wait := max(patience/5, 400*time.Millisecond)
	return &http.HTTP2Config{SendPingTimeout: wait, PingTimeout: wait}
}
