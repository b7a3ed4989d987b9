// Skywatch captures the labels of Bluesky moderation services, and the content behind them, in DuckDB.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"skywatch/internal/config"
	"skywatch/store"
)

type commands struct {
	Sync     syncCommand     `cmd:"" help:"Capture new labels and their content, commit, and exit."`
	Labelers labelersCommand `cmd:"" help:"List the network's labelers, or show what one labels."`
	Demo     demoCommand     `cmd:"" help:"Try sync against a small harmless network inside this process."`
	Schedule scheduleCommand `cmd:"" help:"Run sync now and on SCHEDULE, and serve /metrics and /health."`
	Status   statusCommand   `cmd:"" help:"Show cursors, the queue, recent runs and the last error."`
	Query    queryCommand    `cmd:"" help:"Run read-only SQL on the database."`
	Hash     hashCommand     `cmd:"" help:"Print the SHA-256 and perceptual hashes of image files."`
	Similar  similarCommand  `cmd:"" help:"List captured posts and profiles with a near-duplicate of a picture."`
	Actions  actionsCommand  `cmd:"" help:"Show, retry, cancel or undo the actions that rules have planned."`
	Scan     scanCommand     `cmd:"" help:"Apply text and image rules to the whole network, from Jetstream."`
	Check    checkCommand    `cmd:"" help:"Try the text rules on a text, or on the captured posts. Sends nothing."`
	Export   exportCommand   `cmd:"" help:"Write a training set with train, validation and test splits."`
	Report   reportCommand   `cmd:"" help:"Write a one-page HTML report."`
	Forget   forgetCommand   `cmd:"" help:"Erase an account's or a record's content for good."`
	Compact  compactCommand  `cmd:"" help:"Rewrite the database without its free pages."`
	Import   importCommand   `cmd:"" help:"Take over a skywatch-tail database."`

	Version kong.VersionFlag `help:"Print the version."`
	EnvFile string           `help:"Read settings from this file instead of ./.env." placeholder:"FILE"`
	JSON    bool             `help:"Print results as JSON."`
}

// app is what every command gets.
type app struct {
	ctx      context.Context // ends on SIGINT or SIGTERM
	settings *config.Settings
	json     bool
	stdout   io.Writer
	width    int // of the terminal that stdout is; zero if it is none
	log      *slog.Logger
	flags    settingFlags
	// globalArgs and environ start another run with the same settings.
	globalArgs, environ []string
}

func (a *app) db() store.DB { return store.DB{Path: a.settings.DBPath, LockWait: a.settings.LockWait} }

func main() {
	signal.Ignore(syscall.SIGXFSZ) // a limit on file size is then an error, also on DuckDB's own threads
	os.Exit(execute(os.Args[1:]))
}

func execute(args []string) int {
	var cli commands
	flags := newSettingFlags()
	parser := kong.Must(&cli, kong.Name("skywatch"), kong.Embed(flags.target()), kong.Help(printHelp),
		kong.Vars{"version": versionLine()},
		kong.Description("Capture a Bluesky labeler's labels, and the content behind them, in DuckDB."),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 120}))
	if len(args) == 0 {
		args = []string{"--help"}
	}
	for i, arg := range args {
		if strings.HasPrefix(arg, "-- ") { // SQL that begins with a comment is no flag
			args[i] = " " + arg
		}
	}
	command, err := parser.Parse(args)
	if err != nil {
		fmt.Fprintf(os.Stderr, "skywatch: %v\nSee skywatch --help.\n", err)
		return exitUsage
	}
	a := &app{flags: flags, json: cli.JSON, stdout: os.Stdout, width: terminalWidth(), log: newLogger(os.Stderr, slog.LevelInfo)}
	a.environ, a.globalArgs = os.Environ(), append(flags.args(), "--env-file="+cli.EnvFile, fmt.Sprint("--json=", cli.JSON))
	if a.settings, err = loadSettings(command, flags, cli.EnvFile); err == nil {
		a.log = newLogger(os.Stderr, a.settings.LogLevel)
		a.ctx = untilSignal(a.log)
		if os.Getenv(scheduledEnv) != "" {
			a.ctx = untilEOF(a.ctx, os.Stdin)
		} else {
			for _, note := range a.settings.Notes {
				a.log.Warn(note)
			}
		}
		if err = checkDryRun(command, flags); err == nil {
			err = command.Run(a)
		}
	}
	if _, told := errors.AsType[exitStatus](err); err != nil && !told {
		logError(a.log, err)
	}
	return exitCode(err)
}

// untilSignal ends the context on the first signal, and the process on the second.
func untilSignal(log *slog.Logger) context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		log.Info("stopping; a second signal quits at once")
		cancel()
		os.Exit(128 + int((<-signals).(syscall.Signal)))
	}()
	return ctx
}

func untilEOF(ctx context.Context, in io.Reader) context.Context {
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		_, _ = io.Copy(io.Discard, in)
		cancel()
	}()
	return ctx
}
