package store

/*
#include <malloc.h>
#include <stdio.h>
#include <sys/types.h>

static void trim(void) {
#ifdef __GLIBC__
	malloc_trim(0);
#endif
}

// DuckDB has a jemalloc of its own, on most platforms.
extern int duckdb_je_mallctl(const char *, void *, size_t *, void *, size_t) __attribute__((weak));

// stop_keeping sets the decay of one kind of freed page to zero: in the arenas that there are, and in those to come.
static int stop_keeping(const char *kind) {
	char name[64];
	ssize_t at_once = 0;
	unsigned arenas = 0;
	size_t size = sizeof arenas;
	duckdb_je_mallctl("arenas.narenas", &arenas, &size, NULL, 0);
	for (unsigned i = 0; i < arenas; i++) {
		snprintf(name, sizeof name, "arena.%u.%s_decay_ms", i, kind);
		duckdb_je_mallctl(name, NULL, NULL, &at_once, sizeof at_once); // fails for one that is not in use yet
	}
	snprintf(name, sizeof name, "arenas.%s_decay_ms", kind);
	return duckdb_je_mallctl(name, NULL, NULL, &at_once, sizeof at_once) == 0;
}

static int free_at_once(void) { return duckdb_je_mallctl && stop_keeping("dirty") && stop_keeping("muzzy"); }
*/
import "C"

// releaseMemory gives back what a closed database has freed. glibc would keep it, and a catch-up would grow.
func releaseMemory() { C.trim() }

// freeAtOnce has DuckDB give freed memory back to the system without delay, and reports whether it could. Otherwise
// DuckDB works a quarter faster, but holds up to 200 MB beyond its limit, and none of its settings prevents that.
func freeAtOnce() bool { return C.free_at_once() != 0 }
