package upkeep

import (
	"context"
	"log/slog"
	"math"
	"slices"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/store"
)

// coveredPictures looks at those of the doomed subjects that are under NEVER_FETCH_LABELS and still queued. Once they
// are forgotten no run will, and their pictures would be downloaded from other posts. It also counts those that could
// not be read.
func (a Archive) coveredPictures(
	ctx context.Context, doomed []model.Subject,
) (refs []model.BlobRef, unread int, err error) {
	if len(a.NeverFetch) == 0 {
		return nil, 0, nil
	}
	var uris []string
	err = a.DB.Read(ctx, func(tx *store.Tx) (err error) {
		uris, err = tx.UnreadCovered(store.Due{NeverFetch: a.NeverFetch, Limit: math.MaxInt16})
		return err
	})
	var queued []model.QueuedSubject
	for _, uri := range uris {
		subject := model.ParseSubject(uri)
		isErasedWith := func(d model.Subject) bool {
			return fetch.Key(d) == fetch.Key(subject) || d.URI == subject.DID.String()
		}
		if slices.ContainsFunc(doomed, isErasedWith) {
			queued = append(queued, model.QueuedSubject{Subject: subject, Progress: model.Progress{State: model.Pending}})
		}
	}
	if err != nil || len(queued) == 0 {
		return nil, 0, err
	}
	pipeline := a.pipeline(ctx, slog.New(slog.DiscardHandler))
	defer pipeline.Client.Close()
	result, err := a.fetchSubjects(ctx, pipeline, queued)
	var asked Recheck
	asked.count(len(queued), result.Subjects)
	return result.Content.Blobs(), asked.Unknown, err
}
