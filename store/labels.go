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
	span := struct{ First, Last time.Time }{slices.MinFunc(labels, byTime).Cts, slices.MaxFunc(labels, byTime).Cts}
	if _, err := Merge(tx, "staged_labels", labels, "labels/match", span); err != nil {
		return nil, err
	}
	matches, err := Select[struct {
		Position int
		ID       int64
		IsRepeat bool
	}](tx, "labels/matches", nil)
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

// UncheckedSources returns the labelers that have such labels.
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
}

// SaveLabels stores labels and queues their subjects. It returns how many of the malformed ones were new.
func (tx *Tx) SaveLabels(labels Labels) (malformed int, err error) {
	for part := range slices.Chunk(labels.New, 20_000) { // so that the staged copy stays small
		if _, err := Merge(tx, "staged_labels", part, "labels/insert", nil); err != nil {
			return 0, err
		}
	}
	if _, err := Merge(tx, "staged_copies", labels.Copies, "labels/amend", nil); err != nil {
		return 0, err
	}
	if _, err := Merge(tx, "staged_verdicts", labels.Verdicts, "labels/verdicts", nil); err != nil {
		return 0, err
	}
	if len(labels.Copies)+len(labels.Verdicts) > 0 { // these change labels that planners have already passed
		if err := tx.Replan(EventPlanner, ListPlanner); err != nil {
			return 0, err
		}
	}
	if len(labels.New) > 0 {
		if err := tx.touchSubjects(labels.New); err != nil {
			return 0, err
		}
		if err := tx.Exec("subjects/enqueue", nil); err != nil {
			return 0, err
		}
	}
	return Merge(tx, "staged_malformed", labels.Malformed, "labels/malformed", nil)
}

// Term is a label's value that a labeler has used or defined.
type Term struct {
	Val       string
	IsDefined bool
}

// Vocabulary returns every Term, the most used first.
func (tx *Tx) Vocabulary() ([]Term, error) { return Select[Term](tx, "labels/vocabulary", nil) }
