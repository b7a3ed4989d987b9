//go:build e2e

package e2e

import (
	"fmt"
	"testing"

	"github.com/tidwall/gjson"

	kit "skywatch/testkit"
)

func TestContextAndDefinitions(t *testing.T) {
	n := up(t)
	u := n.user(t)
	post := func(did, fields string) (ref string) {
		return gjson.Get(n.do("post", fmt.Sprintf(`{"did":%q,%s}`, did, fields)), "{uri,cid}").Raw
	}
	author, bystander := n.account(), n.account()
	const hidden = `{"profile":{"labels":{"$type":"com.atproto.label.defs#selfLabels","values":[{"val":"!no-unauthenticated"}]}}}`
	private := gjson.Get(n.do("account", hidden), "did").Str
	root, quoted := post(bystander, `"text":"root"`), post(bystander, `"text":"quoted"`)
	parent := post(private, `"text":"private","reply":{"root":`+root+`,"parent":`+root+`}`)
	labeled := post(author, `"text":"rude","reply":{"root":`+root+`,"parent":`+parent+`},"embed":{"$type":"app.bsky.embed.record","record":`+quoted+`}`)
	n.do("label", fmt.Sprintf(`{"uri":%q,"cid":%q,"val":"rude"}`, gjson.Get(labeled, "uri").Str, gjson.Get(labeled, "cid").Str))
	n.do("define", `{"rude":"Needlessly harsh."}`)
	n.do("settle")

	u.Run(0, "sync")
	u.db.Want("SELECT text FROM context_posts ORDER BY text", "quoted", "root")
	u.db.Want("SELECT src, val, description FROM label_definitions", n.setting("LABELER_DID")+"|rude|Needlessly harsh.")
	u.Run(0, "export", "set", "--format", "jsonl", "--split", "100,0,0")
	files := kit.Files(t, u.Dir+"/set")
	kit.Equal(t, "context", gjson.Get(files["posts/train-00000-of-00001.jsonl"], "[parent_text,root_text,quoted_text]").Raw, `[null,"root","quoted"]`)
	kit.Contains(t, files["README.md"], "Needlessly harsh.", "no negatives")

	kit.Contains(t, u.Run(0, "labelers", n.setting("LABELER_DID")).Stdout, "Needlessly harsh.", "Its stream:   answers")
	kit.Contains(t, u.Run(1, "labelers").Stderr, "RELAY_URL")
}
