package sync

import (
	"skywatch/internal/config"
	"skywatch/moderate"
)

// Commands is the runs that the settings ask for, in the order of a schedule's turn.
func Commands(settings *config.Settings) (commands []string) {
	if len(settings.StreamURLs)+len(settings.Labelers) > 0 || settings.JetstreamURL == "" {
		commands = append(commands, "sync")
	}
	if settings.JetstreamURL != "" {
		commands = append(commands, "scan")
	}
	return commands
}

// Check reports what in the settings and rules would stop those runs before they began.
func Check(settings *config.Settings) (err error) {
	if Commands(settings)[0] == "sync" {
		_, err = prepareSync(settings)
	} else {
		_, err = prepareScan(settings)
	}
	return err
}

func prepareSync(settings *config.Settings) (*moderate.Rules, error) {
	if len(settings.StreamURLs)+len(settings.Labelers) == 0 {
		return nil, config.Errorf("no labeler is set: pass --labeler skywatch.blue, or set LABELER or WSS_URL")
	}
	return loadRules(settings)
}

func loadRules(settings *config.Settings) (*moderate.Rules, error) {
	rules, err := moderate.Load(settings)
	if err != nil {
		return nil, err
	}
	return rules, rules.CheckAccounts()
}

func prepareScan(settings *config.Settings) (*moderate.Rules, error) {
	if settings.JetstreamURL == "" {
		return nil, config.Errorf("no Jetstream is set: pass --jetstream-url jetstream2.us-east.bsky.network, or set JETSTREAM_URL")
	}
	rules, err := loadRules(settings)
	if err == nil && !rules.CanScan() && settings.SampleRate == 0 {
		rules.Warnings = append(rules.Warnings, "scan has nothing to look for: put rules in "+settings.RulesDir+", or set SAMPLE_RATE")
	}
	return rules, err
}
