package store

import (
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
)

// LabelerCheck is one look at how a labeler presents itself.
type LabelerCheck struct {
	model.Labeler
	WasFound    bool // otherwise only its DID is set, and what was known of it stands
	NextCheckAt time.Time
}

// CheckedLabelers returns those that need no new look yet.
func (tx *Tx) CheckedLabelers() (dids []syntax.DID, err error) {
	err = Each(tx, "labelers/checked", nil, func(l model.Labeler) { dids = append(dids, l.DID) })
	return dids, err
}

// SaveLabelers keeps the definitions that have changed, beside their earlier versions.
func (tx *Tx) SaveLabelers(checks []LabelerCheck) error {
	if len(checks) == 0 {
		return nil
	}
	var definitions []model.Definition
	for _, check := range checks {
		definitions = append(definitions, check.Definitions...)
	}
	return tx.Exec("labelers/save", struct {
		Checks      []LabelerCheck
		Definitions []model.Definition
	}{checks, definitions})
}

// OwnLabelers returns our own labeler, or all that it may be.
func (tx *Tx) OwnLabelers() (dids []syntax.DID, err error) {
	err = Each(tx, "labelers/own", nil, func(l model.Labeler) { dids = append(dids, l.DID) })
	return dids, err
}
