package main

import (
	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/screen"
	"skywatch/sync/drain"
)

func (a *app) lookAtLabeler(client *fetch.Client, name syntax.AtIdentifier) (screen.LabelerDetail, error) {
	did, stream, err := client.ResolveLabeler(a.ctx, name)
	if err != nil {
		return screen.LabelerDetail{}, err
	}
	detail := screen.LabelerDetail{
		Labeler: model.Labeler{DID: did, Values: []string{}, Definitions: []model.Definition{}}, Stream: stream,
	}
	if found, err := client.Labelers(a.ctx, []syntax.DID{did}); err != nil {
		a.log.Warn("its name and definitions could not be read", "error", err)
	} else if len(found) > 0 {
		detail.Labeler = found[0]
	}
	if err := drain.Check(a.ctx, client, stream, false, a.settings.Patience()/3); err != nil {
		detail.StreamError = err.Error()
	}
	detail.StreamAnswers = detail.StreamError == ""
	return detail, a.ctx.Err()
}

func (a *app) showLabeler(client *fetch.Client, name syntax.AtIdentifier) error {
	l, err := a.lookAtLabeler(client, name)
	if err != nil {
		return err
	} else if a.screen.IsJSON {
		return a.screen.JSON(l)
	}
	return a.screen.Labeler(l, name)
}
