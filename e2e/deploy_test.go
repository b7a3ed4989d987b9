//go:build e2e

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/compose-spec/compose-go/v2/cli"

	kit "skywatch/internal/testkit"
)

func copyFile(t *testing.T, from, to string, replacements ...string) {
	data, err := os.ReadFile(from)
	kit.Check(t, err)
	kit.Check(t, os.WriteFile(to, []byte(strings.NewReplacer(replacements...).Replace(string(data))), 0o600))
}

func TestComposeFileLoadsWithTheExampleSettings(t *testing.T) {
	dir := t.TempDir()
	copyFile(t, "../docker-compose.yml", filepath.Join(dir, "compose.yml"))
	copyFile(t, "../.env.example", filepath.Join(dir, ".env"))
	options, err := cli.NewProjectOptions([]string{filepath.Join(dir, "compose.yml")})
	kit.Check(t, err)
	project, err := options.LoadProject(t.Context())
	kit.Check(t, err)
	for _, name := range []string{"sync", "schedule"} {
		service := project.Services[name]
		kit.Equal(t, "command", []string(service.Command), []string{name})
		for _, setting := range []string{"DB_PATH", "BLOB_STORAGE_PATH"} {
			kit.Equal(t, setting+"'s folder", filepath.Dir(*service.Environment[setting]), service.Volumes[0].Target)
		}
	}

	// The health check, with the settings that Compose would pass, on a database that has just been synced.
	schedule := project.Services["schedule"]
	binary := kit.Binary{T: t, Path: binaryPath, Dir: dir}
	for name, value := range schedule.Environment {
		binary = binary.With(name + "=" + *value)
	}
	binary.Run(1, schedule.HealthCheck.Test[2:]...)
	binary.Run(0, "demo")
	binary.With("DB_PATH=skywatch-demo/demo.duckdb").Run(0, schedule.HealthCheck.Test[2:]...)
}

func TestSystemdUnitsVerify(t *testing.T) {
	if _, err := exec.LookPath("systemd-analyze"); err != nil {
		t.Skip("systemd is not installed")
	}
	args := []string{"verify"}
	dir := t.TempDir()
	for _, unit := range []string{"skywatch.service", "skywatch.timer"} {
		args = append(args, filepath.Join(dir, unit))
		copyFile(t, "../examples/systemd/"+unit, filepath.Join(dir, unit), "/usr/local/bin/skywatch", binaryPath)
	}
	if out, err := exec.CommandContext(t.Context(), "systemd-analyze", args...).CombinedOutput(); err != nil || strings.Contains(string(out), "skywatch.") {
		t.Errorf("%v\n%s", err, out)
	}
}
