package main

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
)

// await polls a URL until it answers with that status and text.
func await(t *testing.T, url string, status int, text string) {
	t.Helper()
	var last string
	for deadline := time.Now().Add(2 * time.Minute); time.Now().Before(deadline); time.Sleep(100 * time.Millisecond) {
		req, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
		if resp, err := http.DefaultClient.Do(req); err == nil {
			body, _ := io.ReadAll(resp.Body)
			_ = resp.Body.Close()
			if last = string(body); resp.StatusCode == status && strings.Contains(last, text) {
				return
			}
		}
	}
	t.Fatalf("%s never gave %d with %s; last:\n%s", url, status, text, last)
}

func TestScheduleOutlivesFailuresAndStopsCleanly(t *testing.T) {
	w := newWorld(t, "SCHEDULE=@every 1s")
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	kit.Check(t, err)
	address := listener.Addr().(*net.TCPAddr)
	kit.Check(t, listener.Close())
	base := "http://" + address.String()
	w.Labeler.SetFault(fakenet.HangUp)
	schedule := w.binary().Start("schedule", "--metrics-port", fmt.Sprint(address.Port), "--capture-labels", "spam")
	await(t, base+"/health", http.StatusServiceUnavailable, `"status":"unhealthy"`)

	w.Labeler.Label(fakenet.DID("x"), "not captured")
	w.Labeler.SetFault(nil)
	await(t, base+"/health", http.StatusOK, `"status":"healthy","database":"ok","timestamp":"`)
	await(t, base+"/metrics", http.StatusOK, `skywatch_runs_total{command="sync",outcome="degraded"}`)

	reached, resume := pauseAt(t, w.PDS)
	defer resume()
	w.labelOnePost()
	<-reached
	release := w.holdAsNotebook("read_write")
	await(t, base+"/health", http.StatusOK, `"database":"busy"`)
	release()
	kit.Check(t, schedule.Process.Signal(syscall.SIGTERM))
	kit.Equal(t, "exit code", schedule.Result().Code, 0)
	w.Want(complete, "1|1|0|0")
}

func TestMetricsFileKeepsTheLastSuccessThroughFailures(t *testing.T) {
	w := newWorld(t, "METRICS_FILE=metrics/skywatch.prom", "LOCK_WAIT=0s", "BSKY_PASSWORD=hunter2")
	line := func(prefix string) string {
		data, err := os.ReadFile(filepath.Join(w.Dir, "metrics/skywatch.prom"))
		kit.Check(t, err)
		_, rest, _ := strings.Cut(string(data), "\n"+prefix+" ")
		value, _, _ := strings.Cut(rest, "\n")
		return value
	}
	w.run(exitFailed, "status", "--max-age", "1h")
	w.labelOnePost()
	w.run(0, "sync")
	w.Labeler.Label(fakenet.DID("x"), "spam")
	w.run(0, "sync")
	const lastSuccess = `skywatch_last_success_timestamp_seconds{command="sync"}`
	success := line(lastSuccess)
	kit.Contains(t, success, "e+09")
	defer w.holdAsNotebook("read_write")()
	w.run(exitBusy, "sync")
	for metric, want := range map[string]string{
		lastSuccess: success, "skywatch_labels_total": "2", `skywatch_runs_total{command="sync",outcome="ok"}`: "2",
		`skywatch_last_run_outcome{command="sync",outcome="busy"}`: "1", `skywatch_cursor{stream="` + w.Labeler.StreamURL() + `"}`: "2",
	} {
		kit.Equal(t, metric, line(metric), want)
	}
	kit.Contains(t, w.run(exitFailed, "status", "--max-age", "1ms", "--json").Stdout, `"database":"busy"`, `"gone_share":0.5`)
}
