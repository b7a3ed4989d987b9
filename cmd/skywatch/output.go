package main

import (
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"

	"skywatch/internal/config"
)

// outputPath is where a result goes. If that would be in a working folder that cannot be written to, as in the
// container, it goes beside the database.
func (a *app) outputPath(path string) string {
	if !filepath.IsLocal(path) || strings.Contains(path, "://") || isWritable(".") {
		return path
	}
	top, _, _ := strings.Cut(filepath.Clean(path), string(filepath.Separator))
	data := filepath.Dir(a.settings.DBPath)
	if _, missing := os.Lstat(top); missing == nil || !isWritable(data) {
		return path
	}
	moved := filepath.Join(data, path)
	a.log.Info(config.Absolute(".") + " cannot be written to, so the result goes to " + config.Absolute(moved))
	return moved
}

func isWritable(folder string) bool { return unix.Access(folder, unix.W_OK) == nil }
