package drain

import (
	"cmp"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"slices"
	"time"

	"skywatch/fetch"
)

const (
	overlapFrames = 200
	gapWatch      = 10 * time.Minute // longer than any transaction should stay open
	maxGaps       = 500
)

// overlap is the part of a stream that is read again on the next run.
//
// Ozone draws seqs inside concurrent transactions, so a lower one can appear after a higher one was read. That can only
// happen in a gap. So each run reads the newest frames again, and also, however far back it lies by now, every gap
// that was still young when the last run looked at it.
type overlap struct {
	From  int64  `json:"from"` // every frame above this that was read has a mark
	Marks []mark `json:"marks"`
	Gaps  []gap  `json:"gaps,omitempty"`
}

// mark is a frame's seq and fingerprint. A labeler that sends something else under that seq has been reset.
type mark struct {
	Seq   int64  `json:"s"`
	Print uint32 `json:"p"`
}

// gap is a run of seqs that were skipped.
type gap struct {
	After  int64     `json:"after"`
	Before int64     `json:"before"`
	Until  time.Time `json:"until"`
}

func parseOverlap(stored string, cursor int64) overlap {
	var o overlap
	if json.Unmarshal([]byte(stored), &o) != nil || o.From > cursor {
		return overlap{From: cursor}
	}
	return o
}

func (o *overlap) String() string {
	data, _ := json.Marshal(o) // plain numbers and times
	return string(data)
}

// resume is where to connect so as to miss nothing above position.
func (o *overlap) resume(position int64) int64 {
	for _, g := range o.Gaps {
		if g.Before > position+1 {
			return max(position, min(g.After, o.From))
		}
	}
	return max(position, o.From)
}

// verdict is what a frame is, next to what was read before.
type verdict int

const (
	fresh verdict = iota // above the cursor
	late                 // below the cursor, and not read before
	repeat
	contradiction
)

// admit judges a frame and remembers it.
func (o *overlap) admit(frame fetch.Frame, cursor int64, now time.Time) verdict {
	this := mark{frame.Seq, fingerprint(frame)}
	at, marked := slices.BinarySearchFunc(o.Marks, frame.Seq, func(m mark, seq int64) int {
		return cmp.Compare(m.Seq, seq)
	})
	switch {
	case marked && this.Print != 0 && o.Marks[at].Print != 0 && this != o.Marks[at]:
		return contradiction
	case marked:
		return repeat
	case frame.Seq <= o.From:
		if o.fill(frame.Seq) {
			return late
		}
		return repeat
	}
	o.Marks = slices.Insert(o.Marks, at, this)
	if len(o.Marks) > overlapFrames {
		o.From, o.Marks = o.Marks[0].Seq, o.Marks[1:]
	}
	if frame.Seq <= cursor {
		o.fill(frame.Seq)
		return late
	}
	if frame.Seq > cursor+1 && len(frame.Labels) > 0 && now.Sub(frame.Labels[0].Cts) < gapWatch {
		o.Gaps = append(o.Gaps, gap{cursor, frame.Seq, now.Add(gapWatch).Truncate(time.Second)})
		if len(o.Gaps) > maxGaps { // the two oldest become one; the database drops what that reads twice
			o.Gaps[1].After, o.Gaps = o.Gaps[0].After, o.Gaps[1:]
		}
	}
	return fresh
}

// fill takes seq out of the gap that it lies in, and reports whether there was one.
func (o *overlap) fill(seq int64) bool {
	at := slices.IndexFunc(o.Gaps, func(g gap) bool { return g.After < seq && seq < g.Before })
	if at < 0 {
		return false
	}
	whole := o.Gaps[at]
	parts := []gap{{whole.After, seq, whole.Until}, {seq, whole.Before, whole.Until}}
	o.Gaps = slices.Replace(o.Gaps, at, at+1,
		slices.DeleteFunc(parts, func(g gap) bool { return g.Before == g.After+1 })...)
	return true
}

// expire drops the gaps that a run which began at start, and read up to position, found empty for good.
func (o *overlap) expire(start time.Time, position int64) {
	o.Gaps = slices.DeleteFunc(o.Gaps, func(g gap) bool { return g.Until.Before(start) && g.Before <= position })
}

// fingerprint leaves out signatures, which Ozone renews after a key rotation. Zero, for a frame that was not understood
// in full, contradicts nothing.
func fingerprint(frame fetch.Frame) uint32 {
	if len(frame.Malformed) > 0 {
		return 0
	}
	hash := fnv.New32a()
	for _, l := range frame.Labels {
		fmt.Fprintf(hash, "%s %s %s %t %d\n", l.Src, l.URI, l.Val, l.Neg, l.Cts.UnixMicro())
	}
	return hash.Sum32() | 1
}
