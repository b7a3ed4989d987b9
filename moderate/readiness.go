package moderate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/model"
	"skywatch/moderate/decide"
	"skywatch/moderate/rules"
)

// Reading is how far the labelers have been read.
type Reading struct {
	Streams    model.Streams   // those that are followed
	Unresolved []string        // the entries of LABELER that could not be looked up
	NeverRead  []string        // the labelers that no sync has come to yet
	Unchecked  []syntax.DID    // the labelers that have labels whose signature is still to be checked
	Values     []string        // of the labels that are new in this run
	Skipped    map[string]bool // the values that CAPTURE_LABELS left out in this run
	// IsAdvancing means that the run is working through a backlog, so that rules which wait are no cause for a warning.
	IsAdvancing bool
}

// IsBehind reports whether some labeler may have labels that were not read.
func (r Reading) IsBehind() bool {
	isUnread := func(stream model.Stream) bool { return !stream.Settled }
	return len(r.Unresolved)+len(r.NeverRead) > 0 || slices.ContainsFunc(r.Streams, isUnread)
}

// Facts is what is configured and what is stored.
type Facts struct {
	Options
	Reading
	Rules      *rules.Set
	IsUnsure   bool          // the rule files are broken, or a handle in them cannot be looked up
	Stored     model.Streams // of every labeler ever read
	Vocabulary []string      // the values that stored labels have, or that their labelers define
	Named      syntax.DID    // LABELER_DID
	Remembered []syntax.DID  // our own labeler, or all that it may be
	ListHost   syntax.DID
	Lists      []string // that exist
}

// Answer is whether something may be done, and why not.
type Answer struct {
	Yes bool
	Why string
}

var yes = Answer{Yes: true}

func no(format string, args ...any) Answer { return Answer{Why: fmt.Sprintf(format, args...)} }

// Readiness is what may be done now. Its zero value allows nothing.
type Readiness struct {
	Download Answer
	Send     Answer        // anything at all, such as what a moderator has undone
	Act      Answer        // plan by the rules, and send that
	Feeds    []decide.Feed // say which lists may be added to, and which pruned

	Own      Labeler // whose labels count for events, and whose Ozone gets them; it may be unknown
	Followed []string
	Remember []syntax.DID // the next run's Remembered
	Waits    []string     // what waits for labels to be read, and why
	Remarks  []string     // what only the user can put right
}

// Assess is the one gate before every download and every action. Where it does not know, it answers no.
func Assess(facts Facts) Readiness {
	labelers := facts.labelers()
	ready := Readiness{Download: facts.mayDownload(), Followed: labelers.dids(), Remember: facts.Remembered}
	if slip := facts.guardSlip(); slip != "" {
		ready.Download = no("no picture is downloaded, because %s", slip)
		ready.Remarks = append(ready.Remarks, ready.Download.Why)
	}
	if facts.IsUnsure {
		return ready
	}
	if facts.Named == "" && facts.seemsChanged(labelers) {
		ready.Send = no("our own labeler was %s, which this run does not read, so no action is planned or sent. "+
			"If it has changed, set LABELER_DID to the new one",
			strings.Join(each(facts.Remembered, syntax.DID.String), " or "))
		if facts.Rules.Any() || facts.Apply {
			ready.Remarks = append(ready.Remarks, ready.Send.Why)
		}
		return ready
	}
	ready.Send = yes
	ready.findOwn(facts, labelers)
	if ready.Own.Unready != "" {
		ready.Act = no("rules wait, because %s", ready.Own.Unready)
		if facts.Rules.Any() {
			ready.Waits = append(ready.Waits, ready.Act.Why)
		}
		return ready
	}
	if ready.Own.DID == "" && len(labelers) > 1 && facts.Rules.HasEvents() {
		ready.Act = no("rules wait, because several labelers are stored: " +
			"set LABELER_DID to the one whose Ozone gets the actions")
		ready.Remarks = append(ready.Remarks, ready.Act.Why)
		return ready
	}
	ready.Act = yes
	ready.findFeeds(facts, labelers)
	return ready
}

func (f Facts) mayDownload() Answer {
	switch {
	case len(f.NeverFetch) == 0:
		return yes
	case f.IsBehind():
		return no("downloads wait until every labeler has been read to the end, " +
			"because a label in NEVER_FETCH_LABELS may be among the unread")
	case len(f.Streams) == 0:
		return no("downloads wait, because no labeler has been read, so it is not known what NEVER_FETCH_LABELS covers: " +
			"set LABELER, and run `skywatch sync`")
	}
	for _, stream := range f.Streams {
		if val := cmp.Or(stream.Lacks(f.NeverFetch), stream.Drops(f.NeverFetch)); val != "" {
			return no("downloads wait, because CAPTURE_LABELS once dropped %s, which is in NEVER_FETCH_LABELS: run `%s`",
				val, stream.ReplayCommand())
		}
	}
	return yes
}

// findFeeds lists what goes into the lists that exist. Pruning needs every label that covers a list.
func (r *Readiness) findFeeds(facts Facts, labelers Labelers) {
	unready := map[string]bool{}
	for _, rule := range facts.Rules.Lists {
		feed := decide.Feed{List: rule.URI(facts.ListHost), Name: rule.Name, Prune: rule.Prune, DryRun: rule.DryRun}
		if !slices.Contains(facts.Lists, feed.List) {
			continue
		}
		read := r.readBy(rule, labelers)
		if rule.Labeler != "" {
			feed.Labeler = cmp.Or(read[0].DID.String(), rule.Labeler)
		}
		if at := slices.IndexFunc(read, func(l Labeler) bool { return l.Unready != "" }); at >= 0 {
			unready[feed.List] = true
			r.Waits = append(r.Waits, rule.Where+": additions and pruning wait, because "+read[at].Unready)
		} else {
			feed.Ready = read.dids()
		}
		for _, feed.Label = range rule.Labels {
			r.Feeds = append(r.Feeds, feed)
		}
	}
	for i, feed := range r.Feeds {
		r.Feeds[i].Prune = feed.Prune && !unready[feed.List]
	}
}

// readBy returns the labelers whose labels an entry reads.
func (r *Readiness) readBy(rule rules.List, labelers Labelers) Labelers {
	if rule.Labeler == "" {
		if len(labelers) > 1 {
			r.remark(`%s: several labelers are captured, and a label from any of them puts an account on the list: give the entry a "labeler"`, rule.Where)
		}
		return labelers
	}
	named, isFollowed := labelers.named(rule.Labeler)
	if !isFollowed {
		named.Unready = "its labeler is not captured"
		r.remark("%s: the labeler %s is not captured, so the entry adds nobody: add it to LABELER", rule.Where, rule.Labeler)
	}
	return Labelers{named}
}

func (r *Readiness) remark(format string, args ...any) {
	r.Remarks = append(r.Remarks, fmt.Sprintf(format, args...))
}
