// Package wire turns the settings into each package's own options.
package wire

import (
	"path/filepath"
	"strings"

	"skywatch/fetch"
	"skywatch/internal/config"
	"skywatch/job"
	"skywatch/moderate"
	"skywatch/moderate/outbox"
	"skywatch/moderate/rules"
	"skywatch/monitor"
	"skywatch/scan"
	"skywatch/store"
	"skywatch/store/blob"
	"skywatch/sync"
	"skywatch/sync/drain"
	"skywatch/upkeep"
)

// DB is the database.
func DB(s *config.Settings) store.DB { return store.DB{Path: s.DBPath, LockWait: s.LockWait} }

// Storage is where blobs are kept.
func Storage(s *config.Settings) blob.Storage {
	return blob.Storage{
		IsS3: s.BlobStorageType == "s3", Folder: s.BlobStoragePath, Journal: blob.Journal(s.DBPath + ".storing"),
		Bucket: s.S3Bucket, Region: s.S3Region, Endpoint: s.S3Endpoint, Patience: s.Patience(),
	}
}

// Network is the servers, and how to treat them.
func Network(s *config.Settings) fetch.Options {
	return fetch.Options{
		AppViewURL: s.AppViewURL, PLCURL: s.PLCURL, RelayURL: s.RelayURL, JetstreamURL: s.JetstreamURL,
		RateLimit: s.RateLimit, DirectoryRateLimit: s.DirectoryRateLimit, Patience: s.Patience(),
		AllowPrivateHosts: s.AllowPrivateHosts, ReportType: s.ReportType,
		PDS: s.PDS, Handle: s.Handle, Password: s.Password,
		SessionFile: strings.TrimSuffix(s.DBPath, filepath.Ext(s.DBPath)) + ".session.json",
	}
}

// Monitor is what tells how skywatch is doing.
func Monitor(s *config.Settings) monitor.Monitor {
	return monitor.Monitor{DB: store.DB{Path: s.DBPath}, Storing: s.HydrateBlobs, MetricsFile: s.MetricsFile}
}

// Rules is the rule files.
func Rules(s *config.Settings) rules.Files {
	return rules.Files{
		Lists: s.ListsFile, Thresholds: s.TrackedLabelsFile, Dir: s.RulesDir, EnvFile: s.EnvFile,
		HammingThreshold: s.HammingThreshold, Captured: s.KeptLabels(),
	}
}

func moderation(s *config.Settings) moderate.Options {
	return moderate.Options{
		Files: Rules(s), Following: s.Following, Verify: s.VerifySignatures, CaptureLabels: s.CaptureLabels,
		ListOwner: s.ListOwner, OwnLabeler: s.OwnLabeler, Login: s.Handle, HasPassword: s.Password != "",
		Apply: s.ApplyActions, NeverFetch: s.NeverFetchLabels, GuardSlips: s.GuardSlips,
		Caps: outbox.Caps{Labels: s.MaxDailyLabels, Reports: s.MaxDailyReports, Takedowns: s.MaxDailyTakedowns},
	}
}

func jobOptions(s *config.Settings) job.Options {
	return job.Options{
		DB: DB(s), Storage: Storage(s), Monitor: Monitor(s), Duration: s.MaxDuration, IsDryRun: s.DryRun,
		Queue: store.Due{Storing: s.HydrateBlobs, WithContext: s.CaptureContext, NeverFetch: s.NeverFetchLabels},
	}
}

// Sync is all that a sync needs.
func Sync(s *config.Settings) sync.Setup {
	labels := drain.Options{
		Following: s.Following, Captured: s.KeptLabels(), NeverFetch: s.NeverFetchLabels, MaxLabels: s.MaxLabels,
	}
	return sync.Setup{Job: jobOptions(s), Network: Network(s), Moderation: moderation(s), Labels: labels}
}

// Scan is all that a scan needs.
func Scan(s *config.Settings) scan.Setup {
	return scan.Setup{
		Job: jobOptions(s), Network: Network(s), Moderation: moderation(s),
		SampleRate: s.SampleRate, MaxQueue: s.MaxScanQueue,
	}
}

// Archive is the database and the blobs, between runs.
func Archive(s *config.Settings) upkeep.Archive {
	return upkeep.Archive{
		DB: DB(s), Storage: Storage(s), Network: Network(s), Duration: s.MaxDuration,
		Storing: s.HydrateBlobs, NeverFetch: s.NeverFetchLabels,
	}
}
