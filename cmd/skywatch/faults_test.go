package main

import (
	"context"
	"database/sql"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
)

const complete = `SELECT (SELECT count(*) FROM labels WHERE signature = 'valid'), (SELECT count(*) FROM posts),
	(SELECT count(phash) FROM blobs), (SELECT max(attempts) FROM subjects)`

func (w world) labelOnePost() {
	w.Labeler.Label(w.Account("a").Post("post", fakenet.JPEG(1)).URI, "spam")
}

func TestServiceFaultsAreNamedAndLoseNothing(t *testing.T) {
	faults := map[string]struct {
		fault fakenet.Fault
		cause string
	}{
		"down":  {fakenet.HangUp, ""},
		"stall": {fakenet.Stall, ""},
		"429":   {fakenet.Status(http.StatusTooManyRequests), "429"},
		"500":   {fakenet.Status(http.StatusInternalServerError), "500"},
		"HTML":  {fakenet.HTML, "HTML"},
	}
	for service, code := range map[string]int{"labeler": exitDegraded, "AppView": exitDegraded, "directory": exitDegraded, "PDS": 0, "S3": exitDegraded} {
		for name, c := range faults {
			t.Run(service+" "+name, func(t *testing.T) {
				w := newWorld(t, "HYDRATE_BLOBS=true")
				s3 := w.AddS3()
				w.labelOnePost()
				server := map[string]*fakenet.Server{"labeler": w.Labeler.Server, "AppView": w.AppView, "directory": w.PLC, "PDS": w.PDS, "S3": s3.Server}[service]
				server.SetFault(c.fault)
				kit.Contains(t, w.run(code, "sync", "--max-duration", "24s").Stderr, service, c.cause)
				server.SetFault(nil)
				w.run(0, "sync", "--retry-now")
				w.Want(complete, "1|1|1|0")
				kit.Equal(t, "objects", len(s3.Objects()), 1)
			})
		}
	}
}

// holdAsNotebook opens the database from the test's process until release is called.
func (w world) holdAsNotebook(mode string) (release func()) {
	db, err := sql.Open("duckdb", w.Path+"?access_mode="+mode)
	if err != nil {
		w.T.Error(err)
		return func() {}
	}
	return func() { _ = db.Close() }
}

// pauseAt holds up the first request to a server until resume is called.
func pauseAt(t *testing.T, server *fakenet.Server) (reached <-chan struct{}, resume func()) {
	arrived := make(chan struct{})
	held, resume := context.WithCancel(t.Context())
	server.SetFault(fakenet.Times(1, func(http.ResponseWriter, *http.Request) bool {
		close(arrived)
		<-held.Done()
		return false
	}))
	return arrived, resume
}

func TestNotebookBeforeTheRunOrAtItsCommit(t *testing.T) {
	w := newWorld(t, "LOCK_WAIT=200ms")
	w.run(0, "sync")
	w.labelOnePost()
	for _, mode := range []string{"read_only", "read_write"} {
		release := w.holdAsNotebook(mode)
		kit.Contains(t, w.run(exitBusy, "sync").Stderr, "notebook", "PID")
		kit.Contains(t, w.run(0, "status", "--max-age", "1h").Stdout, "Last error", "notebook", w.Labeler.StreamURL())
		release()
	}
	reached, resume := pauseAt(t, w.PDS)
	run := w.binary().Start("sync")
	<-reached
	release := w.holdAsNotebook("read_write") // which shows that a run waiting on the network has the file closed
	resume()
	kit.Equal(t, "exit code", run.Result().Code, exitBusy)
	release()
	w.Want("SELECT count(*), (SELECT cursor FROM streams) FROM labels", "0|0")
	w.run(0, "sync")
	w.Want(complete, "1|1|1|0")
}

func TestSecondRunIsBusyAndSignalCommits(t *testing.T) {
	w := newWorld(t)
	w.labelOnePost()
	reached, resume := pauseAt(t, w.PDS)
	defer resume()
	first := w.binary().Start("sync")
	<-reached
	kit.Contains(t, w.run(exitBusy, "sync").Stderr, "another run")
	w.run(0, "status")
	kit.Check(t, first.Process.Signal(syscall.SIGTERM))
	kit.Equal(t, "exit code", first.Result().Code, 0)
	w.Want(complete, "1|1|0|0")
	w.Want("SELECT stopped FROM runs", "interrupted")
	w.run(0, "sync")
	w.Want(complete, "1|1|1|0")
}

