//go:build e2e

package e2e

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	kit "skywatch/testkit"
)

// widenet is a running simulation of the public network.
type widenet struct {
	t        testing.TB
	env      []string
	statsURL string
}

// wideTally is what widenet's servers have seen.
type wideTally struct {
	Images         float64 `json:"image"`
	ImagesAgain    float64 `json:"image_again"`
	ImageBytes     float64 `json:"image_bytes"`
	Refused        float64 `json:"refused_429"`
	LivePosts      float64 `json:"live_posts"`
	LivePostsAsked float64 `json:"live_posts_asked"`
	LiveDelay      float64 `json:"live_delay_max_seconds"`
	HistoryLastSeq int64   `json:"history_last_seq"`
}

// wideSubject is the truth about what a label is on.
type wideSubject struct {
	URI    string `json:"uri"`
	Exists bool   `json:"exists"`
}

// upWide builds and starts a widenet that ends with the test.
func upWide(t testing.TB, flags ...string) *widenet {
	path := filepath.Join(t.TempDir(), "widenet")
	build := exec.CommandContext(t.Context(), "go", "build", "-o", path, "./widenet")
	build.Stderr = os.Stderr
	kit.Check(t, build.Run())

	server := exec.CommandContext(t.Context(), path, flags...)
	server.Stderr = os.Stderr
	settings, err := server.StdoutPipe()
	kit.Check(t, err)
	kit.Check(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() }) // the test's context has killed it by then

	n := &widenet{t: t}
	for lines := bufio.NewScanner(settings); lines.Scan(); {
		if url, isLast := strings.CutPrefix(lines.Text(), "WIDENET_STATS="); isLast {
			n.statsURL = url
			return n
		}
		n.env = append(n.env, lines.Text())
	}
	t.Fatal("widenet ended before it was ready")
	return nil
}

func (n *widenet) user() user { return (&testnet{env: n.env}).user(n.t) }

func (n *widenet) tally() wideTally { return kit.Decode[wideTally](n.t, n.get("/")) }

// newest lists the subjects of the last labels that were issued before the start, less those on dead hosts.
func (n *widenet) newest(labels int) []wideSubject {
	return kit.Decode[[]wideSubject](n.t, n.get(fmt.Sprint("/newest?labels=", labels)))
}

func (n *widenet) get(path string) string {
	n.t.Helper()
	request, err := http.NewRequestWithContext(n.t.Context(), http.MethodGet, n.statsURL+path, nil)
	kit.Check(n.t, err)
	response, err := http.DefaultClient.Do(request)
	kit.Check(n.t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	kit.Check(n.t, err)
	return string(body)
}
