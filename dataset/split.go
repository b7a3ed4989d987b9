package dataset

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"
)

var splitNames = [3]string{"train", "validation", "test"}

type group struct {
	least  syntax.DID // of its authors; what names and places it, whatever order the rows came in
	rows   int
	latest time.Time
	lot    [sha256.Size]byte
	split  int
}

// Balance is how the groups fell.
type Balance struct {
	Groups       int    `json:"groups"`
	LargestGroup int    `json:"largest_group"` // in rows
	Rows         int    `json:"rows"`
	PerSplit     [3]int `json:"-"`
}

// split gives each author a group and a split.
func (l *linker) split(options Options) Balance {
	byRoot := map[int32]*group{}
	var groups []*group
	var b Balance
	for i, a := range l.authors {
		root := l.sets.find(int32(i))
		if byRoot[root] == nil {
			byRoot[root] = &group{least: a.DID}
			groups = append(groups, byRoot[root])
		}
		g := byRoot[root]
		if g.least, g.rows = min(g.least, a.DID), g.rows+a.rows; a.latest.After(g.latest) {
			g.latest = a.latest
		}
		b.Rows, b.LargestGroup = b.Rows+a.rows, max(b.LargestGroup, g.rows)
	}
	b.Groups = len(groups)
	for _, g := range groups {
		g.lot = sha256.Sum256(fmt.Append(nil, options.Seed, g.least))
	}
	if options.ByTime {
		b.placeByTime(groups, options.Ratios)
	} else {
		b.placeByLot(groups, options.Ratios)
	}
	for i := range l.authors {
		g := byRoot[l.sets.find(int32(i))]
		l.authors[i].Group, l.authors[i].Split = fmt.Sprintf("%.8x", sha256.Sum256([]byte(g.least))), splitNames[g.split]
	}
	return b
}

// placeByLot gives each group to the split that is furthest from its share. Groups too large for the smallest split go
// first, so that the others can even things out.
func (b *Balance) placeByLot(groups []*group, ratios [3]float64) {
	smallest := slices.Min(slices.DeleteFunc(slices.Clone(ratios[:]), func(r float64) bool { return r == 0 }))
	bulk := func(g *group) int { return max(g.rows, int(smallest*float64(b.Rows))) }
	slices.SortFunc(groups, func(x, y *group) int { return cmp.Or(cmp.Compare(bulk(y), bulk(x)), bytes.Compare(x.lot[:], y.lot[:])) })
	for _, g := range groups {
		most := math.Inf(-1)
		for i, ratio := range ratios {
			if lack := ratio*float64(b.Rows) - float64(b.PerSplit[i]); ratio > 0 && lack > most {
				most, g.split = lack, i
			}
		}
		b.PerSplit[g.split] += g.rows
	}
}

// placeByTime orders groups by their newest row, so that train holds nothing newer than the end of its period.
func (b *Balance) placeByTime(groups []*group, ratios [3]float64) {
	slices.SortFunc(groups, func(x, y *group) int { return cmp.Or(x.latest.Compare(y.latest), bytes.Compare(x.lot[:], y.lot[:])) })
	placed := 0
	for _, g := range groups {
		middle := (float64(placed) + float64(g.rows)/2) / float64(b.Rows)
		for end := ratios[0]; g.split < 2 && middle >= end; end += ratios[g.split] {
			g.split++
		}
		placed, b.PerSplit[g.split] = placed+g.rows, b.PerSplit[g.split]+g.rows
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
	return fmt.Sprintf("the largest group has %.0f%% of the rows and distorts the split, which came out as %.0f/%.0f/%.0f: try --max-per-author, or capture more",
		100*share(b.LargestGroup), 100*share(b.PerSplit[0]), 100*share(b.PerSplit[1]), 100*share(b.PerSplit[2]))
}
