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
	scan    *scan
	matcher *rules.TextMatcher
	bytes   int

	matches    []model.Match
	accounts   map[accountKey]accountFind // the latest of each
	waiting    waitingItems               // posts, for their images
	identities waitingItems               // accounts, for their handles
	deleted    map[string]time.Time       // posts and accounts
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
	f := &finds{scan: s, matcher: s.Moderator.Rules.TextMatcher(), accounts: map[accountKey]accountFind{}, deleted: map[string]time.Time{}}
	f.waiting.limit, f.identities.limit = s.Settings.MaxScanQueue, s.Settings.MaxScanQueue
	slices.SortFunc(s.state.Queue, func(a, b store.ScanItem) int { return a.EventAt.Compare(b.EventAt) })
	for _, item := range s.state.Queue {
		if isAccount := item.URI == item.DID.String(); isAccount && f.matcher.Tests(rules.Handles) {
			f.identities.add(item)
		} else if !isAccount && len(s.images) > 0 {
			f.waiting.add(item)
		}
	}
	return f
}

func (f *finds) take(event fetch.Event) {
	at, forgotten := time.UnixMicro(event.TimeUS).UTC(), f.scan.state.Forgotten
	switch {
	case forgotten[event.DID.String()]:
	case event.Deleted != "":
		f.deleted[strings.Clone(event.Deleted)], f.bytes = at, f.bytes+2*len(event.Deleted)
	case event.Handle != "":
		f.takeAccount(rules.HandleText(event.DID, event.Handle), at)
	case event.IsIdentity && f.matcher.Tests(rules.Handles):
		did := syntax.DID(strings.Clone(event.DID.String()))
		f.identities.add(store.ScanItem{Record: model.Record{URI: did.String(), DID: did}, EventAt: at})
	case len(event.Content.Profiles) > 0:
		isForgotten := forgotten["at://"+event.DID.String()+"/"+model.ProfileCollection+"/self"]
		event.Content.Profiles[0].EventAt = at
		if !isForgotten && f.takeAccount(rules.ProfileText(event.Content.Profiles[0]), at) {
			f.keep(event.Content)
		}
	case len(event.Content.Posts) > 0 && !forgotten[event.Content.Posts[0].URI]:
		f.takePost(event.Content, at)
	}
}

func (f *finds) match(text rules.Text, at time.Time) (matches []model.Match) {
	for _, finding := range f.matcher.Find(text) {
		if finding.TimedOut {
			f.scan.Summary.Timeouts++
			f.scan.Warn("%s: its pattern takes too long, and some texts were not checked: simplify it", finding.FullPath)
		} else if finding.Except == "" {
			match := finding.Match(text)
			match.EventAt = at
			matches, f.bytes = append(matches, match), f.bytes+500
		}
	}
	if len(matches) > 0 {
		f.scan.Summary.Matched++
	}
	return matches
}

// takeAccount also notes that an account which has matched before no longer does.
func (f *finds) takeAccount(text rules.Text, at time.Time) (matched bool) {
	timeouts, state := f.scan.Summary.Timeouts, f.scan.state
	matches := f.match(text, at)
	if f.scan.Summary.Timeouts > timeouts { // an untested rule has not stopped matching
		f.matches = append(f.matches, matches...)
	} else if len(matches) > 0 || state.Watched[text.DID] || len(state.Unexplained[text.DID]) > 0 {
		key := accountKey{text.DID, text.Target == rules.Handles}
		state.Watched[text.DID] = true
		f.accounts[key] = accountFind{at, slices.Concat(matches, f.lapsed(text, at, matches, f.accounts[key].matches))}
	}
	return len(matches) > 0
}

// lapsed returns what a withdrawal could rest on, where the database may lack the match behind the label: one from earlier
// in this run, or one that only the label tells of.
func (f *finds) lapsed(text rules.Text, at time.Time, matches, earlier []model.Match) (lapsed []model.Match) {
	for _, finding := range f.matcher.Unlabeling(text) {
		isOfRule := func(match model.Match) bool { return match.Rule == finding.Rule }
		match, before := finding.Match(text), slices.IndexFunc(earlier, isOfRule)
		if before >= 0 {
			match = earlier[before]
		}
		mayBeLabeled := before >= 0 || slices.Contains(f.scan.state.Unexplained[text.DID], finding.Label)
		if match.Lapsed, match.EventAt = true, at; mayBeLabeled && !slices.ContainsFunc(matches, isOfRule) {
			lapsed = append(lapsed, match)
		}
	}
	return lapsed
}

func (f *finds) takePost(content model.Content, at time.Time) {
	post := &content.Posts[0]
	switch matches := f.match(rules.PostText(*post), at); {
	case len(matches) > 0:
		f.matches = append(f.matches, matches...)
		f.keep(content)
	case isSampled(post.URI, f.scan.Settings.SampleRate):
		post.Sampled = true
		f.scan.Summary.Sampled++
		f.keep(content)
	case len(f.scan.images) > 0 && slices.ContainsFunc(post.Blobs, func(ref model.BlobRef) bool { return ref.IsImage }):
		f.waiting.add(store.ScanItem{Record: post.Record, EventAt: at})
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
