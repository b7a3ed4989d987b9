package model

import (
	"testing"
	"time"
)

func TestParseTime(t *testing.T) {
	for in, want := range map[string]string{
		"2024-03-01T23:30:00.123456789-05:00": "2024-03-02T04:30:00.123456Z",
		"2024-03-01 23:30:00+0100":            "2024-03-01T22:30:00Z",
		"2024-03-01t23:30z":                   "2024-03-01T23:30:00Z",
		"2024-03-01T23:30:00":                 "2024-03-01T23:30:00Z",
		"0000-01-01T00:00:00Z":                "0000-01-01T00:00:00Z",
		"2024-03-01":                          "2024-03-01T00:00:00Z",
	} {
		if got := ParseTime(in).Format(time.RFC3339Nano); got != want {
			t.Errorf("%s is %s, want %s", in, got, want)
		}
	}
	for _, in := range []string{"", "now", "2024-02-30T00:00:00Z", "0000-01-01T00:00:00+01:00", "9999-12-31T23:00:00-05:00", "+275760-09-13T00:00:00Z"} {
		if got := ParseTime(in); !got.IsZero() {
			t.Errorf("%s is %s, want none", in, got)
		}
	}
}

func TestParseSubject(t *testing.T) {
	for uri, want := range map[string]Kind{
		"did:plc:abc": KindProfile,
		"at://did:plc:abc/app.bsky.actor.profile/self": KindProfile,
		"at://did:web:a.test/app.bsky.feed.post/3k":    KindPost,
		"at://did:plc:abc/app.bsky.graph.list/3k":      KindRecord,
		"at://alice.test/app.bsky.feed.post/3k":        KindOther,
		"at://did:plc:abc/app.bsky.feed.post":          KindOther,
		"at://did:plc:abc/app.bsky.feed.post/a/b":      KindOther,
		"at://did:plc:abc/app.bsky.feed.post/..":       KindOther,
		"did:plc:abc/app.bsky.feed.post/3k":            KindOther,
		"https://example.com":                          KindOther,
	} {
		if got := ParseSubject(uri); got.Kind != want || (got.DID == "") != (want == KindOther) {
			t.Errorf("%s is %+v, want %s", uri, got, want)
		}
	}
}
