package model

import "github.com/bluesky-social/indigo/atproto/syntax"

// Labeler is a labeler as it presents itself.
type Labeler struct {
	DID         syntax.DID   `json:"did"`
	Handle      string       `json:"handle"`
	Name        string       `json:"name"`
	Description string       `json:"description" db:"-"`
	Likes       int          `json:"likes" db:"-"`
	Values      []string     `json:"labels" db:"-"`
	Definitions []Definition `json:"definitions,omitzero" db:"-"`
}

// Definition is what a labeler says that one of its labels means.
type Definition struct {
	Src            syntax.DID `json:"-"`
	Val            string     `json:"val"`
	Name           string     `json:"name"`
	Description    string     `json:"description"`
	Severity       string     `json:"severity"`
	Blurs          string     `json:"blurs"`
	DefaultSetting string     `json:"default_setting"`
	AdultOnly      bool       `json:"adult_only"`
	Locales        string     `json:"-"` // JSON
}
