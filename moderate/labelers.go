package moderate

import (
	"cmp"
	"slices"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"
)

// Labeler is how far a followed labeler has been read.
type Labeler struct {
	DID    syntax.DID // empty until it has been looked up, or has sent a label
	Name   string     // its entry in LABELER, or its stream's URL
	ReadAt time.Time
	// Unready says why its labels cannot be acted on yet: one that is unread may be a negation. It is empty if they can.
	Unready string
}

// Labelers is those that are followed.
type Labelers []Labeler

// named finds the labeler with this DID or LABELER entry. Until all have said who they are, it may be any that has not.
func (all Labelers) named(name string) (found Labeler, isFollowed bool) {
	same := slices.DeleteFunc(slices.Clone(all), func(l Labeler) bool { return l.DID.String() != name && l.Name != name })
	if len(same) == 0 {
		same = slices.DeleteFunc(slices.Clone(all), func(l Labeler) bool { return l.DID != "" || l.Unready == "" })
	}
	for _, l := range same {
		found = Labeler{cmp.Or(found.DID, l.DID), l.Name, l.ReadAt, cmp.Or(found.Unready, l.Unready)}
	}
	return found, len(same) > 0
}

func (all Labelers) dids() (dids []string) {
	for _, l := range all {
		if l.DID != "" && !slices.Contains(dids, l.DID.String()) {
			dids = append(dids, l.DID.String())
		}
	}
	return dids
}

// findOwn returns LABELER_DID, or else the only labeler, or else the one that hosts the lists.
func (m *Moderator) findOwn() Labeler {
	did := m.Settings.LabelerDID
	switch {
	case did != "":
	case len(m.labelers) == 0:
		return Labeler{}
	case len(m.labelers) == 1 || m.Rules.HasEvents():
		return m.labelers[0]
	case slices.Contains(m.labelers.dids(), m.members.DID.String()):
		did = m.members.DID
	default:
		return Labeler{}
	}
	own, isFollowed := m.labelers.named(did.String())
	if own.DID = did; !isFollowed && len(m.labelers.dids()) > 0 && m.Rules.Any() {
		m.Reporter.Warn("LABELER_DID %s is not a captured labeler, so rules see none of its labels and withdrawals: add it to LABELER", did)
	}
	return own
}
