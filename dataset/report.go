package dataset

import (
	"bytes"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"html/template"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"skywatch/internal/atomicfile"
	"skywatch/internal/config"
	"skywatch/internal/memory"
	"skywatch/internal/model"
	"skywatch/internal/text"
	"skywatch/monitor"
	"skywatch/store"
)

//go:embed report.html
var reportSource string

var reportPage = template.Must(template.New("report").Funcs(template.FuncMap{
	"number": func(n int) string { return message.NewPrinter(language.English).Sprint(n) },
	"show":   func(s string) string { return text.Printable(text.Clip(s, 200)) },
	"words":  func(code any) string { return model.Words(fmt.Sprint(code)) },
	"link":   func(uri any) string { return model.ParseSubject(fmt.Sprint(uri)).Link() },
	"quote":  func(s string) string { return text.Printable(text.Clip(strings.Join(strings.Fields(s), " "), 1000)) },
}).Parse(reportSource))

type report struct {
	Made        time.Time
	Labelers    []model.Labeler
	Definitions []definition
	Totals      totals
	Content     monitor.Content
	Days        chart
	Charts      []chart
	Runs        []model.Run
	Waiting     []waitingAction
	Rules       []ruleRecord
	ownLabeler  syntax.AtIdentifier // empty if it is the only one
	Names       model.Names
}

type waitingAction struct {
	model.Action
	Total int // of all that wait
}

// ruleRecord counts posts and accounts.
type ruleRecord struct {
	RuleName, ID                            string
	Hits, Waiting, Sent, Overruled, Stopped int
}

type definition struct {
	model.Definition
	Labeler string
}

type totals struct{ Labels, Posts, Profiles, Images int }

type chart struct {
	Title, Caption, Empty string
	Bars                  []bar
	Most                  int
	Roomy                 bool // its names are long
}

type bar struct {
	Name, Note string
	DID        syntax.DID // of an account, whose name comes later
	Count      int
	IsLoss     bool
}

// Width is a bar's length, as a CSS percentage.
func (c chart) Width(b bar) string {
	return fmt.Sprintf("%.1f%%", 100*float64(b.Count)/float64(max(c.Most, 1)))
}

// Last is the last bar.
func (c chart) Last() bar { return c.Bars[len(c.Bars)-1] }

// GonePercent is the share of content that was gone.
func (r *report) GonePercent() string { return fmt.Sprintf("%.1f%%", 100*r.Content.GoneShare) }

// Report writes one HTML page that needs no network, and shows no picture and no post.
func Report(ctx context.Context, db store.DB, ownLabeler syntax.AtIdentifier, path string) error {
	if _, err := os.Stat(path); err == nil && !strings.HasPrefix(strings.ToLower(filepath.Ext(path)), ".htm") {
		return config.Errorf("%s exists and is left as it is: name a file that ends in .html", path)
	}
	r := &report{Made: db.Clock.Now(), ownLabeler: ownLabeler}
	if err := db.Within(databaseMB(memory.Limit())).Read(ctx, r.read); err != nil {
		return err
	}
	var page bytes.Buffer
	if err := errors.Join(reportPage.Execute(&page, r), os.MkdirAll(filepath.Dir(path), 0o750)); err != nil {
		return err
	}
	return atomicfile.Write(path, page.Bytes(), 0o644)
}

func (r *report) read(tx *store.Tx) (err error) {
	load := func(query, title, caption, empty string) chart {
		bars, failure := store.Select[bar](tx, query, nil)
		c := chart{Title: title, Caption: caption, Empty: empty, Bars: bars, Roomy: query == "report/accounts"}
		for _, b := range bars {
			c.Most = max(c.Most, b.Count)
		}
		err = errors.Join(err, failure)
		return c
	}
	r.Days = load("report/days", "Labels per day", "By the labels' own time in UTC, without negations, for up to a year.",
		"No labels yet. Run skywatch sync.")
	accounts := load("report/accounts", "Most-labeled accounts", "Active labels on the account and its posts.",
		"No active labels.")
	states := load("report/states", "Captured against gone", "What became of each labeled post and account.",
		"Nothing is labeled yet.")
	r.Charts = []chart{
		load("report/labels", "Top labels", "Posts and accounts that have the label now.", "No active labels."),
		accounts,
		states,
		load("report/delays", "Delay from label to capture", "Posts only. A first capture of old labels is always late.",
			"No labeled posts."),
		load("report/images", "Most-repeated images",
			`Each by its phash: in a rule, add "algorithm": "phash". Pictures are never shown.`, "No image appears twice."),
	}
	if err := errors.Join(err, r.readTables(tx)); err != nil {
		return err
	}
	for i, b := range states.Bars {
		states.Bars[i].Name, states.Bars[i].Note = strings.TrimSuffix(model.Words(b.Name)+": "+model.Words(b.Note), ": "), ""
	}
	return r.readNames(tx, accounts.Bars)
}

func (r *report) readTables(tx *store.Tx) error {
	var errs [7]error
	r.Totals, errs[0] = store.One[totals](tx, "report/totals", nil)
	r.Content, errs[1] = store.One[monitor.Content](tx, "status/content", nil)
	r.Runs, errs[2] = store.Select[model.Run](tx, "status/runs", struct{ Limit int }{20})
	r.Labelers, errs[3] = store.Select[model.Labeler](tx, "report/labelers", nil)
	r.Definitions, errs[4] = store.Select[definition](tx, "report/definitions", nil)
	r.Waiting, errs[5] = store.Select[waitingAction](tx, "report/waiting", nil)
	r.Rules, errs[6] = store.Select[ruleRecord](tx, "report/rules",
		struct{ Overruled, Labeler string }{model.Overruled, r.ownLabeler.String()})
	return errors.Join(errs[:]...)
}

func (r *report) readNames(tx *store.Tx, accounts []bar) (err error) {
	var dids []syntax.DID
	for _, account := range accounts {
		dids = append(dids, account.DID)
	}
	for _, action := range r.Waiting {
		dids = append(dids, action.DID)
	}
	r.Names, err = tx.Names(dids)
	for i, account := range accounts {
		accounts[i].Name = r.Names.Account(account.DID)
	}
	return err
}
