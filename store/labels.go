package store

import (
	"slices"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
)

// SiftLabels drops the labels that the database already holds, reusing the slice. A label that might mend the stored
// one, which has no valid signature, stays and is given that row's ID.
func (tx *Tx) SiftLabels(labels []model.Label) ([]model.Label, error) {
	if len(labels) == 0 {
		return nil, nil
	}
	byTime := func(a, b model.Label) int { return a.Cts.Compare(b.Cts) }
	span := struct {
		Labels      []model.Label
		First, Last time.Time
	}{labels, slices.MinFunc(labels, byTime).Cts, slices.MaxFunc(labels, byTime).Cts}
	matches, err := Select[struct {
		Position int
		ID       int64
		IsRepeat bool
	}](tx, "labels/match", span)
	if err != nil {
		return nil, err
	}
	const repeat = -1
	for _, match := range matches {
		labels[match.Position].ID = match.ID
		if match.IsRepeat {
			labels[match.Position].ID = repeat
		}
	}
	return slices.DeleteFunc(labels, func(l model.Label) bool { return l.ID == repeat }), nil
}

// UncheckedLabels returns stored labels whose signature is still to be verified, newest first.
func (tx *Tx) UncheckedLabels(limit int) ([]model.Label, error) {
	return Select[model.Label](tx, "labels/unchecked", struct{ Limit int }{limit})
}

// KeyChecks returns one for each labeler that has invalid labels.
func (tx *Tx) KeyChecks() ([]model.KeyCheck, error) {
	return Select[model.KeyCheck](tx, "labels/keys", nil)
}

// InvalidLabels returns those that a check has still to look at, newest first.
func (tx *Tx) InvalidLabels(check model.KeyCheck, limit int) ([]model.Label, error) {
	return Select[model.Label](tx, "labels/invalid", struct {
		model.KeyCheck
		Limit int
	}{check, limit})
}

// UncheckedSources returns the labelers that have labels whose signature is still to be checked.
func (tx *Tx) UncheckedSources() (sources []syntax.DID, err error) {
	err = Each(tx, "labels/unchecked_sources", nil, func(label model.Label) { sources = append(sources, label.Src) })
	return sources, err
}

// Labels is what a run learned about labels.
type Labels struct {
	New       []model.Label // each once, and none of them stored
	Copies    []model.Label // other copies of stored labels, by ID
	Verdicts  []model.Label // stored labels that have now been verified, by ID
	Malformed []model.MalformedLabel
	Keys      []model.KeyCheck
}

// SaveLabels stores labels and queues their subjects. It returns how many of the malformed ones were new.
func (tx *Tx) SaveLabels(labels Labels) (malformed int, err error) {
	for part := range slices.Chunk(labels.New, 20_000) { // so that the staged copy stays small
		if err := tx.Exec("labels/insert", part); err != nil {
			return 0, err
		}
	}
	err = tx.InOrder(
		Do("labels/amend", labels.Copies), Do("labels/verdicts", labels.Verdicts), Do("labels/save_keys", labels.Keys),
	)
	if err != nil {
		return 0, err
	}
	if len(labels.Copies)+len(labels.Verdicts) > 0 { // these change labels that planners have already passed
		if err := tx.Replan(EventPlanner, ListPlanner); err != nil {
			return 0, err
		}
	}
	if err := tx.Exec("subjects/enqueue", mentionsOf(labels.New)); err != nil {
		return 0, err
	}
	return tx.Change("labels/malformed", labels.Malformed)
}

// Term is a label's value that a labeler has used or defined.
type Term struct {
	Val       string
	IsDefined bool
}

// Vocabulary returns every Term, the most used first.
func (tx *Tx) Vocabulary() ([]Term, error) { return Select[Term](tx, "labels/vocabulary", nil) }
