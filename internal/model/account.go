package model

import (
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"
)

// Account is where an account is hosted, and what it is called.
type Account struct {
	DID    syntax.DID
	Handle string
	// HandleSource is FromAppView, which has checked the handle, or FromDirectory, where it is the account's own claim.
	HandleSource Source
	PDS          string    // the server's URL
	ResolvedAt   time.Time // when the directory last gave its word on PDS
}
