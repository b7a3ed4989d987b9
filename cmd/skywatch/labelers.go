package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"skywatch/fetch"
	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/internal/text"
	"skywatch/wire"
)

type labelersCommand struct {
	Words []string `arg:"" optional:"" name:"word|labeler" help:"Words to look for, or the handle or DID of one labeler."`
}

func (*labelersCommand) topics() []config.Topic { return []config.Topic{config.Network} }

func (c *labelersCommand) Run(a *app) error {
	client := fetch.NewClient(wire.Network(a.settings))
	defer client.Close()
	query := strings.Join(c.Words, " ")
	if name, err := model.ParseAccount(query); err == nil {
		return a.showLabeler(client, name)
	}
	labelers, err := a.allLabelers(client)
	if err != nil {
		return err
	}
	labelers = slices.DeleteFunc(labelers, func(l model.Labeler) bool { return !mentions(l, query) })
	for i := range labelers {
		labelers[i].Definitions = nil // they can be megabytes
	}
	switch {
	case a.screen.IsJSON:
		return a.screen.JSON(labelers)
	case len(labelers) > 0:
		return a.printLabelers(labelers)
	case query == "":
		return a.screen.Say("The relay knows no labeler.")
	default:
		return a.screen.Say("No labeler mentions %q. Run `skywatch labelers` to see them all.", query)
	}
}

// allLabelers contacts none of them. The best liked come first, and last those that the AppView does not know.
func (a *app) allLabelers(client *fetch.Client) ([]model.Labeler, error) {
	dids, err := client.ListLabelers(a.ctx)
	if errors.Is(err, fetch.ErrNotOffered) {
		return nil, fmt.Errorf("the relay %s cannot list labelers, because it does not offer listReposByCollection: "+
			"set RELAY_URL to another relay", a.settings.RelayURL)
	} else if err != nil {
		return nil, fmt.Errorf("the relay %s gave no list of labelers: try again later, or set RELAY_URL to another relay: "+
			"%w", a.settings.RelayURL, err)
	}
	known, err := client.Labelers(a.ctx, dids)
	if err != nil {
		return nil, fmt.Errorf("the labelers' names could not be read: try again later, or check APPVIEW_URL: %w", err)
	}
	slices.SortFunc(known, func(x, y model.Labeler) int {
		return cmp.Or(cmp.Compare(y.Likes, x.Likes), cmp.Compare(x.Handle, y.Handle))
	})
	all := append([]model.Labeler{}, known...)
	for _, did := range dids {
		if !slices.ContainsFunc(known, func(l model.Labeler) bool { return l.DID == did }) {
			all = append(all, model.Labeler{DID: did, Values: []string{}})
		}
	}
	return all, nil
}

// mentions reports whether each of the words is in the labeler's handle, name, description or labels.
func mentions(l model.Labeler, words string) bool {
	parts := append([]string{l.Handle, l.Name, l.Description}, l.Values...)
	for _, definition := range l.Definitions {
		parts = append(parts, definition.Name)
	}
	all := strings.ToLower(strings.Join(parts, " "))
	isMissing := func(word string) bool { return !strings.Contains(all, strings.TrimPrefix(word, "@")) }
	return !slices.ContainsFunc(strings.Fields(strings.ToLower(words)), isMissing)
}

func (a *app) printLabelers(labelers []model.Labeler) error {
	mostLabels := 300 // characters
	if a.screen.ForPerson() {
		mostLabels = 60
	}
	var rows [][]string
	for _, l := range labelers {
		rows = append(rows, []string{
			cmp.Or(l.Handle, l.DID.String()), text.Clip(l.Name, 40), strconv.Itoa(l.Likes),
			text.Clip(strings.Join(l.Values, " "), mostLabels),
		})
	}
	return a.screen.Table([]string{"labeler", "name", "likes", "labels"}, rows)
}
