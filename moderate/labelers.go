package moderate

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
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

// labelers says of each labeler whether rules may act on its labels.
func (f Facts) labelers() (all Labelers) {
	for _, stream := range f.Streams {
		name := cmp.Or(stream.Labeler, stream.URL)
		all = append(all, Labeler{DID: stream.Src, Name: name, ReadAt: stream.UpdatedAt, Unready: f.unready(name, stream)})
	}
	for _, name := range f.Unresolved {
		all = append(all, Labeler{Name: name, Unready: "the labeler " + name + " cannot be looked up"})
	}
	switch own := f.Named; {
	case own == "" || f.Streams.Include(own):
	case f.Stored.Include(own):
		all = append(all, Labeler{DID: own, Unready: "this run did not read LABELER_DID's own labels: add it to LABELER"})
	case slices.Contains(f.Unchecked, own):
		all = append(all, Labeler{DID: own, Unready: "some signatures of LABELER_DID are still to be checked"})
	}
	return all
}

func (f Facts) unready(name string, stream model.Stream) string {
	switch lacking := stream.Lacks(f.Rules.Needed); {
	case !stream.Settled:
		return fmt.Sprintf("sync has not read the labeler %s to the end", name)
	case slices.Contains(f.Unchecked, stream.Src):
		return fmt.Sprintf("sync has still to check some signatures of the labeler %s", name)
	case lacking != "":
		return fmt.Sprintf("CAPTURE_LABELS once dropped %s and its withdrawals: run `%s`", lacking, stream.ReplayCommand())
	}
	return ""
}

// seemsChanged reports whether none of the labelers can be the one that is remembered as ours.
func (f Facts) seemsChanged(labelers Labelers) bool {
	isFollowed := func(did syntax.DID) bool {
		_, found := labelers.named(did.String())
		return found
	}
	return len(f.Remembered) > 0 && !slices.ContainsFunc(f.Remembered, isFollowed)
}

// findOwn takes LABELER_DID, or else the remembered labeler, the one that hosts the lists, or the only one.
func (r *Readiness) findOwn(facts Facts, labelers Labelers) {
	did := facts.Named
	switch {
	case did != "":
	case len(facts.Remembered) == 1:
		did = facts.Remembered[0]
	case slices.Contains(r.Followed, facts.ListHost.String()):
		did = facts.ListHost
	default:
		if len(labelers) == 1 {
			r.Own = labelers[0]
		}
		isUnknown := func(l Labeler) bool { return l.DID == "" && l.Unready != "" }
		if len(r.Remember) == 0 && !slices.ContainsFunc(labelers, isUnknown) {
			r.Remember = each(slices.Sorted(slices.Values(r.Followed)), func(did string) syntax.DID { return syntax.DID(did) })
		}
		return
	}
	own, isFollowed := labelers.named(did.String())
	own.DID = did
	r.Own, r.Remember = own, []syntax.DID{did}
	if !isFollowed && len(r.Followed) > 0 && facts.Rules.Any() {
		r.remark("LABELER_DID %s is not a captured labeler, so rules see none of its labels and withdrawals: "+
			"add it to LABELER", did)
	}
}
