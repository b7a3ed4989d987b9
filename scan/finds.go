package scan

import (
	"crypto/sha256"
	"encoding/binary"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/moderate/rules"
	"skywatch/store"
)

// finds is what a scan keeps of the events that it reads.
type finds struct {
	scan      *scan
	detectors rules.Detectors
	bytes     int

	matches  []model.Match
	accounts map[accountKey]accountFind // the latest of each
	queue    queue
	deleted  map[string]time.Time // posts and accounts
}

type accountKey struct {
	did      syntax.DID
	isHandle bool
}

type accountFind struct {
	at      time.Time
	matches []model.Match
}

func newFinds(s *scan) *finds {
	f := &finds{
		scan: s, detectors: s.moderator.Rules.Detectors(), queue: newQueue(s.setup.MaxQueue),
		accounts: map[accountKey]accountFind{}, deleted: map[string]time.Time{},
	}
	slices.SortFunc(s.state.Queue, func(a, b store.ScanItem) int { return a.EventAt.Compare(b.EventAt) })
	for _, stored := range s.state.Queue {
		if item, err := itemOf(stored); err == nil {
			f.queue.add(f.detectors.Awaits(item), stored)
		}
	}
	return f
}

func (f *finds) take(event fetch.Event) {
	at, forgotten := time.UnixMicro(event.TimeUS).UTC(), f.scan.state.Forgotten
	item := rules.Item{DID: event.DID, Content: event.Content, Handle: event.Handle, EventAt: at}
	switch {
	case forgotten[event.DID.String()]:
	case event.Deleted != "":
		f.deleted[strings.Clone(event.Deleted)] = at
		f.bytes += 2 * len(event.Deleted)
	case event.Handle != "":
		f.takeAccount(item, rules.NeedsHandle)
	case event.IsIdentity:
		did := syntax.DID(strings.Clone(event.DID.String()))
		f.queue.add(f.detectors.Awaits(item), store.ScanItem{Record: model.Record{URI: did.String(), DID: did}, EventAt: at})
	case len(event.Content.Profiles) > 0:
		isForgotten := forgotten["at://"+event.DID.String()+"/"+model.ProfileCollection+"/self"]
		event.Content.Profiles[0].EventAt = at
		if !isForgotten && f.takeAccount(item, rules.NeedsNothing) {
			f.keep(event.Content)
		}
	case len(event.Content.Posts) > 0 && !forgotten[event.Content.Posts[0].URI]:
		f.takePost(item)
	}
}

// detect applies the rules whose need has just been met, and counts what comes of it.
func (f *finds) detect(item rules.Item, met rules.Need) rules.Detection {
	found := f.detectors.Detect(item, met)
	for _, where := range found.Untested {
		f.scan.job.Summary.Timeouts++
		f.scan.job.Warn("%s: its pattern takes too long, and some texts were not checked: simplify it", where)
	}
	if len(found.Matches) > 0 {
		f.scan.job.Summary.Matched++
	}
	f.bytes += 500 * len(found.Matches)
	return found
}

// takeAccount also notes that an account which has matched before no longer does.
func (f *finds) takeAccount(item rules.Item, met rules.Need) (matched bool) {
	found, state := f.detect(item, met), f.scan.state
	matched = len(found.Matches) > 0
	if len(found.Untested) > 0 { // such a rule has not stopped matching
		f.matches = append(f.matches, found.Matches...)
	} else if matched || state.Watched[item.DID] || len(state.Unexplained[item.DID]) > 0 {
		key := accountKey{item.DID, met == rules.NeedsHandle}
		state.Watched[item.DID] = true
		lapsed := f.lapsed(item, found, f.accounts[key].matches)
		f.accounts[key] = accountFind{item.EventAt, slices.Concat(found.Matches, lapsed)}
	}
	return matched
}

// lapsed returns what a withdrawal could rest on, where the database may lack the match behind the label: one from
// earlier in this run, or one that only the label tells of.
func (f *finds) lapsed(item rules.Item, found rules.Detection, earlier []model.Match) (lapsed []model.Match) {
	for _, match := range found.Withdrawable {
		isOfRule := func(other model.Match) bool { return other.Rule == match.Rule }
		before := slices.IndexFunc(earlier, isOfRule)
		if before >= 0 {
			match = earlier[before]
		}
		mayBeLabeled := before >= 0 || slices.Contains(f.scan.state.Unexplained[item.DID], match.Label)
		if mayBeLabeled && !slices.ContainsFunc(found.Matches, isOfRule) {
			match.Lapsed, match.EventAt = true, item.EventAt
			lapsed = append(lapsed, match)
		}
	}
	return lapsed
}

func (f *finds) takePost(item rules.Item) {
	post := &item.Content.Posts[0]
	switch matches := f.detect(item, rules.NeedsNothing).Matches; {
	case len(matches) > 0:
		f.matches = append(f.matches, matches...)
		f.keep(item.Content)
	case isSampled(post.URI, f.scan.setup.SampleRate):
		post.Sampled = true
		f.scan.job.Summary.Sampled++
		f.keep(item.Content)
	default:
		f.queue.add(f.detectors.Awaits(item), store.ScanItem{Record: post.Record, EventAt: item.EventAt})
	}
}

func (f *finds) keep(content model.Content) {
	f.scan.content.Add(content)
	f.bytes += content.Size() + 500
}

// isSampled goes by the URI alone, so every run and every machine chooses alike, and a higher rate keeps all that a
// lower one does.
func isSampled(uri string, rate float64) bool {
	if rate == 0 {
		return false
	}
	digest := sha256.Sum256([]byte(uri))
	return float64(binary.BigEndian.Uint64(digest[:])>>11)/(1<<53) < rate
}

func (f *finds) scanned(queue []store.ScanItem) store.Scanned {
	found := store.Scanned{Matches: slices.Clip(f.matches), Queue: queue, Deleted: slices.Collect(maps.Keys(f.deleted))}
	for key, find := range f.accounts {
		found.Checks = append(found.Checks, store.Check{DID: key.did, IsHandle: key.isHandle, EventAt: find.at})
		found.Matches = append(found.Matches, find.matches...)
	}
	return found
}