func TestSecondSignalQuitsAtOnce(t *testing.T) {
	w := newWorld(t)
	w.labelOnePost()
	reached, resume := pauseAt(t, w.PDS)
	defer resume()
	run := w.binary().Start("sync")
	<-reached
	defer w.holdAsNotebook("read_write")() // so that the commit waits
	kit.Check(t, run.Process.Signal(syscall.SIGINT))
	kit.Check(t, run.Process.Signal(syscall.SIGTERM))
	if code := run.Result().Code; code != 130 && code != 143 {
		t.Errorf("exit code %d", code)
	}
}

func TestCorruptDatabaseIsNeverOverwritten(t *testing.T) {
	w := newWorld(t)
	w.run(0, "sync")
	w.labelOnePost()
	good := w.Bytes()
	for _, bad := range []string{"", "garbage", good[:4096*3] + strings.Repeat("x", len(good)-4096*3)} {
		w.Write("data/skywatch.duckdb", bad)
		kit.Contains(t, w.run(exitFailed, "sync").Stderr, "corrupt", "backup")
		kit.Contains(t, w.run(exitFailed, "status").Stdout, "unreadable")
		kit.Equal(t, "file is unchanged", w.Bytes() == bad, true)
	}
	w.Write("data/skywatch.duckdb", good)
	w.run(0, "sync")
	w.Want(complete, "1|1|1|0")
}

// runWithin runs a command that can write no file beyond that size. This stands in for a full disk, and needs no privilege.
func (w world) runWithin(bytes int, args ...string) kit.Result {
	limited := w.binary()
	script := fmt.Sprintf(`ulimit -f %d && exec "$0" "$@"`, bytes/512)
	args = append([]string{"-c", script, limited.Path}, args...)
	limited.Path = "sh"
	return limited.Start(args...).Result()
}

func TestWritesThatFailLoseNothing(t *testing.T) {
	w := newWorld(t, "HYDRATE_BLOBS=true")
	for _, when := range []string{"creating", "committing"} {
		if when == "committing" {
			w.labelOnePost()
		}
		result := w.runWithin(512, "sync")
		kit.Equal(t, "exit code", result.Code, exitFailed)
		kit.Contains(t, result.Stderr, "File too large")
		w.run(0, "sync")
	}
	w.Want(complete, "1|1|1|0")
}

// onSmallDisk puts the database's folder on a disk of its own, and returns a function that mounts that again.
func (w world) onSmallDisk() (mount func(options string) error) {
	dir := filepath.Dir(w.Path)
	kit.Check(w.T, os.Mkdir(dir, 0o750))
	mount = func(options string) error {
		return exec.CommandContext(w.T.Context(), "mount", "-t", "tmpfs", "-o", options, "tmpfs", dir).Run()
	}
	if mount("size=30m") != nil {
		w.T.Skip("mounting a small disk needs root")
	}
	// Lazily, because a process that another test is starting may hold one of our files for a moment.
	w.T.Cleanup(func() { _ = exec.CommandContext(context.Background(), "umount", "-l", dir).Run() })
	return mount
}

// fillDisk leaves that many bytes free on a small disk, until free is called.
func (w world) fillDisk(leave int64) (free func()) {
	filler := filepath.Join(filepath.Dir(w.Path), "filler")
	_ = os.WriteFile(filler, make([]byte, 31<<20), 0o600)
	info, err := os.Stat(filler)
	kit.Check(w.T, err)
	kit.Check(w.T, os.Truncate(filler, info.Size()-leave))
	return func() { kit.Check(w.T, os.Remove(filler)) }
}

func TestFullAndReadOnlyDisk(t *testing.T) {
	w := newWorld(t)
	mount := w.onSmallDisk()
	w.run(0, "sync")
	w.labelOnePost()

	kit.Check(t, mount("remount,ro"))
	kit.Contains(t, w.run(exitFailed, "sync").Stderr, "ead-only file system")
	kit.Check(t, mount("remount,rw"))

	w.fillDisk(0)
	kit.Contains(t, w.run(exitFailed, "sync").Stderr, "no space left on device")
	free := w.fillDisk(8192) // room to begin a run, and none to commit it
	kit.Contains(t, w.run(exitFailed, "sync").Stderr, "No space left on device")
	free()
	w.run(0, "sync")
	w.Want(complete, "1|1|1|0")
}
