package main

// guide is what a command's help has beyond its flags.
type guide struct {
	examples [][2]string // what it does, and the arguments
	settings []string    // the flags of those that are shown in full
}

var guides = map[string]guide{
	"": {examples: [][2]string{
		{"Try it, with no network and no settings", "demo"},
		{"Set it up for a labeler", "init --labeler skywatch.blue"},
		{"Capture that labeler's whole history", "sync --until-caught-up"},
	}},
	"init": {settings: []string{"labeler", "wss-url", "bsky-handle"}, examples: [][2]string{
		{"Answer a question, and get a .env", "init"},
		{"Write any settings without being asked", "init --labeler skywatch.blue --capture-labels spam,scam"},
	}},
	"labelers": {settings: []string{"relay-url"}, examples: [][2]string{
		{"List them all, the best liked first", "labelers"},
		{"Only those that mention a word", "labelers spoiler"},
		{"See what one labels, and whether it answers", "labelers skywatch.blue"},
	}},
	"demo": {examples: [][2]string{{"Make a small database to play with", "demo"}}},
	"sync": {settings: []string{"labeler", "max-duration", "dry-run"}, examples: [][2]string{
		{"Make one run, of at most four minutes", "sync --labeler skywatch.blue"},
		{"Go on until the whole history is captured", "sync --until-caught-up"},
		{"See what the rules would do", "sync --no-hydrate --dry-run"},
	}},
	"scan": {settings: []string{"jetstream-url", "sample-rate", "dry-run"}, examples: [][2]string{
		{"Try the rules on the last ten minutes", "scan --since 10m --dry-run"},
		{"Also keep one post in a thousand, for a dataset", "scan --sample-rate 0.1%"},
	}},
	"schedule": {settings: []string{"schedule", "metrics-port"}, examples: [][2]string{
		{"Run every five minutes", "schedule"},
		{"Run every hour", "schedule --schedule @hourly"},
	}},
	"status": {examples: [][2]string{
		{"See how things stand", "status"},
		{"Fail unless a run has ended well lately", "status --max-age 15m"},
	}},
	"query": {examples: [][2]string{
		{"Count the labels", `query "SELECT val, count(*) FROM active_labels GROUP BY val"`},
		{"Show a wide row, a value on each line", `query --vertical "FROM posts LIMIT 1"`},
		{"Read the query from a file, and write CSV", "query --format csv - < query.sql"},
	}},
	"hash": {examples: [][2]string{{"Get the hashes for an image rule", "hash picture.jpg"}}},
	"similar": {examples: [][2]string{
		{"Find who posted this picture", "similar picture.jpg"},
		{"Look up a hash from the report", "similar d0d3290ef02f8f9a"},
	}},
	"actions": {examples: [][2]string{
		{"Review what waits to be sent", "actions --state planned"},
		{"See what was done about one account", "actions --subject @someone.bsky.social"},
		{"Take back all that a rule did", "actions undo --rule free-kettles"},
	}},
	"actions list": {examples: [][2]string{{"Review what waits to be sent", "actions list --state planned"}}},
	"actions retry": {examples: [][2]string{{"Try two actions again", "actions retry 12 13"},
		{"Try all that failed", "actions retry --all"}}},
	"actions cancel": {examples: [][2]string{{"Stop two actions", "actions cancel 12 13"},
		{"Stop all that wait", "actions cancel --all"}}},
	"actions undo": {examples: [][2]string{{"Take back one action", "actions undo 12"},
		{"Take back all that a rule did", "actions undo --rule free-kettles"}}},
	"check": {examples: [][2]string{
		{"See which rules match a text", `check "Free kettles!"`},
		{"Score each rule against the captured labels", "check --captured"},
	}},
	"export": {examples: [][2]string{
		{"Write everything as Parquet", "export my-dataset"},
		{"One label, with the others as negatives", "export rude-posts --labels rude --keep-others --format jsonl"},
		{"Only one labeler's labels", "export my-dataset --labeler skywatch.blue"},
	}},
	"report": {examples: [][2]string{{"Write the page", "report report.html"}}},
	"forget": {examples: [][2]string{
		{"Erase an account, with all that it posts", "forget @someone.bsky.social"},
		{"Erase one post", "forget https://bsky.app/profile/someone.bsky.social/post/3k2a"},
		{"Erase what its authors have deleted", "forget --gone"},
	}},
	"compact": {examples: [][2]string{{"Clear out what forget has erased", "compact"}}},
	"import":  {examples: [][2]string{{"Take over its labels, posts and hashes", "import data/tail.duckdb"}}},
	"help": {examples: [][2]string{{"Read about one command", "help sync"},
		{"Read about every setting", "help settings"}}},
	"version": {examples: [][2]string{{"Say which build this is", "version"}}},
	"completion": {examples: [][2]string{
		{"For bash", "completion bash >> ~/.bashrc"},
		{"For zsh", "completion zsh >> ~/.zshrc"},
		{"For fish", "completion fish > ~/.config/fish/completions/skywatch.fish"},
	}},
}
