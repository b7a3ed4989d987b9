package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"skywatch/sql"
)

// version is set by the linker in a release build. Otherwise it is what Go recorded of the checkout.
var version string

func versionLine() string {
	recorded := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		recorded = strings.Trim(info.Main.Version, "()")
	}
	return fmt.Sprintf("skywatch %s (schema %d, %s, %s/%s)",
		cmp.Or(version, recorded, "devel"), len(sql.Migrations()), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
