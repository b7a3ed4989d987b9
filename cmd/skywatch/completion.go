package main

import "fmt"

type completionCommand struct {
	Shell string `arg:"" help:"bash, zsh or fish." enum:"bash,zsh,fish"`
}

// completionScripts have the shell ask skywatch itself, with the line so far in COMP_LINE, so they never go stale.
var completionScripts = map[string]string{
	"bash": "complete -o default -C skywatch skywatch\n",
	"zsh": `(( $+functions[compdef] )) || { autoload -U compinit && compinit }
autoload -U bashcompinit && bashcompinit
complete -o default -C skywatch skywatch
`,
	"fish": `complete -c skywatch -a '(env COMP_LINE=(commandline -cp) skywatch)'
`,
}

func (c *completionCommand) Run(a *app) error {
	_, err := fmt.Fprint(a.screen.Out, completionScripts[c.Shell])
	return err
}
