package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"

	"skywatch/fetch"
	"skywatch/internal/config"
	"skywatch/screen"
	"skywatch/sync/drain"
	"skywatch/wire"
)

type initCommand struct{}

func (*initCommand) topics() []config.Topic { return (*scheduleCommand)(nil).topics() }

// initResult is the output of init --json.
type initResult struct {
	File    string   `json:"file"`
	Streams []string `json:"streams"`
}

func (c *initCommand) Run(a *app) error {
	result := initResult{File: config.Absolute(cmp.Or(a.envFile, ".env"))}
	if _, err := os.Lstat(result.File); err == nil {
		return config.Errorf("%s exists, and is left as it is: edit it, or name another file with --env-file", result.File)
	}
	values, err := c.chooseSettings(a)
	if err != nil {
		return err
	}
	if result.Streams, err = a.checkLabelers(); err != nil {
		return fmt.Errorf("nothing was written: %w", err)
	}
	if err := writeEnvFile(result.File, values); err != nil {
		return err
	} else if a.screen.IsJSON {
		return a.screen.JSON(result)
	}
	_ = a.screen.Say("The labeler answers. Wrote %s.", result.File)
	flag := ""
	if a.envFile != "" {
		flag = fmt.Sprintf(" --env-file %q", a.envFile)
	}
	_, err = fmt.Fprintf(a.screen.Out, `
Next, in this folder:
  skywatch sync --until-caught-up%[1]s   # capture its history; Ctrl-C is safe
  skywatch status%[1]s                   # see how far that has got
Then docs/getting-started.md leads to a first dataset, or a first list.
`, flag)
	return err
}

// chooseSettings takes the flags, and asks for a labeler if they name none.
func (*initCommand) chooseSettings(a *app) (values map[string]string, err error) {
	values = a.flags.values()
	if values["LABELER"]+values["WSS_URL"] == "" {
		if !screen.IsTerminal(os.Stdin) {
			return nil, config.Errorf("name a labeler, as in `skywatch init --labeler skywatch.blue`; " +
				"`skywatch labelers` lists them")
		}
		fmt.Fprintln(os.Stderr, "Which labeler should skywatch follow? `skywatch labelers` lists them.")
		switch answer := a.ask("Its handle or link:"); {
		case answer == "":
			return nil, config.Errorf("no labeler was named, so nothing was written")
		case strings.HasPrefix(answer, "ws://"), strings.HasPrefix(answer, "wss://"):
			values["WSS_URL"] = answer
		default:
			values["LABELER"] = answer
		}
	}
	var flags []config.Assignment
	for name, value := range values {
		flags = append(flags, config.Assignment{Name: name, Value: value})
	}
	a.settings, err = config.Load(config.Sources{Flags: flags, Environ: a.environ})
	return values, err
}

// checkLabelers returns the streams of the labelers in the settings, if all of them answer.
func (a *app) checkLabelers() (streams []string, err error) {
	client := fetch.NewClient(wire.Network(a.settings))
	defer client.Close()
	streams = a.settings.StreamURLs
	for _, name := range a.settings.Labelers {
		_, stream, err := client.ResolveLabeler(a.ctx, name)
		if err != nil {
			return nil, err
		}
		streams = append(streams, stream)
	}
	for i, stream := range streams {
		isTrusted := i < len(a.settings.StreamURLs)
		if err := drain.Check(a.ctx, client, stream, isTrusted, a.settings.Patience()/3); err != nil {
			return nil, fmt.Errorf("the labeler at %s does not answer: try again later, or choose another: %w", stream, err)
		}
	}
	return streams, nil
}

// writeEnvFile makes a file that only its owner can read, because a password may go there.
func writeEnvFile(path string, values map[string]string) error {
	lines := []string{"# Settings for skywatch. `skywatch help settings` lists them all.\n"}
	for _, def := range config.Definitions() {
		if values[def.Name] != "" {
			lines = append(lines, config.EnvLine(def.Name, values[def.Name]))
		}
	}
	lines = append(lines, "\n# To keep lists or to act, give the account that writes, and its app password.\n")
	for _, setting := range [][2]string{{"BSKY_HANDLE", "you.bsky.social"}, {"BSKY_PASSWORD", ""},
		{"APPLY_ACTIONS", "true"}} {
		if values[setting[0]] == "" {
			lines = append(lines, "# "+config.EnvLine(setting[0], setting[1]))
		}
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = file.WriteString(strings.Join(lines, ""))
	return errors.Join(err, file.Close())
}
