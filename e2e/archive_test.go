//go:build e2e

package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/testkit"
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
	u.db.Exec(strings.NewReplacer("{{labels}}", fmt.Sprint(labels), "{{labeler}}", network.Labeler.DID).Replace(string(script)))
	return &archive{user: u, network: network, authors: u.db.Rows("SELECT DISTINCT did FROM posts ORDER BY hash(did) LIMIT 10000")}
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
	got := kit.Decode[model.Run](b, cost.Stdout).Counts
	got.Planned = 0 // a few known authors reach the threshold
	kit.Equal(b, "counts", got, want)
	return cost
}

// addImageRule writes a rule with 10,000 pdq hashes, of which one is that of a stored image.
func (a *archive) addImageRule() {
	random := rand.New(rand.NewPCG(1, 2))
	hashes := a.db.Rows("SELECT pdq FROM blobs WHERE state = 'captured' LIMIT 1")
	for len(hashes) < 10_000 {
		hashes = append(hashes, fmt.Sprintf("%016x%016x%016x%016x", random.Uint64(), random.Uint64(), random.Uint64(), random.Uint64()))
	}
	a.write("rules/blobs.json", `[{"algorithm":"pdq","phashes":["`+strings.Join(hashes, `","`)+`"],"label":"known","comment":"c","reportPost":true}]`)
}

// addAllRules adds a list, a threshold, an image rule and NEVER_FETCH_LABELS.
func (a *archive) addAllRules() {
	owner := a.network.Account("owner")
	owner.List("listed")
	a.Binary = a.With(owner.LogInEnv()...).With("NEVER_FETCH_LABELS=harmful")
	a.db.Exec("UPDATE blobs SET state = 'withheld' WHERE post_uri IN (SELECT uri FROM labels WHERE val = 'harmful')")
	a.write("lists.json", `[{"label":"listed","rkey":"listed"}]`)
	a.write("tracked-labels.json", `[{"label":"spam","threshold":5,"windowDays":30,"accountLabel":"repeat","accountComment":"c"}]`)
	a.addImageRule()
}

// sweep holds new rules against the whole archive.
func (a *archive) sweep() kit.Cost {
	cost := a.Measure("sync", "--until-caught-up")
	a.db.Want("SELECT count(*) FILTER (unswept > 0), (SELECT count(*) FROM matches) FROM planners", "0|1")
	return cost
}

// asSchema10 copies the large tables into a file of that schema, and returns its path.
func (a *archive) asSchema10(b *testing.B) string {
	path := filepath.Join(b.TempDir(), "old.duckdb")
	kit.Unpack(b, "../cmd/skywatch/testdata/released/schema-10.duckdb.gz", path)
	for table := range strings.FieldsSeq("labels subjects posts context_posts context_links profiles accounts blobs profile_blobs") {
		a.db.Exec(fmt.Sprintf(`ATTACH '%s' AS earlier; DELETE FROM earlier.%[2]s;
			INSERT INTO earlier.%[2]s BY NAME SELECT COLUMNS(lambda name: NOT ends_with(name, '_key')) FROM %[2]s`, path, table))
	}
	return path
}

func reportCost(b *testing.B, cost kit.Cost) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(cost.Seconds, "s")
	b.ReportMetric(cost.PeakMB, "peak-MB")
}
