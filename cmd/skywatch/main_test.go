package main

import (
	"os"
	"testing"

	kit "skywatch/testkit"
)

// The tests run this test binary as skywatch, so that exit codes, signals and locks are the real ones.
func TestMain(m *testing.M) {
	if os.Getenv("BE_SKYWATCH") != "" {
		main()
	}
	kit.Main(m)
}

type world struct{ *kit.World }

func newWorld(t *testing.T, env ...string) world {
	t.Parallel()
	return world{kit.NewWorld(t, env...)}
}

func (w world) binary(env ...string) kit.Binary {
	path, err := os.Executable()
	kit.Check(w.T, err)
	return kit.Binary{T: w.T, Path: path, Dir: w.Dir, Env: w.Env}.With("BE_SKYWATCH=1").With(env...)
}

func (w world) run(code int, args ...string) kit.Result {
	w.T.Helper()
	return w.binary().Run(code, args...)
}
