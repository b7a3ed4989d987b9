// Package build tells which build of skywatch this is.
package build

import (
	"cmp"
	"runtime/debug"
	"strings"
	"sync"
)

// release is set by the linker in a release build.
var release string

// Version is the release, or else what Go recorded of the checkout.
var Version = sync.OnceValue(func() string {
	recorded := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		recorded = strings.Trim(info.Main.Version, "()")
	}
	return cmp.Or(release, recorded, "devel")
})

// UserAgent tells a server's operator who is asking.
func UserAgent() string { return "skywatch/" + Version() }
