package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"skywatch/internal/config"
	"skywatch/internal/text"
	"skywatch/screen"
)

type helpCommand struct {
	Words []string `arg:"" optional:"" name:"command" help:"A command, or the word settings."`
}

func (c *helpCommand) Run(a *app, parsed *kong.Context) error {
	if slices.Equal(c.Words, []string{"settings"}) {
		newHelpPage(a.screen.Out).settings(parsed.Model.Node)
		return nil
	}
	node := parsed.Model.Node
	for _, word := range c.Words {
		at := slices.IndexFunc(node.Children, func(child *kong.Node) bool { return child.Name == word })
		if at < 0 {
			return config.Errorf("there is no command %s: `skywatch help` lists them", text.Excerpt(strings.Join(c.Words, " ")))
		}
		node = node.Children[at]
	}
	newHelpPage(a.screen.Out).command(parsed.Model.Node, node)
	return nil
}

// printHelp answers --help.
func printHelp(_ kong.HelpOptions, parsed *kong.Context) error {
	newHelpPage(parsed.Stdout).command(parsed.Model.Node, cmp.Or(parsed.Selected(), parsed.Model.Node))
	return nil
}

// helpPage writes help, wrapped for the terminal.
type helpPage struct {
	io.Writer
	width int
}

func newHelpPage(out io.Writer) helpPage {
	return helpPage{out, min(cmp.Or(screen.TerminalWidth(), screen.UsualWidth), 100)}
}

// command shows the examples first, then the command's own flags, and of the settings that it uses mostly the names.
func (p helpPage) command(root, node *kong.Node) {
	usage := strings.Fields("skywatch " + node.Path())
	for _, argument := range node.Positional {
		usage = append(usage, argument.Summary())
	}
	if len(node.Children) > 0 {
		usage = append(usage, "<command>")
	}
	p.prose("", "Usage: "+strings.Join(usage, " ")+" [flags]")
	fmt.Fprintln(p)
	p.prose("", node.Help)
	fmt.Fprint(p, "\nExamples:\n")
	guide := guides[node.Path()]
	for _, example := range guide.examples {
		fmt.Fprintf(p, "  # %s\n  skywatch %s\n", example[0], example[1])
	}

	var commands, arguments [][2]string
	for _, child := range node.Children {
		commands = append(commands, [2]string{child.Name, child.Help})
	}
	for _, argument := range node.Positional {
		arguments = append(arguments, [2]string{argument.Summary(), argument.Help})
	}
	p.section("Commands:", commands)
	p.section("Arguments:", arguments)
	own, settings := flagsOf(root, node, guide)
	p.section("Flags:", describeFlags(own))
	if len(settings) > 0 {
		fmt.Fprintln(p)
		p.prose("", "Settings, which can also go in .env (`skywatch help settings` explains them):")
		p.prose("  ", strings.Join(settings, " "))
	} else if node == root {
		fmt.Fprintln(p)
		p.prose("", "`skywatch help sync` explains one command, and `skywatch help settings` the settings.")
	}
}

// flagsOf returns the flags to describe, and the names of the other settings that the command uses.
func flagsOf(root, node *kong.Node, guide guide) (own []*kong.Flag, settings []string) {
	if node != root {
		own = slices.Clone(cmp.Or(node.DefaultCmd, node).Flags)
	}
	topics := topicsOf(node)
	for _, flag := range root.Flags {
		switch {
		case flag.Group == nil && (node == root || flag.Name == "json"), slices.Contains(guide.settings, flag.Name):
			own = append(own, flag)
		case flag.Name == "env-file" && len(topics) > 0,
			flag.Group != nil && slices.Contains(topics, config.Topic(flag.Group.Key)):
			settings = append(settings, "--"+flag.Name)
		}
	}
	return own, settings
}

func describeFlags(flags []*kong.Flag) (rows [][2]string) {
	for _, flag := range flags {
		help := flag.Help
		if flag.Default != "" {
			help += " Default: " + flag.Default
		}
		name := "--" + flag.Name
		if flag.Short != 0 {
			name = "-" + string(flag.Short) + ", " + name
		}
		if !flag.IsBool() {
			name += " " + cmp.Or(flag.PlaceHolder, "VALUE")
		}
		rows = append(rows, [2]string{name, help})
	}
	return rows
}

func (p helpPage) settings(root *kong.Node) {
	p.prose("", "Each setting is a flag, a variable in the environment, or a line in .env: "+
		"--db-path FILE is DB_PATH=FILE. "+
		"A flag wins over the environment, and the environment over .env. BSKY_PASSWORD has no flag.")
	var topics []string
	byTopic := map[string][]*kong.Flag{}
	for _, flag := range root.Flags {
		if flag.Group != nil {
			topics, byTopic[flag.Group.Key] = append(topics, flag.Group.Key), append(byTopic[flag.Group.Key], flag)
		}
	}
	for _, topic := range slices.Compact(topics) {
		p.section(topic+" settings:", describeFlags(byTopic[topic]))
	}
}

func (p helpPage) prose(indent, content string) {
	for _, line := range text.Wrap(content, p.width-len(indent)) {
		fmt.Fprintln(p, indent+line)
	}
}

func (p helpPage) section(title string, rows [][2]string) {
	if len(rows) == 0 {
		return
	}
	nameWidth := 0
	for _, row := range rows {
		nameWidth = max(nameWidth, len(row[0]))
	}
	fmt.Fprint(p, "\n"+title+"\n")
	for _, row := range rows {
		name := row[0]
		for _, line := range text.Wrap(row[1], max(p.width-nameWidth-4, screen.LeastProse)) {
			fmt.Fprintf(p, "  %s  %s\n", screen.Pad(name, nameWidth), line)
			name = ""
		}
	}
}
