package build

import (
	"runtime/debug"
	"testing"
)

func TestTheVersionNamesItsCommitOnce(t *testing.T) {
	commit := []debug.BuildSetting{{Key: "vcs.revision", Value: "0123456789abcdef"}}
	for recorded, want := range map[string]string{
		"(devel)": "devel-0123456789ab", "v1.2.0": "v1.2.0-0123456789ab", "v0.0.0-2026-0123456789ab+dirty": "v0.0.0-2026-0123456789ab+dirty",
	} {
		if got := versionIn(&debug.BuildInfo{Main: debug.Module{Version: recorded}, Settings: commit}); got != want {
			t.Errorf("%s: %s, want %s", recorded, got, want)
		}
	}
}
