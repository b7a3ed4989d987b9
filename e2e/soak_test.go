//go:build e2e

package e2e

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	kit "skywatch/testkit"
)

var (
	soakKills = flag.Int("kills", 0, "run the soak, with this many SIGKILLs")
	soakSeed  = flag.Uint64("seed", 1, "the soak's seed")
)

const killsPerChapter = 50

// soakWorld is a fake network on which every kind of rule acts.
type soakWorld struct {
	*kit.World
	binary    kit.Binary
	bot       *fakenet.Account
	list      string
	jetstream *fakenet.Jetstream
}

func newSoakWorld(t *testing.T) soakWorld {
	w := soakWorld{World: kit.NewWorld(t, "APPLY_ACTIONS=true", "HYDRATE_BLOBS=true", "BLOB_STORAGE_PATH=blobs", "SAMPLE_RATE=1")}
	w.bot, w.jetstream = w.Account("bot"), w.AddJetstream()
	w.binary = kit.Binary{T: t, Path: binaryPath, Dir: w.Dir, Env: slices.Concat(w.Env, w.bot.LogInEnv())}.With("JETSTREAM_URL="+w.jetstream.URL, "LABELER_DID="+w.Labeler.DID)
	w.list = w.bot.List("main")
	w.Write("lists.json", `[{"label":"repeat","rkey":"main"}]`)
	w.Write("tracked-labels.json", `[{"label":"spam","threshold":2,"accountLabel":"repeat","accountComment":"Again","reportAcct":true}]`)
	w.Write("rules/posts.json", `[{"label":"kettle","comment":"Kettles","check":"kettle","toLabel":true,"reportPost":true}]`)
	w.binary.Run(0, "sync")
	w.binary.Run(0, "scan")
	return w
}

// chapter gives every command something to do, and returns the commands. It forgets an account of the chapter before.
func (w soakWorld) chapter(n uint64) [][]string {
	for i := range uint64(6) {
		author := w.Account(fmt.Sprint("a", n, "x", i))
		post := func(rkey, text string, seed uint64) fakenet.Record {
			picture := author.Upload(fakenet.EncodeJPEG(fakenet.Picture(seed, 200, 200), 80), "image/jpeg")
			return author.Put("app.bsky.feed.post", rkey, fmt.Sprintf(`{"text":%q,"embed":{"$type":"app.bsky.embed.images","images":[{"image":%s}]}}`, text, picture))
		}
		w.Labeler.Label(post("one", "spam", 100*n+i).URI, "spam")
		w.Labeler.Label(post("two", "spam", i).URI, []string{"spam", "rude"}[i%2])
		w.jetstream.Commit(post("three", []string{"a kettle", "tea"}[i%2], 100*n+50+i))
	}
	return [][]string{{"sync"}, {"scan"}, {"forget", fakenet.DID(fmt.Sprint("a", n-1, "x", n%6))}, {"compact"}}
}

// outcome is what is stored and what was done, less times and the order of events.
func (w soakWorld) outcome() []string {
	lines := w.Rows(`
		SELECT (uri, val, neg, signature)::VARCHAR FROM labels
		UNION ALL SELECT (uri, cid, text, record, sampled)::VARCHAR FROM posts
		UNION ALL SELECT (uri, blob_cid, state, phash, pdq, storage_path)::VARCHAR FROM all_blobs
		UNION ALL SELECT (uri, state, reason, attempts)::VARCHAR FROM subjects
		UNION ALL SELECT (rule, uri)::VARCHAR FROM matches
		UNION ALL SELECT (kind, uri, val, state)::VARCHAR FROM actions`)
	for _, event := range w.Labeler.Events() {
		lines = append(lines, event.Kind+" "+event.Subject+" "+event.Val)
	}
	lines = append(lines, w.bot.Members(w.list)...)
	lines = slices.AppendSeq(lines, maps.Keys(kit.Files(w.T, filepath.Join(w.Dir, "blobs"))))
	return slices.Sorted(slices.Values(lines))
}

// TestSoak tells one story to two networks, and kills the runs on one of them at random moments.
func TestSoak(t *testing.T) {
	if *soakKills == 0 {
		t.Skip("give -kills 1000 to run it")
	}
	random := rand.New(rand.NewPCG(*soakSeed, 0))
	calm, disturbed := newSoakWorld(t), newSoakWorld(t)
	kills := map[string]int{}
	for n, total := uint64(1), 0; total < *soakKills && !t.Failed(); n++ {
		commands := calm.chapter(n)
		disturbed.chapter(n)
		took := make([]time.Duration, len(commands))
		for i, args := range commands {
			start := time.Now()
			calm.binary.Run(0, args...)
			took[i] = time.Since(start)
		}
		for goal := min(total+killsPerChapter, *soakKills); total < goal; {
			i := random.IntN(len(commands))
			if disturbed.binary.KillRepeatedly(random, 1, took[i], commands[i]...) > 0 {
				total, kills[commands[i][0]] = total+1, kills[commands[i][0]]+1
			}
		}
		for _, args := range commands {
			disturbed.binary.Run(0, args...)
		}
		for range 2 { // our own labels come back, and a list follows them
			calm.binary.Run(0, "sync")
			disturbed.binary.Run(0, "sync")
		}
		kit.Equal(t, fmt.Sprint("the outcome of chapter ", n), disturbed.outcome(), calm.outcome())
	}
	events, members := len(disturbed.Labeler.Events()), len(disturbed.bot.Members(disturbed.list))
	if t.Logf("kills: %v; events in Ozone: %d; list members: %d", kills, events, members); events == 0 || members == 0 {
		t.Error("a kind of rule never acted")
	}
}
