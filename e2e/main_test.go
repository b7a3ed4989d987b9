//go:build e2e

// Package e2e runs the binary against Bluesky's own servers on loopback.
package e2e

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	kit "skywatch/testkit"
)

var binaryPath string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "skywatch-e2e")
	if err == nil {
		binaryPath = filepath.Join(dir, "skywatch")
		build := exec.CommandContext(context.Background(), "go", "build", "-o", binaryPath, "../cmd/skywatch")
		build.Stderr = os.Stderr
		err = build.Run()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "build skywatch:", err)
		os.Exit(1)
	}
	code := m.Run()
	_ = os.RemoveAll(dir)
	os.Exit(code)
}

// testnet is a running network, and the settings that point at it.
type testnet struct {
	t   testing.TB
	env []string
}

func control(args ...string) *exec.Cmd {
	command := exec.CommandContext(context.Background(), "testnet/testnet", args...)
	command.Env = append(os.Environ(), "TESTNET_PORT="+cmp.Or(os.Getenv("TESTNET_PORT"), "2680"))
	command.Stderr = os.Stderr
	return command
}

// up starts an empty network that ends with the test.
func up(t testing.TB, flags ...string) *testnet {
	n := &testnet{t: t}
	t.Cleanup(func() { n.do("down") })
	n.env = strings.Fields(n.do(append([]string{"up"}, flags...)...))
	return n
}

func (n *testnet) do(args ...string) string {
	n.t.Helper()
	out, err := control(args...).Output()
	if err != nil {
		n.t.Fatalf("testnet %q: %v\n%s", args, err, out)
	}
	return string(out)
}

func (n *testnet) setting(name string) string {
	for _, entry := range n.env {
		if value, ok := strings.CutPrefix(entry, name+"="); ok {
			return value
		}
	}
	n.t.Fatalf("the testnet has no %s", name)
	return ""
}

// requests counts what the servers have answered since reset-requests, by "service method status".
func (n *testnet) requests() map[string]int { return kit.Decode[map[string]int](n.t, n.do("requests")) }

// user is someone with an empty folder.
type user struct {
	kit.Binary
	db kit.Database
}

func (n *testnet) user(t testing.TB) user {
	dir := t.TempDir()
	return user{
		kit.Binary{T: t, Path: binaryPath, Dir: dir, Env: n.env},
		kit.Database{T: t, Path: filepath.Join(dir, "data", "skywatch.duckdb")},
	}
}
