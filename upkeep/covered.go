package upkeep

import (
	"context"
	"log/slog"
	"math"
	"slices"

	"skywatch/fetch"
	"skywatch/hydrate"
	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/internal/run"
	"skywatch/store"
)

// coveredPictures looks at those of the doomed subjects that are under NEVER_FETCH_LABELS and still queued. Once they
// are forgotten no run will, and their pictures would be downloaded from other posts. It also counts those that could
// not be read.
func coveredPictures(ctx context.Context, settings *config.Settings, db store.DB, doomed []model.Subject) (refs []model.BlobRef, unread int, err error) {
	if len(settings.NeverFetchLabels) == 0 {
		return nil, 0, nil
	}
	var uris []string
	err = db.Read(ctx, func(tx *store.Tx) (err error) {
		uris, err = tx.UnreadCovered(store.Due{NeverFetch: settings.NeverFetchLabels, Limit: math.MaxInt16})
		return err
	})
	var work hydrate.Work
	for _, uri := range uris {
		subject := model.ParseSubject(uri)
		isErasedWith := func(d model.Subject) bool { return fetch.Key(d) == fetch.Key(subject) || d.URI == subject.DID.String() }
		if slices.ContainsFunc(doomed, isErasedWith) {
			work.Subjects = append(work.Subjects, model.QueuedSubject{Subject: subject, Progress: model.Progress{State: model.Pending}})
		}
	}
	if err != nil || len(work.Subjects) == 0 {
		return nil, 0, err
	}
	pipeline := hydrate.Pipeline{Settings: settings, Client: fetch.NewClient(settings, nil), Report: run.NewReport(ctx, "forget", slog.New(slog.DiscardHandler))}
	defer pipeline.Client.Close()
	phase, cancel := context.WithTimeout(ctx, settings.MaxDuration)
	defer cancel()
	result, err := pipeline.Run(phase, work)
	var asked Recheck
	asked.count(len(work.Subjects), result.Subjects)
	return result.Content.Blobs(), asked.Unknown, err
}
