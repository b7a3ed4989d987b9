package store_test

import (
	"crypto/sha256"
	"fmt"
	"testing"

	"skywatch/internal/model"
	kit "skywatch/internal/testkit"
	"skywatch/store"
)

func TestAnIndexLargerThanTheMemoryLimitDoesNotRepeatAWrite(t *testing.T) {
	db, file := newDatabase(t)
	db.MemoryMB = 32
	file.Create()
	file.Exec(`INSERT INTO posts (uri, did)
		SELECT 'at://did:plc:' || md5(i::VARCHAR)[:24] || '/app.bsky.feed.post/3lold', 'did:plc:old' FROM range(400000) r(i)`)
	var content model.Content
	for i := range 1000 {
		digest := sha256.Sum256(fmt.Append(nil, i))
		var post model.Post
		post.URI, post.DID = fmt.Sprintf("at://did:plc:%.12x/app.bsky.feed.post/3lnew", digest[:]), "did:plc:new"
		content.Posts = append(content.Posts, post)
	}
	tries := 0
	kit.Check(t, db.Write(t.Context(), func(tx *store.Tx) error {
		tries++
		return tx.SaveContent(content)
	}))
	kit.Equal(t, "tries", tries, 1)
	kit.Equal(t, "posts", file.Rows("SELECT count(*) FROM posts"), []string{"401000"})
}
