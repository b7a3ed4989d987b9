package dataset

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"time"

	"skywatch/store"
)

var splitNames = [3]string{"train", "validation", "test"}

// group is named and placed by the DID of its first author, whatever order the rows came in.
type group struct {
	name, lot   uint64
	latest      int64 // in microseconds
	rows, split int32
}

// Balance is how the groups fell.
type Balance struct {
	Groups       int    `json:"groups"`
	LargestGroup int    `json:"largest_group"` // in rows
	Rows         int    `json:"rows"`
	PerSplit     [3]int `json:"-"`
}

// gather returns the groups, each at the number of its first author. The places of other authors have no rows.
func gather(tx *store.Tx, parts []part, linked sets, seed int64) ([]group, error) {
	digest := func(of string) uint64 {
		sum := sha256.Sum256([]byte(of))
		return binary.BigEndian.Uint64(sum[:])
	}
	groups := make([]group, len(linked))
	for _, p := range parts {
		err := store.Each(tx, "export/authors", p, func(a struct {
			Author, Rows int
			DID          string
			Latest       time.Time
		}) {
			g := &groups[linked.find(int32(a.Author))]
			if g.rows == 0 {
				*g = group{name: digest(a.DID), lot: digest(fmt.Sprint(seed, a.DID)), latest: math.MinInt64}
			}
			g.rows, g.latest = g.rows+int32(a.Rows), max(g.latest, a.Latest.UnixMicro())
		})
		if err != nil {
			return nil, err
		}
	}
	return groups, nil
}

// split gives each group a split.
func split(byAuthor []group, options Options) (b Balance) {
	groups := make([]*group, 0, len(byAuthor))
	for i, g := range byAuthor {
		if g.rows > 0 {
			groups = append(groups, &byAuthor[i])
			b.Rows, b.LargestGroup = b.Rows+int(g.rows), max(b.LargestGroup, int(g.rows))
		}
	}
	b.Groups = len(groups)
	if options.ByTime {
		b.placeByTime(groups, options.Ratios)
	} else {
		b.placeByLot(groups, options.Ratios)
	}
	return b
}

// placeByLot gives each group to the split that is furthest from its share. Groups too large for the smallest split go
// first, so that the others can even things out.
func (b *Balance) placeByLot(groups []*group, ratios [3]float64) {
	smallest := slices.Min(slices.DeleteFunc(slices.Clone(ratios[:]), func(r float64) bool { return r == 0 }))
	bulk := func(g *group) int { return max(int(g.rows), int(smallest*float64(b.Rows))) }
	slices.SortFunc(groups, func(x, y *group) int {
		return cmp.Or(cmp.Compare(bulk(y), bulk(x)), cmp.Compare(x.lot, y.lot))
	})
	for _, g := range groups {
		most := math.Inf(-1)
		for i, ratio := range ratios {
			if lack := ratio*float64(b.Rows) - float64(b.PerSplit[i]); ratio > 0 && lack > most {
				most, g.split = lack, int32(i)
			}
		}
		b.PerSplit[g.split] += int(g.rows)
	}
}

// placeByTime orders groups by their newest row, so that train holds nothing newer than the end of its period.
func (b *Balance) placeByTime(groups []*group, ratios [3]float64) {
	slices.SortFunc(groups, func(x, y *group) int {
		return cmp.Or(cmp.Compare(x.latest, y.latest), cmp.Compare(x.lot, y.lot))
	})
	placed := 0
	for _, g := range groups {
		middle := (float64(placed) + float64(g.rows)/2) / float64(b.Rows)
		for end := ratios[0]; g.split < 2 && middle >= end; end += ratios[g.split] {
			g.split++
		}
		placed, b.PerSplit[g.split] = placed+int(g.rows), b.PerSplit[g.split]+int(g.rows)
	}
}

// distortion is a warning if the largest group has bent the split, or "".
func (b *Balance) distortion(ratios [3]float64) string {
	share := func(rows int) float64 { return float64(rows) / float64(b.Rows) }
	isBent := share(b.LargestGroup) > 0.5
	for i, ratio := range ratios {
		isBent = isBent || math.Abs(share(b.PerSplit[i])-ratio) > 0.05 || ratio > 0 && b.PerSplit[i] == 0
	}
	if b.Rows == 0 || !isBent {
		return ""
	}
	return fmt.Sprintf("the largest group has %.0f%% of the rows and distorts the split, "+
		"which came out as %.0f/%.0f/%.0f: try --max-per-author, or capture more",
		100*share(b.LargestGroup), 100*share(b.PerSplit[0]), 100*share(b.PerSplit[1]), 100*share(b.PerSplit[2]))
}
