package store

import (
	"cmp"
	"fmt"
	"runtime"
	"strings"

	"skywatch/internal/memory"
)

// RunMemoryMB is the MemoryMB of work that shares a small machine.
const RunMemoryMB = 96

// memoryPerThreadMB keeps a small limit from being shared among cores, each of which would then run out.
const memoryPerThreadMB = 256

// smallMemoryMB is the MemoryMB below which saving memory is worth some time.
const smallMemoryMB = 256

// memoryLimits lists the limits to try in turn, in megabytes. The last is zero, for all that DuckDB dares to take.
func (db DB) memoryLimits() (limits []int) {
	most := int(memory.ForDatabase() / 1e6)
	for limit := cmp.Or(db.MemoryMB, most/2); limit < most; limit += (limit + 1) / 2 {
		limits = append(limits, limit)
	}
	return append(limits, most, 0)
}

// limits is one of those as DuckDB's options.
func limits(memoryMB int) string {
	if memoryMB == 0 {
		return "&threads=1"
	}
	threads := max(memoryMB/memoryPerThreadMB, 1)
	if memoryMB == RunMemoryMB { // a run's first try, which mostly searches narrow columns
		threads = 2
	}
	return fmt.Sprintf("&memory_limit=%dMB&threads=%d", memoryMB, min(threads, runtime.GOMAXPROCS(0)))
}

// outOfMemory goes by the text, because a failure inside COMMIT or an appender has another error type.
func outOfMemory(err error) bool {
	if err == nil {
		return false
	}
	message := strings.ToLower(err.Error())
	return strings.Contains(message, "out of memory") || strings.Contains(message, "failed to pin block") ||
		strings.Contains(message, "could not allocate block") || strings.Contains(message, "failed to allocate data")
}
