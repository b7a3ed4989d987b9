//go:build e2e

package e2e

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	kit "skywatch/testkit"
)

var buildsImage = flag.Bool("image", false, "build and run the Dockerfile; needs root, buildah and debootstrap")

// workshop runs commands, and keeps buildah's images in a folder of its own.
type workshop struct {
	t   *testing.T
	dir string
}

func (w workshop) run(name string, args ...string) string {
	w.t.Helper()
	command := exec.CommandContext(w.t.Context(), name, args...)
	var problems strings.Builder
	command.Stderr, command.Env = &problems, append(os.Environ(), "BUILDAH_ISOLATION=chroot")
	output, err := command.Output()
	if err != nil {
		w.t.Fatalf("%s %q: %v\n%s%s", name, args, err, output, problems.String())
	}
	return strings.TrimSpace(string(output))
}

func (w workshop) buildah(args ...string) string {
	w.t.Helper()
	storage := []string{"--root", filepath.Join(w.dir, "images"), "--runroot", filepath.Join(w.dir, "run"), "--storage-driver", "vfs"}
	return w.run("buildah", append(storage, args...)...)
}

// baseImage makes an image of Debian, from the mirror that this machine's apt uses.
func (w workshop) baseImage(name, packages string, prepare func(container string)) {
	root := filepath.Join(w.dir, name)
	mirror := strings.Fields(w.run("apt-get", "indextargets", "--format", "$(REPO_URI)", "Codename: bookworm"))[0]
	w.run("debootstrap", "--variant=minbase", "--include="+packages, "bookworm", root, mirror)
	container := w.buildah("from", "scratch")
	w.buildah("add", container, root, "/")
	prepare(container)
	w.buildah("commit", "--rm", container, name)
}

func TestTheImageBuildsAndWritesItsResults(t *testing.T) {
	if !*buildsImage {
		t.Skip("give -image to run this")
	}
	w := workshop{t, t.TempDir()}
	w.baseImage("runtime", "libstdc++6", func(string) {})
	w.baseImage("build", "g++,ca-certificates", func(container string) {
		w.buildah("add", container, w.run("go", "env", "GOROOT"), "/usr/local/go")
		w.buildah("config", "--env", "PATH=/usr/local/go/bin:/usr/bin:/bin", "--env", "GOPROXY=file:///modules", "--env", "GOSUMDB=off", container)
	})
	w.run("go", "mod", "download")
	modules := filepath.Join(w.run("go", "env", "GOMODCACHE"), "cache", "download")
	w.buildah("bud", "--pull-never", "--volume", modules+":/modules:ro", "--build-arg", "BUILD_IMAGE=localhost/build",
		"--build-arg", "RUNTIME_IMAGE=localhost/runtime", "--build-arg", "VERSION=tested", "--tag", "skywatch", "..")

	container := w.buildah("from", "--pull-never", "localhost/skywatch")
	// As in docker-compose.yml, only the volume can be written to.
	w.buildah("run", "--user", "0", container, "--", "chmod", "a-w", "/app")
	volume := filepath.Join(w.dir, "volume")
	w.run("install", "-d", "-o", "10001", volume)
	kit.Equal(t, "the owner of a new volume", w.buildah("run", container, "--", "stat", "-c", "%u", "/app/data"), "10001")
	inside := func(args ...string) string {
		return w.buildah(append([]string{"run", "--volume", volume + ":/app/data", container, "--"}, args...)...)
	}
	kit.Equal(t, "user", inside("id", "-u"), "10001")
	kit.Contains(t, inside("skywatch", "version"), "skywatch tested")
	kit.Contains(t, inside("skywatch", "demo"), "data/skywatch-demo/demo.duckdb")
	inside("cp", "data/skywatch-demo/demo.duckdb", "data/skywatch.duckdb")
	inside("skywatch", "report", "report.html")
	inside("skywatch", "export", "my-dataset")
	inside("skywatch", "export", "data/as-before")
	archive := inside("tar", "-c", "-C", "data", "report.html", "my-dataset", "as-before") // as docs/operating.md gets them out
	kit.Contains(t, archive, "<title>skywatch report", "my-dataset/posts/train", "as-before/README.md")
}
