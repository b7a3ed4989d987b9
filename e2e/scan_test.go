//go:build e2e

package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/testkit"
)

func newJetstream(t testing.TB) *fakenet.Jetstream {
	network := fakenet.New()
	t.Cleanup(network.Close)
	return network.AddJetstream()
}

// The frames are a real Jetstream's output for the corpus, moved to the last few seconds.
func TestScan(t *testing.T) {
	n, jet := up(t), newJetstream(t)
	n.env = append(n.env, "APPLY_ACTIONS=true", "JETSTREAM_URL="+jet.URL)
	m, u := n.moderator(), n.user(t)
	frames, err := os.ReadFile("testdata/jetstream-frames.jsonl")
	kit.Check(t, err)
	// The accounts are looked up before anything is done about their handle or profile, so they must exist here.
	named, blocker := gjson.Get(n.do("account", `{"name":"u949fe560"}`), "did").Str, n.account()
	n.profile(blocker, `"displayName":"Blocker","description":"Blocks the operator"`)
	frames = []byte(strings.NewReplacer("did:plc:gli4dh74jxyyfmpiypwf6soy", named, "did:plc:c54mvslxyfwv36omazyouhqe", blocker).Replace(string(frames)))
	shift := time.Now().Add(-10*time.Second).UnixMicro() - gjson.GetBytes(frames, "time_us").Int()
	for frame := range strings.Lines(string(frames)) {
		at := gjson.Get(frame, "time_us")
		jet.Raw(strings.Replace(frame, at.Raw, fmt.Sprint(at.Int()+shift), 1))
	}
	jet.Raw(`{"kind":"commit"`)
	u.write("rules/posts.json", `[
		{"label":"sql","comment":"c","check":"/(?<=; )drop\\u0020table/i","language":"jpn","toLabel":true,"duration":24},
		{"label":"card","comment":"c","check":"example\\.com/$","reportPost":true},
		{"label":"quote","comment":"c","check":"^quote","whitelist":"image","toLabel":true}]`)
	u.write("rules/handles.json", `[{"label":"handle","comment":"c","check":"^u949fe560","reportAcct":true,"commentAcct":true}]`)
	u.write("rules/profiles.json", `[{"label":"blocker","comment":"c","check":"/^blocker blocks/i","toLabel":true,"unlabel":true}]`)

	if kills := n.killAfterEach(u, "scan", "--since", "1h"); kills != 6 {
		t.Errorf("%d kills, want one for each of 6 actions", kills)
	}
	u.KillRepeatedly(rand.New(rand.NewPCG(5, 6)), 5, time.Second, "scan", "--since", "1h")
	run := kit.Decode[model.Run](t, u.Run(0, "scan", "--since", "1h", "--json").Stdout)
	kit.Equal(t, "events, malformed, matched, sent", []int{run.Events, run.Malformed, run.Matched, run.Sent}, []int{40, 1, 5, 0})

	const post = "at://did:plc:esi5g66sbkzb3a5i5h7vcfw5/app.bsky.feed.post/"
	m.wantEvents(t, post+"3n52rypao6k2l", "Label")
	m.wantEvents(t, post+"3n52ryuidg22l", "Report")
	m.wantEvents(t, post+"3n52ryprl722l", "Label")
	m.wantEvents(t, named, "Comment", "Report")
	m.wantEvents(t, blocker, "Label")
	u.db.Want("SELECT state, count(*) FROM actions GROUP BY ALL", "sent|6")

	// Our label is withdrawn when the profile changes, but not once a moderator has given it too.
	describe := func(description string) {
		jet.Commit(n.profile(blocker, `"displayName":"Blocker","description":"`+description+`"`))
		u.Run(0, "scan")
		u.Run(0, "sync")
	}
	const active = "SELECT val, exp IS NOT NULL FROM active_labels ORDER BY val"
	describe("reformed")
	u.db.Want(active, "quote|false", "sql|true")
	describe("blocks again")
	n.label(blocker, "blocker", "")
	describe("reformed again")
	m.wantEvents(t, blocker, "Label", "Label", "Label")
	u.db.Want(active, "blocker|false", "quote|false", "sql|true")
	u.db.Want("SELECT count(*) FROM labeled_posts WHERE len(labels) > 0", "2")
}

