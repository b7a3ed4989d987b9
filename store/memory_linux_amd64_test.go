package store

import "testing"

func TestDuckDBStillHasTheAllocatorThatSmallMachinesTune(t *testing.T) {
	if !freeAtOnce() {
		t.Error("it has not: run BenchmarkSmallMachine, and see what takes its place")
	}
}
