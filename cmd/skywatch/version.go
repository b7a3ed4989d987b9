package main

import (
	"fmt"
	"runtime"

	"skywatch/internal/build"
	"skywatch/sql"
)

func versionLine() string {
	return fmt.Sprintf("skywatch %s (schema %d, %s, %s/%s)",
		build.Version(), len(sql.Migrations()), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

type versionCommand struct{}

func (*versionCommand) Run(a *app) error {
	if !a.screen.IsJSON {
		_, err := fmt.Fprintln(a.screen.Out, versionLine())
		return err
	}
	return a.screen.JSON(struct {
		Version string `json:"version"`
		Schema  int    `json:"schema"`
	}{build.Version(), len(sql.Migrations())})
}