// BenchmarkScan is a whole run over 300,000 posts with 100 rules, of which about one post in 500 matches one.
func BenchmarkScan(b *testing.B) {
	const posts = 300_000
	random := rand.New(rand.NewPCG(1, 2))
	word := func(least int) string {
		letters := make([]byte, least+random.IntN(5))
		for i := range letters {
			letters[i] = "eeettaaooiinnsshrdlcumwfgypbvk"[random.IntN(30)]
		}
		return string(letters)
	}
	var rules, baits []string
	for i := range 100 {
		a, c := word(5), word(5)
		leet := strings.NewReplacer("a", "[a@4]+", "e", "[e3]+", "i", "[i1!]+", "o", "[o0]+", "s", "[s$5]+").Replace(a)
		pattern := []string{
			`/\b(` + a + `|` + word(5) + `|` + word(6) + `)s?\b/i`,
			`/\b` + leet + `\b/i`,
			`/(?<!not )` + a + `\s+` + c + `(?!ing)/i`,
			`/` + strings.Join(strings.Split(a, ""), `[\W_]*`) + `/i`,
			`/` + a + `.{0,40}` + c + `/is`,
			`/^(?=.*` + a + `)(?=.*` + c + `)/i`,
			`/(?:https?:\/\/)?(?:[\w-]+\.)*` + a + `\.(?:com|net|xyz)\/\S*/i`,
			`/[\u{1F680}\u{1F4B0}]{2,}\s*` + a + `|\p{Sc}\d{3,}\s` + c + `/iu`,
			`/\+?\d{10,}.*` + a + `/`,
			`/\b` + a + `(\w)\1{3,}/i`,
		}[i%10]
		rules = append(rules, fmt.Sprintf(`{"label":"rule-%d","comment":"c","check":%q,"normalize":%t,"reportPost":true}`, i, pattern, i%3 == 0))
		baits = append(baits, a+" "+c)
	}
	jet := newJetstream(b)
	for i := range posts {
		words := make([]string, 5+random.IntN(35))
		for j := range words {
			words[j] = word(2)
		}
		if i%3 == 0 {
			words[0] = []string{"café", "日本語のテキストです", "🚀😂", "привет", "it’s"}[random.IntN(5)]
		}
		if i%300 == 0 {
			words[1] = baits[random.IntN(len(baits))]
		}
		more := ""
		if link := `{"uri":"https://` + word(6) + `.com/` + word(20) + `"`; i%5 == 0 {
			more = `,"facets":[{"features":[` + link + `}]}],"embed":{"external":` + link + `,"title":"` + strings.Join(words[:4], " ") + `"}}`
		}
		jet.Commit(fakenet.Record{
			URI: fmt.Sprintf("at://%s/app.bsky.feed.post/3k%011d", fakenet.DID(fmt.Sprint(i%50_000)), i), CID: fakenet.BlobCID(nil),
			JSON: `{"$type":"app.bsky.feed.post","createdAt":"2026-01-02T03:04:05.000Z","langs":["en"],"text":"` + strings.Join(words, " ") + `"` + more + `}`,
		})
	}
	// The server shares the cores, and compressing each frame costs it about as much as the scan.
	for _, compressed := range []bool{false, true} {
		b.Run(fmt.Sprint("compressed=", compressed), func(b *testing.B) {
			jet.SetQuirks(fakenet.JetstreamQuirks{Old: !compressed})
			u := (&testnet{env: []string{"JETSTREAM_URL=" + jet.URL, "PLC_URL=" + jet.URL, "PDS=" + jet.URL}}).user(b)
			u.write("rules/posts.json", "["+strings.Join(rules, ",")+"]")
			cost := u.Measure("scan", "--since", "1h", "--json")
			run := kit.Decode[model.Run](b, cost.Stdout)
			kit.Equal(b, "events and timeouts", []int{run.Events, run.Timeouts}, []int{posts, 0})
			b.ReportMetric(posts/cost.Seconds, "posts/s")
			b.ReportMetric(float64(run.Matched), "matched")
			b.ReportMetric(cost.PeakMB, "peak-MB")
		})
	}
}
