package fetch

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"github.com/tidwall/gjson"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/testkit"
)

var aPost = model.ParseSubject("at://did:plc:a/app.bsky.feed.post/1")

func parsePost(t *testing.T, record string) model.Post {
	t.Helper()
	content, err := ParseRecord(aPost, "cid", []byte(record), model.FromPDS)
	kit.Check(t, err)
	return content.Posts[0]
}

func TestBlobsAreFoundByShape(t *testing.T) {
	cid := func(name string) string { return fakenet.BlobCID([]byte(name)) }
	blob := func(name, mime string) string {
		return fmt.Sprintf(`{"$type":"blob","ref":{"$link":%q},"mimeType":%q,"size":1.5,"fifth":true}`, cid(name), mime)
	}
	post := parsePost(t, `{"embed":{"media":{"items":[
		{"alt":"first","image":`+blob("a", "image/png")+`},
		{"image":`+blob("disguised", "video/mp4")+`},
		{"image":`+blob("a", "image/png")+`},
		{"video":`+blob("video", "video/mp4")+`,"captions":[{"file":`+blob("captions", "text/vtt")+`}]},
		{"thumb":{"cid":"`+cid("legacy")+`","mimeType":"image/jpeg"}},
		{"$type":"com.example.future","stickers":[[`+blob("future", "application/octet-stream")+`]]}]},
		"record":{"uri":"at://did:plc:b/app.bsky.feed.post/1","cid":"`+cid("a quoted post")+`"}}}`)
	var got []string
	for _, ref := range post.Blobs {
		got = append(got, fmt.Sprintf("%s %t %s", ref.SHA256, ref.IsImage, ref.Alt))
	}
	want := func(name, rest string) string { return fmt.Sprintf("%x %s", sha256.Sum256([]byte(name)), rest) }
	kit.Equal(t, "blobs", got, []string{
		want("a", "true first"), want("disguised", "true "), want("video", "false "), want("captions", "false "),
		want("legacy", "true "), want("future", "true "),
	})
}

func TestFieldsOfTheWrongTypeOrCaseAreLeftEmpty(t *testing.T) {
	const record = `{"text":7,"TEXT":"other","createdAt":[],"reply":"x","embed":null,"langs":null}`
	post := parsePost(t, record)
	kit.Equal(t, "record", post.Record.Record, record)
	post.Record = model.Record{}
	kit.Equal(t, "post", post, model.Post{Source: model.FromPDS})
}

func TestAvatarCIDComesFromEitherFormOfURL(t *testing.T) {
	cid := fakenet.BlobCID([]byte("x"))
	profile := profileFromView("did:plc:a", gjson.Parse(
		`{"avatar":"https://cdn.test/img/avatar/plain/did:plc:a/`+cid+`@jpeg","banner":"https://cdn.test/plain/did:plc:a/`+cid+`"}`))
	kit.Equal(t, "CIDs", []string{profile.AvatarCID, profile.BannerCID}, []string{cid, cid})
}

func TestBatchesAreCappedByCountAndBytes(t *testing.T) {
	sizes := func(count int, rkey string) (sizes []int) {
		var subjects []model.Subject
		for i := range count {
			subjects = append(subjects, model.ParseSubject(fmt.Sprint("at://did:plc:a/app.bsky.feed.post/", rkey, i)))
		}
		for _, batch := range Batches(append(subjects, model.Subject{DID: syntax.DID("did:plc:a"), Kind: model.KindProfile})) {
			sizes = append(sizes, len(batch))
		}
		return sizes
	}
	kit.Equal(t, "short URIs", sizes(51, ""), []int{25, 25, 1, 1})
	kit.Equal(t, "long URIs", sizes(25, strings.Repeat("x", 500)), []int{10, 10, 5, 1})
}

// BenchmarkHostileRecord is a record of nothing but blobs, deeply nested.
func BenchmarkHostileRecord(b *testing.B) {
	blobs := strings.Repeat(`"k":{"$type":"blob","ref":{"$link":"`+fakenet.BlobCID(nil)+`"}},`, 9000)
	record := []byte(strings.Repeat(`{"x":`, 90) + `{` + blobs + `"alt":""}` + strings.Repeat(`}`, 90))
	for b.Loop() {
		_, err := ParseRecord(aPost, "", record, "")
		kit.Check(b, err)
	}
}
