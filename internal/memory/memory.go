// Package memory tells how much memory the process may use, so that a small machine is not asked for more.
package memory

import (
	"math"
	"runtime/debug"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// Limit is in bytes: the least of the machine's memory, the cgroup's limit and GOMEMLIMIT.
var Limit = sync.OnceValue(func() int64 {
	least := debug.SetMemoryLimit(-1)
	for _, provider := range []memlimit.Provider{memlimit.FromCgroup, memlimit.FromSystem} {
		if limit, err := provider(); err == nil && limit > 0 {
			least = min(least, int64(min(limit, math.MaxInt64)))
		}
	}
	return least
})

// ForDecoding is the share of all the pictures that are being decoded. The database is closed or only read meanwhile.
func ForDecoding() int64 { return Limit() / 2 }

// ForDatabase is the most that DuckDB is given before it has shown that it needs more.
func ForDatabase() int64 { return Limit() / 2 }
