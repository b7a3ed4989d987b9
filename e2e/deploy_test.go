//go:build e2e

package e2e

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/compose-spec/compose-go/v2/cli"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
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
	for _, unit := range []string{"skywatch.service", "skywatch-scan.service", "skywatch.timer"} {
		args = append(args, filepath.Join(dir, unit))
		copyFile(t, "../examples/systemd/"+unit, filepath.Join(dir, unit), "/usr/local/bin/skywatch", binaryPath)
	}
	if out, err := exec.CommandContext(t.Context(), "systemd-analyze", args...).CombinedOutput(); err != nil || strings.Contains(string(out), "skywatch") {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestTheCronJobExportsAfterTroubleAndPassesSIGTERMOn(t *testing.T) {
	_, script, _ := strings.Cut(kit.Files(t, "../examples/kubernetes")["cronjob.yaml"], "- |\n")
	script, _, _ = strings.Cut(script, " env:\n")
	w := kit.NewWorld(t, "TABLES=tables", "PATH="+filepath.Dir(binaryPath))
	shell := kit.Binary{T: t, Path: "/bin/sh", Dir: w.Dir, Env: w.Env}
	w.Labeler.Label(w.Account("a").Post("post").URI, "spam")

	reached := make(chan bool, 1)
	w.AppView.SetFault(fakenet.When("getPosts", func(rw http.ResponseWriter, r *http.Request) bool {
		reached <- true
		return fakenet.Stall(rw, r)
	}))
	job := shell.Start("-c", script)
	<-reached
	kit.Check(t, job.Process.Signal(syscall.SIGTERM))
	kit.Equal(t, "exit code", job.Result().Code, 0)
	w.Want("SELECT labels, stopped FROM runs", "1|interrupted")
	kit.Equal(t, "files exported", len(kit.Files(t, filepath.Join(w.Dir, "tables"))), 0)

	w.AppView.SetFault(nil)
	w.Labeler.SetFault(fakenet.HangUp)
	kit.Contains(t, shell.Run(3, "-c", script).Stdout, "new rows")
}
