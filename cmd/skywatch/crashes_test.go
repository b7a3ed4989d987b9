package main

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
)

// runUntilItSurvives kills each run that asks the server for the poison, and counts them.
func (w world) runUntilItSurvives(server *fakenet.Server, poison string, args ...string) (deaths int, last kit.Result) {
	defer server.SetFault(nil)
	for ; deaths < 10; deaths++ {
		started := make(chan *kit.Process, 1)
		server.SetFault(fakenet.When(poison, func(rw http.ResponseWriter, r *http.Request) bool {
			_ = (<-started).Process.Kill()
			return fakenet.HangUp(rw, r)
		}))
		run := w.binary().Start(args...)
		started <- run
		if last = run.Result(); last.Code != -1 {
			break
		}
	}
	return deaths, last
}

func TestWorkThatKillsEveryRunIsSetAside(t *testing.T) {
	for kind, want := range map[string]string{"picture": "30|29|0|1", "post": "29|29|1|0"} {
		t.Run(kind, func(t *testing.T) {
			w := newWorld(t)
			var posts []string
			for i := range uint64(30) {
				posts = append(posts, w.Account(fmt.Sprint("a", i)).Post("post", fakenet.EncodeJPEG(fakenet.Picture(i, 64, 64), 80)).URI)
				w.Labeler.Label(posts[i], "spam")
			}
			server, poison := w.AppView, posts[12]
			if kind == "picture" {
				server, poison = w.PDS, fakenet.BlobCID(fakenet.EncodeJPEG(fakenet.Picture(12, 64, 64), 80))
			}
			const counts = `SELECT (SELECT count(*) FROM posts), (SELECT count(phash) FROM blobs),
				(SELECT count(*) FROM subjects WHERE state = 'failed' AND reason = 'crashed'), (SELECT count(*) FROM blobs WHERE state = 'failed' AND reason = 'crashed')`

			deaths, last := w.runUntilItSurvives(server, poison, "sync")
			kit.Equal(t, "deaths and exit code", []int{deaths, last.Code}, []int{3, 0})
			kit.Contains(t, last.Stderr, "was killed", poison+" is set aside", "--retry-failed")
			w.Want(counts, want)

			kit.Equal(t, "warns after a clean end", strings.Contains(w.run(0, "sync", "--retry-failed").Stderr, "was killed"), false)
			w.Want(counts, "30|30|0|0")
		})
	}
}
