package store

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

// insertKeyed runs two scripts: one that searches a table with a primary key, and one that inserts into it.
//
// Each new key loads blocks of the index, and DuckDB cannot let go of those before it closes. Under the limit they
// would end the transaction, and a limit with room to spare would be filled by the search. So the insert has no limit,
// and leaves all searching to the first script; after it, the limit is raised by what the indexes hold.
func (tx *Tx) insertKeyed(search, insert string) error {
	if err := tx.Exec(search, nil); err != nil {
		return err
	}
	if tx.memoryMB == 0 {
		return tx.Exec(insert, nil)
	}
	if err := tx.exec("SET memory_limit = '-1'"); err != nil {
		return err
	}
	if err := tx.Exec(insert, nil); err != nil {
		return err
	}
	indexes, err := One[struct{ MB int }](tx, "state/index_memory", nil)
	if err != nil {
		return err
	}
	tx.indexMB = indexes.MB
	return tx.allowExtra(tx.indexMB)
}

// allowExtra sets DuckDB's limit that many megabytes above MemoryMB.
func (tx *Tx) allowExtra(mb int) error {
	return tx.exec(fmt.Sprintf("SET memory_limit = '%dMB'", tx.memoryMB+mb))
}

// prepareCommit makes room for the commit, which loads about a fifth more of the indexes. That is when memory peaks:
// each thread that compresses a column takes some that DuckDB's limit does not count.
func (tx *Tx) prepareCommit(frugal bool) error {
	if err := tx.allowExtra(tx.indexMB + tx.indexMB/3); err != nil {
		return err
	}
	var heap runtime.MemStats
	runtime.ReadMemStats(&heap)
	holdsMuch := heap.HeapAlloc >= 80<<20 || tx.indexMB >= 200
	if !holdsMuch && !frugal {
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
