package main

import (
	"fmt"
	"runtime"

	"skywatch/internal/build"
	"skywatch/sql"
)

func versionLine() string {
	return fmt.Sprintf("skywatch %s (schema %d, %s, %s/%s)", build.Version(), len(sql.Migrations()), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
