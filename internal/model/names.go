package model

import (
	"cmp"
	"path"
	"strings"
	"time"

	"github.com/bluesky-social/indigo/atproto/syntax"
)

// Binding is the account that a handle in the settings or the rules stands for. Handles change hands, and this does
// not.
type Binding struct {
	Handle    syntax.Handle
	DID       syntax.DID
	HasMoved  bool // the handle now leads to another account, or to none
	CheckedAt time.Time
}

// Bindings is the accounts that handles stand for.
type Bindings map[syntax.Handle]syntax.DID

// BindingsOf indexes them by handle.
func BindingsOf(list []Binding) Bindings {
	bindings := Bindings{}
	for _, binding := range list {
		bindings[binding.Handle] = binding.DID
	}
	return bindings
}

// DID returns "" for a handle that is not bound.
func (b Bindings) DID(account syntax.AtIdentifier) syntax.DID {
	if did, err := account.AsDID(); err == nil {
		return did
	}
	return b[syntax.Handle(account)]
}

// ListName is what a list is called.
type ListName struct{ List, Name string }

// Names is what accounts and lists are called, as far as that is known.
type Names struct {
	Handles map[syntax.DID]string
	Lists   map[string]string // by URI
}

// Account is @handle, or else the DID.
func (n Names) Account(did syntax.DID) string {
	if handle := n.Handles[did]; handle != "" {
		return "@" + handle
	}
	return did.String()
}

// Subject is the account, or "a post by" it.
func (n Names) Subject(subject Subject) string {
	what := map[Kind]string{KindPost: "a post by ", KindRecord: "a record of "}[subject.Kind]
	return cmp.Or(what+n.Account(subject.DID), subject.URI)
}

// List is the list's name, or else its key.
func (n Names) List(uri string) string { return cmp.Or(n.Lists[uri], path.Base(uri)) }

// Rule is the name of an action's rule, or else what it has in its place.
func (n Names) Rule(name, id string) string {
	if name == "" && strings.HasPrefix(id, "at://") {
		return "list " + n.List(id)
	}
	return cmp.Or(name, id)
}
