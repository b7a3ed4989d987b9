//go:build e2e

package e2e

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/internal/testkit"
)

// archive is a user with a generated history, on a fake network of their own.
type archive struct {
	user
	network  *fakenet.Network
	authors  []string // of the history, and not yet labeled again
	accounts int      // made so far
}

func newArchive(b *testing.B, labels int) *archive {
	network := fakenet.New()
	b.Cleanup(network.Close)
	u := (&testnet{env: network.Env()}).user(b)
	script, err := os.ReadFile("testdata/large.sql")
	kit.Check(b, err)
	u.db.Create()
	u.db.Exec(strings.ReplaceAll(string(script), "{{labels}}", fmt.Sprint(labels)))
	return &archive{user: u, network: network, authors: u.db.Rows("SELECT DISTINCT did FROM posts ORDER BY hash(did) LIMIT 5000")}
}

func (a *archive) stranger(name string) *fakenet.Account { return a.network.Account(name) }

func (a *archive) regular(name string) *fakenet.Account {
	did := a.authors[0]
	a.authors = a.authors[1:]
	return a.network.AccountAs(did, a.network.PDS, name)
}

// sync labels that many subjects, each of another account, and measures the run that captures them. A tenth are
// profiles with an avatar, and two thirds of the posts have an image. The images are small, so that hashing them does
// not hide the database's share.
func (a *archive) sync(b *testing.B, labels int, account func(*archive, string) *fakenet.Account) kit.Cost {
	for i := range labels {
		a.accounts++
		author := account(a, fmt.Sprint("author", a.accounts))
		image := fakenet.EncodeJPEG(fakenet.Picture(uint64(a.accounts), 48, 36), 80)
		switch text := strings.Repeat(author.DID, 4); {
		case i%10 == 0:
			author.SetProfile("name", text, image)
			a.network.Labeler.Label(author.DID, "spam")
		case i%10 < 7:
			a.network.Labeler.Label(author.Post(text, image).URI, "spam")
		default:
			a.network.Labeler.Label(author.Post(text).URI, "spam")
		}
	}
	cost := a.Measure("sync", "--json", "--max-duration", "10m")
	want := model.Counts{Labels: labels, Posts: labels * 9 / 10, Profiles: labels / 10, Images: labels * 7 / 10}
	kit.Equal(b, "counts", kit.Decode[model.Run](b, cost.Stdout).Counts, want)
	return cost
}

// BenchmarkLarge is a run on a database of 20 million labels, and on a tenth of that. Generating them takes
// about eight minutes, and 11 GB of disk.
func BenchmarkLarge(b *testing.B) {
	archives := [2]*archive{newArchive(b, 2_000_000), newArchive(b, 20_000_000)}
	for _, work := range []struct {
		name    string
		labels  int
		account func(*archive, string) *fakenet.Account
	}{
		{"nothing new", 0, nil},
		{"1000 new accounts", 1000, (*archive).stranger},
		{"1000 known accounts", 1000, (*archive).regular},
	} {
		b.Run(work.name, func(b *testing.B) {
			var seconds [2][]float64
			var peak [2]float64
			for range 5 {
				for i, a := range archives {
					cost := a.sync(b, work.labels, work.account)
					seconds[i], peak[i] = append(seconds[i], cost.Seconds), max(peak[i], cost.PeakMB)
				}
			}
			b.ReportMetric(0, "ns/op")
			for i, size := range []string{"small", "large"} {
				b.ReportMetric(median(seconds[i]), size+"-s")
				b.ReportMetric(peak[i], size+"-MB")
			}
			b.ReportMetric(median(seconds[1])/median(seconds[0]), "x-small")
		})
	}
}
