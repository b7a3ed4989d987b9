package run

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

func watch(t *testing.T, path string) *Crashes {
	t.Helper()
	c, err := WatchCrashes(path, false)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestEachDeathHalvesARunAndEachCleanEndDoublesIt(t *testing.T) {
	path := filepath.Join(t.TempDir(), "crashes")
	var limits []int
	for _, end := range "kkkkkkkk......." {
		c := watch(t, path)
		limits = append(limits, c.Less(640))
		if end == '.' {
			if err := c.Close(); err != nil {
				t.Fatal(err)
			}
		}
	}
	if want := []int{640, 320, 160, 80, 40, 20, 10, 10, 10, 20, 40, 80, 160, 320, 640}; !slices.Equal(limits, want) {
		t.Errorf("limits are %v, want %v", limits, want)
	}
	if _, err := os.Stat(path); err == nil {
		t.Error("the file is left behind")
	}
}

func TestOnlyWorkUnderWayAtADeathIsSuspectAndThenRunsAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "crashes")
	dying := watch(t, path)
	end, _ := dying.Begin(t.Context(), "finished")
	end()
	_, _ = dying.Begin(t.Context(), "suspect")
	_, _ = dying.journal.WriteString(`{"began":[1`)

	c := watch(t, path)
	if finished, suspect := c.StrikesOf("finished"), c.StrikesOf("suspect"); finished != 0 || suspect != 1 {
		t.Fatalf("strikes are %d and %d", finished, suspect)
	}
	end, _ = c.Begin(t.Context(), "suspect")
	brief, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if _, err := c.Begin(brief, "other"); err == nil {
		t.Error("other work began beside the suspect")
	}
	if end(); watch(t, path).StrikesOf("suspect") != 0 {
		t.Error("finished work is still suspect")
	}
}

func TestAnEarlierRequestThatEndedDoesNotClearTheWork(t *testing.T) {
	path := filepath.Join(t.TempDir(), "crashes")
	for range Strikes {
		c := watch(t, path)
		end, _ := c.Begin(t.Context(), "post")
		end()
		_, _ = c.Begin(t.Context(), "post")
	}
	if strikes := watch(t, path).StrikesOf("post"); strikes != Strikes {
		t.Errorf("%d strikes", strikes)
	}
}
