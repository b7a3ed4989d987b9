package main

import (
	"log/slog"

	"skywatch/internal/config"
	"skywatch/scan"
	"skywatch/sync"
	"skywatch/wire"
)

// scheduledRuns is the runs that the settings ask for, in the order of a schedule's turn.
func scheduledRuns(settings *config.Settings) (commands []string) {
	if settings.Count() > 0 || settings.JetstreamURL == "" {
		commands = append(commands, "sync")
	}
	if settings.JetstreamURL != "" {
		commands = append(commands, "scan")
	}
	return commands
}

// checkRuns reports what in the settings and rules would stop those runs before they began.
func checkRuns(settings *config.Settings, log *slog.Logger) (err error) {
	if scheduledRuns(settings)[0] == "sync" {
		_, err = sync.Prepare(wire.Sync(settings), log)
	} else {
		_, err = scan.Prepare(wire.Scan(settings), log)
	}
	return err
}
