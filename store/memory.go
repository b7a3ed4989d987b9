package store

import (
	"runtime"
	"runtime/debug"
	"strings"
)

// lighten comes before a commit, which is when memory peaks: each thread that compresses a column takes some that
// DuckDB's limit does not count.
func (tx *Tx) lighten(always bool) error {
	var heap runtime.MemStats
	if runtime.ReadMemStats(&heap); heap.HeapAlloc < 80<<20 && !always {
		return nil
	}
	debug.FreeOSMemory()
	releaseMemory()
	return tx.exec("SET threads = 1")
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
