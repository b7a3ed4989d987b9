//go:build e2e

package e2e

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"strings"
	"testing"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
)

// BenchmarkHostile is small posts and pictures that expand enormously, on a machine of 512 MB. It uses the fake network.
func BenchmarkHostile(b *testing.B) {
	network := fakenet.New()
	defer network.Close()
	for i := range 10 {
		network.Labeler.Label(network.Account(fmt.Sprint("alt", i)).PostSharingAlt(strings.Repeat("x", 100_000)).URI, "spam")
	}
	for i := range 3 {
		picture, file := image.NewNRGBA(image.Rect(0, 0, 7000, 7000)), bytes.Buffer{}
		picture.Pix[0] = byte(i)
		kit.Check(b, png.Encode(&file, picture))
		network.Labeler.Label(network.Account(fmt.Sprint("png", i)).Post("large", file.Bytes()).URI, "spam")
	}
	u := (&testnet{env: append(network.Env(), "GOMEMLIMIT=512000000")}).user(b)
	cost := u.Measure("sync")
	u.db.Want("SELECT (SELECT cursor FROM streams), (SELECT count(*) FROM posts), count(*), count(phash) FROM blobs", "13|13|1003|3")
	reportCost(b, cost)
}
