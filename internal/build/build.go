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

// Version is the release, or else what Go recorded of the checkout, with its commit.
var Version = sync.OnceValue(func() string {
	info, _ := debug.ReadBuildInfo()
	return cmp.Or(release, versionIn(cmp.Or(info, &debug.BuildInfo{})))
})

func versionIn(info *debug.BuildInfo) string {
	version := cmp.Or(strings.Trim(info.Main.Version, "()"), "devel")
	for _, setting := range info.Settings {
		commit := setting.Value[:min(len(setting.Value), 12)]
		if setting.Key == "vcs.revision" && !strings.Contains(version, commit) {
			version += "-" + commit
		}
	}
	return version
}

// UserAgent tells a server's operator who is asking.
func UserAgent() string { return "skywatch/" + Version() }
