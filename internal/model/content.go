package model

import (
	"slices"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"
)

// Source is where content came from.
type Source string

// The values of posts.source, profiles.source and accounts.handle_source.
const (
	FromAppView   Source = "appview"
	FromDirectory Source = "directory"
	FromImport    Source = "import"
	FromJetstream Source = "jetstream"
	FromPDS       Source = "pds"
)

// Record is any record of an account's repository.
type Record struct {
	URI       string
	DID       syntax.DID
	CID       string
	Record    string // JSON
	FetchedAt time.Time
	Blobs     []BlobRef `db:"-"`
}

// Post is a post's record with the fields that have columns. Facets, Embeds, Langs and Tags are JSON.
type Post struct {
	Record
	Text      string
	Facets    string
	Embeds    string
	Langs     string
	Tags      string
	CreatedAt time.Time
	IsReply   bool
	Sampled   bool
	Source    Source
	Handle    string `db:"-"` // the author's, if the AppView gave it
	IsPrivate bool   `db:"-"` // the AppView says that its author wants it hidden from logged-out viewers
}

// Profile is an account as it presents itself.
type Profile struct {
	DID         syntax.DID
	Handle      string
	DisplayName string
	Description string
	Pronouns    string
	Website     string
	AvatarCID   string
	BannerCID   string
	Raw         string // JSON: the AppView's view or the PDS's record
	Source      Source
	FetchedAt   time.Time
	EventAt     time.Time // from Jetstream, which may be replaying the past
	Blobs       []BlobRef `db:"-"`
}

// Content is what a run has fetched.
type Content struct {
	Posts    []Post
	Profiles []Profile
	Records  []Record
}

// Add takes over everything in other.
func (c *Content) Add(other Content) {
	c.Posts = append(c.Posts, other.Posts...)
	c.Profiles = append(c.Profiles, other.Profiles...)
	c.Records = append(c.Records, other.Records...)
}

// BlobRowBytes is roughly the memory that a blob's row takes on its way to the database, apart from its text.
const BlobRowBytes = 600

// Size is roughly the memory that the content takes, in bytes, with all that was drawn from its records.
func (c *Content) Size() int {
	size := 0
	for _, post := range c.Posts {
		size += len(post.Record.Record) + len(post.Embeds) + len(post.Text) + len(post.Facets) + len(post.Langs) +
			len(post.Tags)
	}
	for _, profile := range c.Profiles {
		size += 2 * len(profile.Raw)
	}
	for _, record := range c.Records {
		size += len(record.Record)
	}
	for _, refs := range c.blobLists() {
		for _, ref := range refs {
			size += BlobRowBytes + len(ref.URI) + len(ref.Alt)
		}
	}
	return size
}

// Subjects lists the posts and accounts that the content is of.
func (c *Content) Subjects() (subjects []Subject) {
	for _, post := range c.Posts {
		subjects = append(subjects, Subject{post.URI, post.DID, KindPost})
	}
	for _, profile := range c.Profiles {
		subjects = append(subjects, Subject{profile.DID.String(), profile.DID, KindProfile})
	}
	return subjects
}

// Blobs lists every blob that the content refers to.
func (c *Content) Blobs() []BlobRef { return slices.Concat(c.blobLists()...) }

// RankBlobs gives every blob the time of its owner's label.
func (c *Content) RankBlobs(labeledAt time.Time) {
	for _, refs := range c.blobLists() {
		for i := range refs {
			refs[i].LabeledAt = labeledAt
		}
	}
}

func (c *Content) blobLists() (lists [][]BlobRef) {
	for _, post := range c.Posts {
		lists = append(lists, post.Blobs)
	}
	for _, profile := range c.Profiles {
		lists = append(lists, profile.Blobs)
	}
	for _, record := range c.Records {
		lists = append(lists, record.Blobs)
	}
	return lists
}
