package store

/*
#include <malloc.h>

static void trim(void) {
#ifdef __GLIBC__
	malloc_trim(0);
#endif
}
*/
import "C"

// releaseMemory gives back what a closed database has freed. glibc would keep it, and a catch-up would grow.
func releaseMemory() { C.trim() }
