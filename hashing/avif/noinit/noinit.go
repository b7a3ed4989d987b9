// Package noinit keeps github.com/gen2brain/avif from initializing itself. That would read the whole symbol table of
// the program and load the system's libavif, at every start. Only a build tag turns it off, and `go build` has none.
//
// Go initializes packages in the order of their paths, as far as their imports allow. This one imports nothing, so it
// comes before "time", which the library has to wait for.
package noinit

import _ "unsafe" // for go:linkname

// task is the start of the runtime's record of the library's initialization.
//
//go:linkname task github.com/gen2brain/avif..inittask
var task struct{ state uint32 }

func init() {
	const done = 2
	task.state = done
}
