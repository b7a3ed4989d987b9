package model

import "testing"

func TestNamesAsModeratorsHaveThem(t *testing.T) {
	const post, list = "at://a.test/app.bsky.feed.post/3k", "at://a.test/app.bsky.graph.list/3k"
	for given, want := range map[string]string{
		"a.test": "a.test", "\t@A.Test\r\n": "a.test", "\u202a@a.test\u202c": "a.test", "at://a.test/": "a.test", "did:web:a.test%3A80": "did:web:a.test%3A80",
		"https://bsky.app/profile/a.test/": "a.test", "bsky.app/profile/did%3Aplc%3Aa?ref=x": "did:plc:a", "http://www.bsky.app/profile/a.test/follows": "a.test",
		post: post, "https://bsky.app/profile/a.test/post/3k/liked-by#x": post, "https://bsky.app/profile/a.test/lists/3k": list,
		"alice": "", "": "", "https://notbsky.app/profile/a.test": "", "https://bsky.app/": "", "at://a.test/app.bsky.feed.post": "",
		"https://bsky.app/profile/a.test/post/": "", "https://bsky.app/profile/a.test/video/3k": "",
	} {
		name, err := ParseName(given)
		got := name.Account.String()
		if name.Collection != "" {
			got = "at://" + got + "/" + name.Collection + "/" + name.Rkey
		}
		if got != want || (err != nil) != (want == "") {
			t.Errorf("%q is %q, want %q: %v", given, got, want, err)
		}
	}
}
