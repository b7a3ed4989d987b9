package main

import (
	"errors"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"skywatch/dataset"
	"skywatch/internal/config"
	"skywatch/screen"
	"skywatch/wire"
)

type exportCommand struct {
	Dir    string `arg:"" help:"A new folder, or s3://bucket/prefix."`
	Tables bool   `help:"Instead of a training set, add what is new in the raw tables, as date-partitioned Parquet."`
	exportFlags
}

type exportFlags struct {
	Format       string   `help:"parquet, jsonl or csv." enum:"parquet,jsonl,csv" default:"parquet" placeholder:"NAME"`
	Labels       []string `help:"Only these label values." placeholder:"LIST"`
	KeepOthers   bool     `help:"With --labels, keep what has only other labels, as negatives."`
	MinAge       string   `help:"Leave out sampled posts younger than this, such as 14d: they may still get a label." placeholder:"TIME"`
	From         string   `help:"Only what was labeled, or sampled, from this time on: a date, or a time ago such as 30d." placeholder:"TIME"`
	Until        string   `help:"Likewise, before this time." placeholder:"TIME"`
	AsOf         string   `help:"Take the labels as they stood at this time." placeholder:"TIME"`
	Split        string   `help:"The shares of train, validation and test." default:"80,10,10" placeholder:"LIST"`
	SplitByTime  bool     `help:"Put the oldest groups in train and the newest in test, instead of drawing lots."`
	Seed         int64    `help:"The same data and seed give the same split." placeholder:"N"`
	MaxPerAuthor uint32   `help:"Keep at most this many posts of each author." placeholder:"N"`
	IDsOnly      bool     `name:"ids-only" help:"Leave out all content, for sharing." xor:"content"`
	Images       bool     `help:"Include the stored image files." xor:"content"`
	Overwrite    bool     `help:"Replace an earlier export."`
}

func (*exportCommand) topics() []config.Topic { return []config.Topic{config.General, config.Blobs} }

func (c *exportCommand) Run(a *app) error {
	c.Dir = a.outputPath(c.Dir)
	c.checkEndpoint(a)
	if c.Tables {
		return c.exportTables(a)
	}
	options, err := c.options(a)
	if err != nil {
		return err
	}
	result, err := dataset.Export(a.ctx, a.archive(), c.Dir, options)
	if err != nil {
		return err
	}
	for _, warning := range result.Warnings {
		a.log.Warn(warning)
	}
	if a.screen.IsJSON {
		return a.screen.JSON(result)
	}
	_ = a.screen.Say("Wrote %s to %s, in %s; the largest has %s.",
		screen.Plural(result.Rows, "row"), a.screen.Path(c.Dir), screen.Plural(result.Groups, "group"),
		screen.Plural(result.LargestGroup, "row"))
	var rows [][]string
	for _, n := range result.Counts {
		if !n.IsLabel {
			rows = append(rows, []string{
				n.Config, n.Name, strconv.Itoa(n.Train), strconv.Itoa(n.Validation), strconv.Itoa(n.Test),
			})
		}
	}
	return a.screen.Section([]string{"config", "kind", "train", "validation", "test"}, rows)
}

// checkEndpoint does for the export's bucket what the settings have done for S3_BUCKET.
func (c *exportCommand) checkEndpoint(a *app) {
	path, isS3 := strings.CutPrefix(c.Dir, "s3://")
	bucket, _, _ := strings.Cut(path, "/")
	if note := a.settings.EndpointNote(bucket); isS3 && note != "" && bucket != a.settings.S3Bucket {
		a.log.Warn(note)
	}
}

func (c *exportCommand) options(a *app) (dataset.Options, error) {
	options := dataset.Options{
		Format: c.Format, Labels: strings.Fields(strings.Join(c.Labels, " ")), ByTime: c.SplitByTime, Seed: c.Seed,
		KeepOthers: c.KeepOthers, MaxPerAuthor: int(c.MaxPerAuthor), IDsOnly: c.IDsOnly, Images: c.Images,
		Overwrite: c.Overwrite,
	}
	if a.flags.values()["LABELER"] != "" { // LABELER in .env says what to capture now, not what to export
		for _, name := range a.settings.Labelers {
			options.Labelers = append(options.Labelers, name.String())
		}
	}
	if c.KeepOthers && len(options.Labels) == 0 {
		return options, config.Errorf("--keep-others needs --labels, to name the labels that you want as positives")
	}
	var errs [5]error
	options.From, errs[0] = parseMoment("--from", c.From)
	options.Until, errs[1] = parseMoment("--until", c.Until)
	options.AsOf, errs[2] = parseMoment("--as-of", c.AsOf)
	options.Ratios, errs[3] = parseRatios(c.Split)
	options.MinAge, errs[4] = parseAge("--min-age", c.MinAge)
	return options, errors.Join(errs[:]...)
}

func parseRatios(value string) (ratios [3]float64, err error) {
	parts := strings.FieldsFunc(value, func(r rune) bool { return strings.ContainsRune(",/: ", r) })
	total := 0.0
	for i := 0; i < 3 && len(parts) == 3 && err == nil; i++ {
		ratios[i], err = strconv.ParseFloat(parts[i], 64)
		total += ratios[i]
	}
	if err != nil || slices.Min(ratios[:]) < 0 || !(math.Abs(total-1) < 0.011 || math.Abs(total-100) < 1.1) {
		return ratios,
			config.Errorf("--split %s: give three shares that add up to 100 or to 1, such as 80,10,10 or 0.9,0,0.1", value)
	}
	return [3]float64{ratios[0] / total, ratios[1] / total, ratios[2] / total}, nil
}

func (c *exportCommand) exportTables(a *app) error {
	if !reflect.DeepEqual(c.exportFlags, exportFlags{Format: "parquet", Split: "80,10,10"}) ||
		a.flags.values()["LABELER"] != "" {
		return config.Errorf("--tables writes whole tables as Parquet, and goes with no other option of export")
	}
	added, err := dataset.ExportTables(a.ctx, a.archive(), c.Dir)
	if err != nil {
		return err
	} else if a.screen.IsJSON {
		return a.screen.JSON(added)
	}
	var rows [][]string
	for _, table := range slices.Sorted(maps.Keys(added)) {
		rows = append(rows, []string{table, strconv.Itoa(added[table])})
	}
	return a.screen.Table([]string{"table", "new rows"}, rows)
}

func (a *app) archive() dataset.Archive {
	return dataset.Archive{DB: a.db(), Storage: wire.Storage(a.settings)}
}
