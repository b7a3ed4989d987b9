package job

import (
	"context"
	"slices"

	"skywatch/internal/model"
	"skywatch/store"
)

// Source is a feed that a run reads on from a stored cursor.
type Source interface {
	Kind() model.StreamKind
	// Read reads until it is at the end or ctx ends, and keeps what it has read for its owner. It takes all the stored
	// streams of its kind, and returns all as they should be stored.
	Read(ctx context.Context, stored model.Streams) (model.Streams, error)
}

// Read gives a source a share of the time. Its cursors are saved by the next commit, and so with what it has read.
func (j *Job) Read(source Source, share float64) error {
	ctx, cancel := j.Phase(share)
	defer cancel()
	kind := source.Kind()
	streams, err := source.Read(ctx, j.Streams(kind))
	if err != nil {
		return err
	}
	j.streams = slices.DeleteFunc(j.streams, func(stream model.Stream) bool { return stream.Kind == kind })
	for _, stream := range streams {
		stream.Kind = kind
		j.streams = append(j.streams, stream)
	}
	j.read = append(j.read, kind)
	return nil
}

// Streams returns those of one kind, as far as they have been read.
func (j *Job) Streams(kind model.StreamKind) model.Streams {
	return slices.DeleteFunc(slices.Clone(j.streams), func(stream model.Stream) bool { return stream.Kind != kind })
}

func (j *Job) saveStreams(tx *store.Tx) error {
	for _, kind := range j.read {
		if err := tx.SaveStreams(kind, j.Streams(kind)); err != nil {
			return err
		}
	}
	return nil
}
