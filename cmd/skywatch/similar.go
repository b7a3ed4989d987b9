package main

import (
	"fmt"
	"strconv"
	"strings"

	"skywatch/hashing"
	"skywatch/internal/config"
	"skywatch/store"
)

type similarCommand struct {
	File      string `arg:"" help:"The picture to look for."`
	Algorithm string `help:"The hash to compare: pdq, phash or ahash." enum:"pdq,phash,ahash" default:"pdq"`
	Distance  *int   `help:"The most bits that may differ. Default: 31 for pdq, 8 for phash, 3 for ahash." placeholder:"N"`
	Limit     int    `help:"The most matches to list." default:"100"`
}

func (*similarCommand) topics() []config.Topic { return []config.Topic{config.General} }

func (c *similarCommand) Run(a *app) error {
	algorithm := hashing.Algorithm(c.Algorithm)
	search := store.Search{Algorithm: c.Algorithm, Distance: algorithm.UsualDistance(), Limit: c.Limit}
	if c.Distance != nil {
		search.Distance = *c.Distance
	}
	if search.Distance < 0 || search.Limit < 1 {
		return config.Errorf("--distance must be 0 or more, and --limit 1 or more")
	}
	_, hashes, err := a.hashFile(c.File)
	if err != nil {
		return err
	}
	if search.Hash = algorithm.Of(hashes); search.Hash == "" {
		return fmt.Errorf("%s is too small for pdq: try --algorithm phash", c.File)
	}
	if hashes.PDQQuality < hashing.MinPDQQuality {
		a.log.Warn("the picture has little detail, so its matches may be unrelated", "pdq_quality", hashes.PDQQuality)
	}
	var matches []store.Match
	err = a.db().Read(a.ctx, func(tx *store.Tx) (err error) {
		matches, err = tx.Similar(search)
		return err
	})
	if err != nil {
		return err
	}
	if a.json {
		return a.printJSON(matches)
	}
	if len(matches) == 0 {
		_, err := fmt.Fprintf(a.stdout, "No captured image is within %d bits by %s.\n", search.Distance, c.Algorithm)
		return err
	}
	var rows [][]string
	for _, m := range matches {
		rows = append(rows, []string{strconv.Itoa(m.Distance), m.Kind, m.URI, strings.Join(m.Labels, ",")})
	}
	return a.printTable([]string{"distance", "kind", "uri", "labels"}, rows)
}
