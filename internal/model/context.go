package model

import "time"

// Context is the posts that labeled posts answer or quote.
type Context struct {
	Posts []Post
	Links []ContextLink
}

// ContextSource is the parts of a labeled post that name its context.
type ContextSource struct {
	URI       string
	Record    string // JSON; empty unless it is a reply
	Embeds    string // JSON; empty unless it quotes a record
	LabeledAt time.Time
}

// ContextLink is a labeled post's want of its parent, its root or the post that it quotes.
type ContextLink struct {
	PostURI   string
	LabeledAt time.Time
	URI       string // empty if the post wants nothing
	IsSettled bool   // it is stored, or is not to be had
}

// Completed returns a link of each labeled post whose context is all settled.
func (c Context) Completed() (completed []ContextLink) {
	passed := map[string]bool{}
	for _, link := range c.Links {
		passed[link.PostURI] = passed[link.PostURI] || !link.IsSettled
	}
	for _, link := range c.Links {
		if !passed[link.PostURI] {
			completed, passed[link.PostURI] = append(completed, link), true
		}
	}
	return completed
}
