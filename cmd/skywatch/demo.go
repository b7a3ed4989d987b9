package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"skywatch/internal/config"
	"skywatch/internal/fakenet"
	"skywatch/scan"
	"skywatch/screen"
	"skywatch/sync"
	"skywatch/wire"
)

// demoCommand reads no settings, so it can touch neither the user's database nor the network.
type demoCommand struct {
	Dir string `help:"The folder for the demo's database, which each demo makes anew." default:"skywatch-demo" placeholder:"DIR"`
}

func (c *demoCommand) Run(a *app) (err error) {
	network := fakenet.New()
	defer network.Close()
	network.Populate()
	path := filepath.Join(a.outputPath(c.Dir), "demo.duckdb")
	environ := append(network.Env(), "DB_PATH="+path, "JETSTREAM_URL="+network.Chatter().URL, "SAMPLE_RATE=1")
	if a.settings, err = config.Load(config.Sources{Environ: environ}); err != nil {
		return err
	}
	a.settings.RulesDir = "" // no rules of any kind
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if !a.screen.IsJSON {
		_ = a.screen.Say("Syncing a made-up labeler into %s. Nothing leaves this machine.", path)
		fmt.Fprintln(a.screen.Out)
	}
	summary, err := sync.Sync(a.ctx, wire.Sync(a.settings), sync.Options{}, a.log)
	if err != nil {
		return err
	}
	sample, err := scan.Scan(a.ctx, wire.Scan(a.settings), time.Now().Add(-time.Minute), a.log)
	if err != nil {
		return err
	}
	if err := a.endRun(summary); err != nil || a.screen.IsJSON {
		return err
	}
	fmt.Fprintf(a.screen.Out, "A scan then sampled %s, as negatives for a dataset.\n",
		screen.Plural(sample.Sampled, "ordinary post"))
	for _, sql := range []string{
		`SELECT handle, p.labels, text, (SELECT min(phash) FROM blobs WHERE post_uri = uri) AS phash
		FROM labeled_posts p JOIN profiles USING (did) WHERE len(p.labels) > 0 ORDER BY uri[-13:] LIMIT 5`,
		`SELECT kind, state, reason, count(*) AS subjects FROM subjects WHERE labeled_at IS NOT NULL GROUP BY ALL ORDER BY ALL`,
	} {
		fmt.Fprintln(a.screen.Out)
		if err := (&queryCommand{SQL: sql, Format: "table"}).Run(a); err != nil {
			return err
		}
	}
	_, err = fmt.Fprintf(a.screen.Out, `
Try next (from a checkout, "go run ./cmd/skywatch" stands for "skywatch"):
  skywatch query --db-path %[1]q "FROM active_labels"
  skywatch report --db-path %[1]q report.html
  skywatch export --db-path %[1]q my-dataset
  skywatch sync --labeler skywatch.blue    # a real labeler, into ./data
`, path)
	return err
}
