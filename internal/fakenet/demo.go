package fakenet

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"
)

// Populate fills the network with two weeks of harmless content and labels, the same on every call of a day.
func (n *Network) Populate() {
	topics := []struct {
		val   string
		texts []string
	}{
		{
			"spam", []string{"Free kettles for the first %d replies!", "Click here for %d gnomes at half price",
				"Win %d deckchairs today only"},
		},
		{
			"spoiler", []string{"In chapter %d it turns out that the butler did it",
				"Episode %d: the dragon was a duck all along"},
		},
		{
			"bad-pun", []string{"I have read %d books on glue and cannot put them down", "My %d jokes about paper are tearable"},
		},
		{"spam", []string{"Dear friend, I have %d left socks to transfer to you"}},
	}
	var accounts []*Account
	for i := range 24 {
		name := []string{"kettle-deals", "plot-leaks", "pun-machine", "sock-prince", "gnome-outlet", "last-page",
			"groan-daily", "chair-prizes"}[i%8]
		if i >= 8 {
			name = fmt.Sprint(name, i/8+1)
		}
		pds := n.PDS
		if i == 3 { // self-hosted, and unknown to the AppView
			pds = n.AddPDS()
		}
		account := n.AccountOn(pds, name)
		account.SetProfile(name, "A made-up account for the skywatch demo.", JPEG(uint64(100+i)))
		accounts = append(accounts, account)
	}
	n.Labeler.Define(
		Definition{"spam", "Spam", "Offers that nobody asked for."},
		Definition{"spoiler", "Spoiler", "Gives away how a story ends."},
		Definition{"bad-pun", "Bad pun", "Word play that makes its readers groan."},
	)
	start := time.Now().UTC().Truncate(24*time.Hour).AddDate(0, 0, -14)
	const posts = 90
	random := rand.New(rand.NewPCG(1, 2))
	for i := range posts {
		who := int(float64(len(accounts)) * math.Pow(random.Float64(), 1.6)) // a few accounts post most
		account, topic := accounts[who], topics[who%len(topics)]
		var images [][]byte
		if i%3 == 0 {
			images = append(images, JPEG(uint64(who%20))) // some accounts share theirs
		}
		var post Record
		if text := fmt.Sprintf(topic.texts[i%len(topic.texts)], i+2); i%9 == 1 {
			root := n.Account(fmt.Sprint("passer-by", i)).Post(smallTalk(i))
			post = account.Reply(text, root, root)
		} else {
			post = account.Post(text, images...)
		}
		label := Label{URI: post.URI, CID: post.CID, Val: topic.val, Cts: start.Add(time.Duration(i*i+130*i) * time.Minute)}
		if i%29 == 5 {
			label.Exp = label.Cts.Add(time.Hour)
		}
		n.Labeler.Issue(label)
		switch {
		case i%13 == 6:
			account.Delete(post)
		case i%31 == 9:
			label.Neg, label.Cts = true, label.Cts.Add(time.Hour)
			n.Labeler.Issue(label)
		}
	}
	for i, account := range accounts[:5] {
		n.Labeler.Issue(Label{URI: account.DID, Val: topics[i%len(topics)].val + "-account", Cts: start.AddDate(0, 0, 13)})
	}
	accounts[7].SetStatus("deactivated")
}

// Chatter starts a Jetstream on which ordinary people have just posted.
func (n *Network) Chatter() *Jetstream {
	stream := n.AddJetstream()
	for i := range 240 {
		stream.Commit(n.Account(fmt.Sprint("neighbour", i)).Post(smallTalk(100 + i)))
	}
	return stream
}

func smallTalk(i int) string {
	texts := []string{
		"My kettle is %d weeks old and still going", "Walked %d minutes to the library today",
		"I have read %d pages, and no spoilers please",
		"The ducks in the park number %d this morning", "Has anyone a recipe for %d leftover apples?",
		"Day %d of learning to knit socks",
		"The first %d replies were all very kind",
	}
	return fmt.Sprintf(texts[i%len(texts)], i)
}
