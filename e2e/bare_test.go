//go:build e2e

package e2e

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gorilla/websocket"
	"github.com/tidwall/gjson"
	"golang.org/x/sync/errgroup"

	kit "skywatch/testkit"
)

// The bare client downloads what a sync downloads, as many requests at a time, and does nothing with it. It is told how
// many labels there are and where the blobs live.

// bareSocket reads that many frames, and returns the seconds that it took.
func (n *testnet) bareSocket(frames int, each func([]byte)) float64 {
	start := time.Now()
	conn, resp, err := websocket.DefaultDialer.Dial(n.setting("WSS_URL")+"?cursor=0", nil)
	kit.Check(n.t, err)
	defer resp.Body.Close()
	defer conn.Close()
	for range frames {
		_, frame, err := conn.ReadMessage()
		kit.Check(n.t, err)
		each(frame)
	}
	return time.Since(start).Seconds()
}

var subjectInFrame = regexp.MustCompile(`uri..((?:at://)?did:plc:\w{24}(?:/app\.bsky\.feed\.post/\w{13})?)`)

func (n *testnet) bareCapture(b *testing.B, labels, images int) float64 {
	start := time.Now()
	subjects := map[bool][]string{}
	n.bareSocket(labels, func(frame []byte) {
		uri := string(subjectInFrame.FindSubmatch(frame)[1])
		subjects[strings.HasPrefix(uri, "at:")] = append(subjects[strings.HasPrefix(uri, "at:")], uri)
	})
	var batches, blobs []string
	for batch := range slices.Chunk(subjects[true], 25) {
		batches = append(batches, n.setting("APPVIEW_URL")+"/xrpc/app.bsky.feed.getPosts?"+url.Values{"uris": batch}.Encode())
	}
	for batch := range slices.Chunk(subjects[false], 25) {
		batches = append(batches, n.setting("APPVIEW_URL")+"/xrpc/app.bsky.actor.getProfiles?"+url.Values{"actors": batch}.Encode())
	}
	getAll(b, batches, func(body []byte) {
		for _, post := range gjson.GetBytes(body, "posts").Array() {
			if cid := post.Get("record.embed.images.0.image.ref.$link").Str; cid != "" {
				blobs = append(blobs, fmt.Sprintf("%s/xrpc/com.atproto.sync.getBlob?did=%s&cid=%s", n.setting("PDS"), post.Get("author.did").Str, cid))
			}
		}
	})
	getAll(b, blobs, func([]byte) {})
	kit.Equal(b, "blobs of the bare client", len(blobs), images)
	return time.Since(start).Seconds()
}

func getAll(b *testing.B, urls []string, each func(body []byte)) {
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 4}}
	var mu sync.Mutex
	var group errgroup.Group
	group.SetLimit(4)
	for _, address := range urls {
		group.Go(func() error {
			req, _ := http.NewRequestWithContext(b.Context(), http.MethodGet, address, nil)
			resp, err := client.Do(req)
			if err != nil {
				return err
			}
			defer resp.Body.Close()
			body, err := io.ReadAll(resp.Body)
			if resp.StatusCode != http.StatusOK {
				return fmt.Errorf("%s: %s", resp.Status, body)
			}
			mu.Lock()
			defer mu.Unlock()
			each(body)
			return err
		})
	}
	kit.Check(b, group.Wait())
}
