package dataset

import (
	"hash/maphash"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"unicode"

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

// sets is a union-find over authors, who are numbered in the order of their DIDs. It knows a set by its first.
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

func (s sets) Join(a, b int32) {
	a, b = s.find(a), s.find(b)
	s[max(a, b)] = min(a, b)
}

func (s sets) Same(a, b int32) bool { return s.find(a) == s.find(b) }

// link joins the authors who share a text, a thread or a picture. All of an author's rows stay together.
func link(tx *store.Tx, parts []part) (sets, error) {
	linked := newSets(total(parts).Authors)
	if err := linked.linkEqual(tx, parts); err != nil {
		return nil, err
	}
	return linked, linked.linkPictures(tx, parts)
}

// linkEqual leaves it to the database to find equal keys, because it can do that on disk.
func (s sets) linkEqual(tx *store.Tx, parts []part) error {
	type tie struct {
		Key    int64
		Author int
	}
	seed := maphash.MakeSeed()
	for _, p := range parts {
		var ties []tie
		err := store.Each(tx, "export/texts", p, func(row struct {
			Author int
			Text   string
		}) {
			if key := textKey(row.Text); key != "" {
				ties = append(ties, tie{int64(maphash.String(seed, key)), row.Author})
			}
		})
		if err != nil {
			return err
		}
		in := struct {
			Ties              []tie
			Part, FlatQuality int
		}{ties, p.Part, flatQuality}
		if err := tx.Exec("export/ties", in); err != nil {
			return err
		}
	}
	return store.Each(tx, "export/tied", nil, func(pair struct{ Author, Other int }) {
		s.Join(int32(pair.Author), int32(pair.Other))
	})
}

// textKey is a text without case, accents, look-alikes, spaces and punctuation; "" if too little is left to link by.
func textKey(s string) string {
	weight := 0
	key := strings.Map(func(r rune) rune {
		switch {
		case r >= 0x2e80 && unicode.In(r, unicode.Han, unicode.Hangul, unicode.Hiragana, unicode.Katakana),
			r >= 0x2600 && unicode.Is(unicode.So, r):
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

// linkPictures holds all hashes of one algorithm at a time, which is most of the memory that an export needs.
func (s sets) linkPictures(tx *store.Tx, parts []part) error {
	defer debug.FreeOSMemory()
	defer debug.SetGCPercent(debug.SetGCPercent(10)) // or garbage could grow as large as the hashes
	room := make([]hashing.Owned, 0, total(parts).Hashed)
	for _, by := range []struct {
		algorithm              hashing.Algorithm
		distance, leastQuality int
	}{
		{hashing.PDQ, hashing.PDQ.UsualDistance(), hashing.MinPDQQuality},
		{hashing.Phash, phashDistance, flatQuality},
	} {
		hashes := room
		for _, p := range parts {
			err := store.Each(tx, "export/images", p, func(row struct {
				Author int
				model.Hashes
			}) {
				if hash, ok := by.algorithm.Parse(by.algorithm.Of(row.Hashes)); ok && row.PDQQuality >= by.leastQuality {
					hashes = append(hashes, hashing.Owned{Hash: hash, Owner: int32(row.Author)})
				}
			})
			if err != nil {
				return err
			}
		}
		s.linkNear(by.algorithm, hashes, by.distance)
	}
	return nil
}

// linkers is how many cores compare hashes.
func linkers() int { return min(runtime.GOMAXPROCS(0), 4) }

// linkNear gives each core sets of its own.
func (s sets) linkNear(algorithm hashing.Algorithm, hashes []hashing.Owned, distance int) {
	found := []hashing.Sets{s}
	for range linkers() - 1 {
		found = append(found, slices.Clone(s))
	}
	algorithm.Link(hashes, distance, found)
	for _, other := range found[1:] {
		for i, parent := range other.(sets) {
			s.Join(int32(i), parent)
		}
	}
}
