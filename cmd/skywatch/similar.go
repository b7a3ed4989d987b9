package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/hashing"
	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/screen"
	"skywatch/store"
)

type similarCommand struct {
	Picture   string `arg:"" name:"file|hash" help:"The picture to look for, or its hash."`
	Algorithm string `help:"The hash to compare: pdq, phash or ahash. Default: pdq, but a hash of 16 digits is tried as both of the others." enum:",pdq,phash,ahash" default:"" placeholder:"NAME"`
	Distance  *int   `help:"The most bits that may differ. Default: 31 for pdq, 8 for phash, 3 for ahash." placeholder:"N"`
	Limit     int    `help:"The most matches to list." default:"100" placeholder:"N"`
}

func (*similarCommand) topics() []config.Topic { return []config.Topic{config.General} }

func (c *similarCommand) Run(a *app) error {
	if c.Distance != nil && *c.Distance < 0 || c.Limit < 1 {
		return config.Errorf("--distance must be 0 or more, and --limit 1 or more")
	}
	searches, err := c.searches(a)
	if err != nil {
		return err
	}
	var matches []store.Match
	var names model.Names
	err = a.db().Read(a.ctx, func(tx *store.Tx) (err error) {
		if matches, err = c.find(tx, searches); err == nil {
			names, err = tx.Names(owners(matches))
		}
		return err
	})
	switch {
	case err != nil:
		return err
	case a.screen.IsJSON:
		return a.screen.JSON(matches)
	case len(matches) == 0:
		var limits []string
		for _, search := range searches {
			limits = append(limits, fmt.Sprintf("%d bits by %s", search.Distance, search.Algorithm))
		}
		return a.screen.Say("No captured image is within %s.", strings.Join(limits, ", or "))
	case a.screen.ForPerson():
		return a.printMatches(matches, names)
	}
	var rows [][]string
	for _, m := range matches {
		rows = append(rows, []string{strconv.Itoa(m.Distance), m.Kind, m.URI, strings.Join(m.Labels, ",")})
	}
	return a.screen.Table([]string{"distance", "kind", "uri", "labels"}, rows)
}

// searches takes the argument for a hash only if no file has that name.
func (c *similarCommand) searches(a *app) (searches []store.Search, err error) {
	digits := strings.TrimPrefix(strings.ToLower(strings.TrimSpace(c.Picture)), "0x")
	if _, missing := os.Stat(c.Picture); missing == nil || strings.Trim(digits, "0123456789abcdef") != "" {
		search, err := c.searchForFile(a)
		return []store.Search{search}, err
	}
	for _, algorithm := range []hashing.Algorithm{hashing.PDQ, hashing.Phash, hashing.Ahash} {
		if _, isHash := algorithm.Parse(digits); isHash && (c.Algorithm == "" || c.Algorithm == string(algorithm)) {
			searches = append(searches, c.search(algorithm, digits))
		}
	}
	if len(searches) == 0 {
		return nil, config.Errorf("%s is no file, and as a hash it has the wrong length: pdq has 64 hex digits, "+
			"and phash and ahash have 16", c.Picture)
	}
	return searches, nil
}

func (c *similarCommand) searchForFile(a *app) (store.Search, error) {
	algorithm := cmp.Or(hashing.Algorithm(c.Algorithm), hashing.PDQ)
	_, hashes, err := a.hashFile(c.Picture)
	switch {
	case err != nil:
		return store.Search{}, err
	case algorithm.Of(hashes) == "":
		return store.Search{}, fmt.Errorf("%s is too small for pdq: try --algorithm phash", c.Picture)
	case hashes.PDQQuality < hashing.MinPDQQuality:
		a.log.Warn("the picture has little detail, so its matches may be unrelated", "pdq_quality", hashes.PDQQuality)
	}
	return c.search(algorithm, algorithm.Of(hashes)), nil
}

func (c *similarCommand) search(algorithm hashing.Algorithm, hash string) store.Search {
	return store.Search{
		Algorithm: string(algorithm), Hash: hash, Distance: *cmp.Or(c.Distance, new(algorithm.UsualDistance())),
		Limit: c.Limit,
	}
}

func (c *similarCommand) find(tx *store.Tx, searches []store.Search) ([]store.Match, error) {
	matches := []store.Match{}
	for _, search := range searches {
		found, err := tx.Similar(search)
		if err != nil {
			return nil, err
		}
		matches = append(matches, found...)
	}
	slices.SortStableFunc(matches, func(x, y store.Match) int { return cmp.Compare(x.Distance, y.Distance) })
	return matches[:min(len(matches), c.Limit)], nil
}

func owners(matches []store.Match) (dids []syntax.DID) {
	for _, match := range matches {
		dids = append(dids, model.ParseSubject(match.URI).DID)
	}
	return dids
}

func (a *app) printMatches(matches []store.Match, names model.Names) error {
	a.completeNames(names, owners(matches))
	for _, m := range matches {
		subject := model.ParseSubject(m.URI)
		where := names.Subject(subject)
		if m.Kind != "post" {
			where = "the " + m.Kind + " of " + where
		}
		_ = a.screen.Say("%s away by %s: %s", screen.Plural(m.Distance, "bit"), m.Algorithm, where)
		_ = a.screen.Indented(fmt.Sprintf("Labels: %s; captured %s",
			cmp.Or(strings.Join(m.Labels, ", "), "none"), screen.Ago(m.CapturedAt)))
		_ = a.screen.Indented(subject.Link())
		fmt.Fprintln(a.screen.Out)
	}
	return a.screen.Say("(%s)", screen.Plural(len(matches), "picture"))
}
