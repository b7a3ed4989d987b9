package dataset

import (
	"hash/maphash"
	"runtime"
	"strings"
	"time"
	"unicode"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/hashing"
	"skywatch/internal/model"
	"skywatch/internal/text"
	"skywatch/store"
)

const (
	shortestText  = 16 // letters and digits; strangers write "good morning" alike without copying
	flatQuality   = 5  // a PDQ quality below this is a picture with nothing on it
	phashDistance = 3
)

// author is all of one account's rows, which always stay together.
type author struct {
	DID    syntax.DID
	Group  string
	Split  string
	rows   int
	latest time.Time
}

// sets is a union-find over positions.
type sets []int32

func newSets(n int) sets {
	s := make(sets, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}

func (s sets) find(i int32) int32 {
	for s[i] != i {
		s[i] = s[s[i]]
		i = s[i]
	}
	return i
}

func (s sets) Join(a, b int32) { s[s.find(a)] = s.find(b) }

func (s sets) Same(a, b int32) bool { return s.find(a) == s.find(b) }

// linker joins authors who share a text, a thread or a picture.
type linker struct {
	authors []author
	byDID   map[syntax.DID]int32
	sets    sets
}

// linkFirst joins an author with the first who had the same key, and reports whether that is this one.
func linkFirst[K comparable](l *linker, first map[K]int32, key K, who int32) bool {
	other, seen := first[key]
	if seen {
		l.sets.Join(who, other)
	} else {
		first[key] = who
	}
	return !seen
}

func link(tx *store.Tx) (*linker, error) {
	l := &linker{byDID: map[syntax.DID]int32{}}
	if err := l.linkTexts(tx); err != nil {
		return nil, err
	}
	if err := l.linkThreads(tx); err != nil {
		return nil, err
	}
	return l, l.linkImages(tx)
}

func (l *linker) linkThreads(tx *store.Tx) error {
	return store.Each(tx, "export/threads", nil, func(pair struct{ DID, Other syntax.DID }) {
		l.sets.Join(l.byDID[pair.DID], l.byDID[pair.Other])
	})
}

func (l *linker) linkTexts(tx *store.Tx) error {
	seed, texts := maphash.MakeSeed(), map[uint64]int32{}
	return store.Each(tx, "export/texts", nil, func(row struct {
		DID        syntax.DID
		Text       string
		HappenedAt time.Time
	}) {
		who, known := l.byDID[row.DID]
		if !known {
			who = int32(len(l.authors))
			l.byDID[row.DID], l.authors, l.sets = who, append(l.authors, author{DID: row.DID}), append(l.sets, who)
		}
		if l.authors[who].rows++; row.HappenedAt.After(l.authors[who].latest) {
			l.authors[who].latest = row.HappenedAt
		}
		if key := textKey(row.Text); key != "" {
			linkFirst(l, texts, maphash.String(seed, key), who)
		}
	})
}

// textKey is a text without case, accents, look-alikes, spaces and punctuation; "" if too little is left to link by.
func textKey(s string) string {
	weight := 0
	key := strings.Map(func(r rune) rune {
		switch {
		case r >= 0x2e80 && unicode.In(r, unicode.Han, unicode.Hangul, unicode.Hiragana, unicode.Katakana), r >= 0x2600 && unicode.Is(unicode.So, r):
			weight += 2 // these say more, and a wall of emoji is a text too
		case unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r):
			weight++
		default:
			return -1
		}
		return r
	}, text.Fold(s))
	if weight < shortestText {
		return ""
	}
	return key
}

// distinctHashes is one algorithm's hashes, each with an author who has it.
type distinctHashes struct {
	algorithm hashing.Algorithm
	distance  int
	first     map[hashing.Bits]int32
	hashes    []hashing.Bits
}

func (l *linker) linkImages(tx *store.Tx) error {
	files := map[string]int32{}
	pdq := &distinctHashes{algorithm: hashing.PDQ, distance: hashing.PDQ.UsualDistance(), first: map[hashing.Bits]int32{}}
	phash := &distinctHashes{algorithm: hashing.Phash, distance: phashDistance, first: map[hashing.Bits]int32{}}
	err := store.Each(tx, "export/images", nil, func(row struct {
		DID    syntax.DID
		SHA256 string
		model.Hashes
	}) {
		who := l.byDID[row.DID]
		add := func(d *distinctHashes) {
			if hash, ok := d.algorithm.Parse(d.algorithm.Of(row.Hashes)); ok && linkFirst(l, d.first, hash, who) {
				d.hashes = append(d.hashes, hash)
			}
		}
		if row.Phash != "" && row.PDQQuality < flatQuality {
			return
		}
		if row.SHA256 != "" { // all that is known of a video, or of a copy that is not hashed yet
			linkFirst(l, files, row.SHA256, who)
		}
		if add(phash); row.PDQQuality >= hashing.MinPDQQuality {
			add(pdq)
		}
	})
	l.linkNear(pdq)
	l.linkNear(phash)
	return err
}

// linkNear uses every core, each with sets of its own.
func (l *linker) linkNear(d *distinctHashes) {
	found := make([]hashing.Sets, runtime.GOMAXPROCS(0))
	for w := range found {
		found[w] = newSets(len(d.hashes))
	}
	hashing.NewIndex(d.algorithm, d.hashes).Link(d.distance, found)
	for _, s := range found {
		for i, parent := range s.(sets) {
			if int(parent) != i {
				l.sets.Join(d.first[d.hashes[i]], d.first[d.hashes[parent]])
			}
		}
	}
}
