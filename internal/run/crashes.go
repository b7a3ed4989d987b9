package run

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/fnv"
	"io/fs"
	"maps"
	"math"
	"os"
	"sync"

	"golang.org/x/sync/semaphore"

	"skywatch/internal/atomicfile"
)

const (
	// maxHalvings leaves a run a sixty-fourth of its usual work.
	maxHalvings = 6
	// Strikes is how many runs must die on a piece of work before it is set aside.
	Strikes = 3
	// everyone is the weight of work that is done alone.
	everyone = math.MaxInt32
)

// Crashes keeps a run that was killed, most likely for want of memory, from being repeated exactly. Each such death
// halves what the next run takes, and each clean end doubles it again. Work that was under way at a death gets a
// strike, and is done alone from then on, so that the next death points at it and at nothing else.
//
// Its file is a crashState, followed by a line for each piece of work that begins or ends. A nil *Crashes knows of no
// deaths, and notes nothing.
type Crashes struct {
	path string
	gate *semaphore.Weighted
	// LastDied means that the run before this one was killed.
	LastDied bool

	state crashState // as the run found it

	mu       sync.Mutex
	underWay map[workID]int
	journal  *os.File
}

type crashState struct {
	Running  bool           `json:"running"`
	Halvings int            `json:"halvings"`
	Strikes  map[workID]int `json:"strikes"`
}

type crashEntry struct {
	Began []workID `json:"began,omitempty"`
	Ended []workID `json:"ended,omitempty"`
}

// workID is a digest, so that the file names nobody and erasure need not reach it.
type workID uint64

func idOf(key string) workID {
	digest := fnv.New64a()
	_, _ = digest.Write([]byte(key))
	return workID(digest.Sum64())
}

// WatchCrashes learns how the last run ended, and marks this one as under way. With pardon, work that was set aside
// gets another chance. The caller holds the database's lock.
func WatchCrashes(path string, pardon bool) (*Crashes, error) {
	data, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	c := &Crashes{path: path, gate: semaphore.NewWeighted(everyone), state: replay(data), underWay: map[workID]int{}}
	c.LastDied = c.state.Running
	if c.LastDied {
		c.state.Halvings++
	}
	if pardon {
		maps.DeleteFunc(c.state.Strikes, func(_ workID, strikes int) bool { return strikes >= Strikes })
	}
	c.state.Running, c.state.Halvings = true, min(max(c.state.Halvings, 0), maxHalvings)
	if err := c.save(); err != nil {
		return nil, err
	}
	c.journal, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0o600)
	return c, err
}

// replay reads the file as far as it is whole, and gives a strike to the work that had not ended.
func replay(data []byte) (state crashState) {
	lines := json.NewDecoder(bytes.NewReader(data))
	if lines.Decode(&state) != nil || state.Strikes == nil {
		state.Strikes = map[workID]int{}
	}
	underWay := map[workID]int{}
	for entry := (crashEntry{}); lines.Decode(&entry) == nil; entry = (crashEntry{}) {
		entry.countIn(underWay)
	}
	state.judge(underWay)
	return state
}

func (e crashEntry) countIn(underWay map[workID]int) {
	for _, id := range e.Began {
		underWay[id]++
	}
	for _, id := range e.Ended {
		underWay[id]--
	}
}

// judge takes all the work that a run began. One piece may take several requests, and is cleared only if all ended.
func (s crashState) judge(underWay map[workID]int) {
	for id, requests := range underWay {
		if requests > 0 {
			s.Strikes[id]++
		} else {
			delete(s.Strikes, id)
		}
	}
}

func (c *Crashes) save() error {
	line, _ := json.Marshal(c.state) // plain numbers
	if err := atomicfile.Write(c.path, append(line, '\n'), 0o600); err != nil {
		return fmt.Errorf("mark the run as under way: %w", err)
	}
	return nil
}

// Less is this run's part of a usual limit.
func (c *Crashes) Less(limit int) int {
	if c == nil {
		return limit
	}
	return max(limit>>c.state.Halvings, 1)
}

// StrikesOf is how many runs have died on a piece of work since it was last finished.
func (c *Crashes) StrikesOf(key string) int {
	if c == nil {
		return 0
	}
	return c.state.Strikes[idOf(key)]
}

// Begin notes that work is under way, until end is called. If it has a strike, Begin waits until nothing else is. The
// error is that of ctx.
func (c *Crashes) Begin(ctx context.Context, keys ...string) (end func(), err error) {
	if c == nil {
		return func() {}, nil
	}
	ids, weight := make([]workID, len(keys)), int64(1)
	for i, key := range keys {
		ids[i] = idOf(key)
		if c.StrikesOf(key) > 0 {
			weight = everyone
		}
	}
	if err := c.gate.Acquire(ctx, weight); err != nil {
		return nil, err
	}
	c.note(crashEntry{Began: ids})
	return func() {
		c.note(crashEntry{Ended: ids})
		c.gate.Release(weight)
	}, nil
}

// note needs no sync, because the file outlives the process. If the disk is full, the commit will say so.
func (c *Crashes) note(entry crashEntry) {
	c.mu.Lock()
	defer c.mu.Unlock()
	entry.countIn(c.underWay)
	_ = json.NewEncoder(c.journal).Encode(entry)
}

// Close marks the run as having ended by itself. The file goes once it has nothing left to tell.
func (c *Crashes) Close() error {
	if c == nil {
		return nil
	}
	_ = c.journal.Close()
	c.state.judge(c.underWay)
	c.state.Running, c.state.Halvings = false, max(c.state.Halvings-1, 0)
	if c.state.Halvings == 0 {
		maps.DeleteFunc(c.state.Strikes, func(_ workID, strikes int) bool { return strikes < Strikes })
	}
	if c.state.Halvings == 0 && len(c.state.Strikes) == 0 {
		return os.Remove(c.path)
	}
	return c.save()
}
