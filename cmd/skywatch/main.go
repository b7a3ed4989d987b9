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
	"github.com/willabides/kongplete"

	"skywatch/internal/config"
	"skywatch/screen"
	"skywatch/store"
	"skywatch/wire"
)

type commands struct {
	Init       initCommand       `cmd:"" help:"Write a .env file for a labeler, and check that it answers."`
	Labelers   labelersCommand   `cmd:"" help:"List the network's labelers, or show what one labels."`
	Demo       demoCommand       `cmd:"" help:"Try skywatch on a small made-up network."`
	Sync       syncCommand       `cmd:"" help:"Capture new labels and their content, and apply the rules."`
	Scan       scanCommand       `cmd:"" help:"Apply text and image rules to the whole network's new posts."`
	Schedule   scheduleCommand   `cmd:"" help:"Run sync again and again, and serve /metrics and /health."`
	Status     statusCommand     `cmd:"" help:"Show how far each labeler is read, and how the last runs went."`
	Actions    actionsCommand    `cmd:"" help:"Review, retry, cancel or undo what the rules have planned."`
	Check      checkCommand      `cmd:"" help:"Try the text rules on a text, or on the captured posts."`
	Hash       hashCommand       `cmd:"" help:"Print the hashes of image files."`
	Similar    similarCommand    `cmd:"" help:"Find captured posts and profiles that have a picture."`
	Query      queryCommand      `cmd:"" help:"Run read-only SQL on the database."`
	Export     exportCommand     `cmd:"" help:"Write a dataset for training a classifier."`
	Report     reportCommand     `cmd:"" help:"Write a one-page HTML report."`
	Forget     forgetCommand     `cmd:"" help:"Erase an account or a post for good."`
	Compact    compactCommand    `cmd:"" help:"Rewrite the database, so that erased content leaves the file."`
	Import     importCommand     `cmd:"" help:"Take over a skywatch-tail database."`
	Help       helpCommand       `cmd:"" help:"Explain a command, or the settings."`
	About      versionCommand    `cmd:"" name:"version" help:"Print the version."`
	Completion completionCommand `cmd:"" help:"Print what makes the Tab key work in bash, zsh or fish."`

	Version kong.VersionFlag `help:"Print the version."`
	EnvFile string           `help:"Read settings from this file instead of ./.env." placeholder:"FILE"`
	JSON    bool             `help:"Print results as JSON."`
}

// app is what every command gets.
type app struct {
	ctx      context.Context // ends on SIGINT or SIGTERM
	settings *config.Settings
	screen   screen.Screen
	log      *slog.Logger
	flags    settingFlags
	envFile  string // as given
	// globalArgs and environ start another run with the same settings.
	globalArgs, environ []string
}

func (a *app) db() store.DB { return wire.DB(a.settings) }

func main() {
	signal.Ignore(syscall.SIGXFSZ) // a limit on file size is then an error, also on DuckDB's own threads
	os.Exit(execute(os.Args[1:]))
}

func newParser(cli *commands, flags settingFlags) *kong.Kong {
	return kong.Must(cli, kong.Name("skywatch"), kong.Embed(flags.target()), kong.Help(printHelp),
		kong.Vars{"version": versionLine()},
		kong.Description("Capture a Bluesky labeler's labels, and the content behind them, in DuckDB."))
}

// helpFor is the command that explains a command line which could not be read.
func helpFor(err error) string {
	if wrong, ok := errors.AsType[*kong.ParseError](err); ok && wrong.Context != nil && wrong.Context.Selected() != nil {
		return "skywatch help " + wrong.Context.Selected().Path()
	}
	return "skywatch help"
}

func execute(args []string) int {
	var cli commands
	flags := newSettingFlags()
	parser := newParser(&cli, flags)
	if os.Getenv("COMP_LINE") != "" {
		kongplete.Complete(parser)
	}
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
		fmt.Fprintf(os.Stderr, "skywatch: %v\nSee `%s`.\n", err, helpFor(err))
		return exitUsage
	}
	a := &app{
		flags: flags, envFile: cli.EnvFile, log: newLogger(os.Stderr, slog.LevelInfo),
		screen: screen.Screen{Out: os.Stdout, Width: screen.TerminalWidth(), IsJSON: cli.JSON},
	}
	a.environ, a.globalArgs = os.Environ(),
		append(flags.args(), "--env-file="+cli.EnvFile, fmt.Sprint("--json=", cli.JSON))
	if a.settings, err = loadSettings(command, flags, cli.EnvFile); err == nil {
		a.log = newLogger(os.Stderr, a.settings.LogLevel)
		slog.SetDefault(a.log) // for the store, which any command may have upgrade the database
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
	if errors.Is(err, context.Canceled) {
		err = store.ErrStopped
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
