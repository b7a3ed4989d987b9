package model

import (
	"errors"
	"net/url"
	"strings"
	"unicode"

	"github.com/bluesky-social/indigo/atproto/syntax"
)

// ListCollection holds an account's lists.
const ListCollection = "app.bsky.graph.list"

// Name is an account or one of its records, as a person names it. The account may go by a handle.
type Name struct {
	Account          syntax.AtIdentifier
	Collection, Rkey string // empty for the account itself
}

// pageCollections is what the pages of bsky.app show.
var pageCollections = map[string]string{
	"post": PostCollection, "lists": ListCollection, "feed": "app.bsky.feed.generator",
}

// profileTabs show the account itself.
var profileTabs = map[string]bool{
	"followers": true, "follows": true, "known-followers": true, "search": true, "labeler": true,
}

var errNoName = errors.New("use a whole handle such as alice.bsky.social, a DID, an at:// URI or a link to bsky.app")

// ParseName reads a handle, @handle, DID, at:// URI or link to bsky.app.
func ParseName(s string) (Name, error) {
	// bsky.app puts invisible marks around a handle, and they are copied with it.
	s = strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
	if path, isURI := strings.CutPrefix(s, "at://"); isURI {
		return nameOf(strings.Split(strings.TrimSuffix(path, "/"), "/")...)
	} else if strings.Contains(s, "/") {
		return parseLink(s)
	}
	return nameOf(s)
}

func parseLink(s string) (Name, error) {
	if !strings.Contains(s, "://") {
		s = "https://" + s
	}
	link, err := url.Parse(s)
	if err != nil || !strings.HasSuffix("."+strings.ToLower(link.Host), ".bsky.app") {
		return Name{}, errNoName
	}
	switch parts := strings.Split(strings.Trim(link.Path, "/"), "/"); {
	case parts[0] == "starter-pack" && len(parts) == 3:
		return nameOf(parts[1], "app.bsky.graph.starterpack", parts[2])
	case parts[0] != "profile" || len(parts) < 2:
	case len(parts) == 2, profileTabs[parts[2]]:
		return nameOf(parts[1])
	case len(parts) > 3:
		return nameOf(parts[1], pageCollections[parts[2]], parts[3])
	}
	return Name{}, errNoName
}

// nameOf takes an account alone, or with a collection and a record key.
func nameOf(parts ...string) (Name, error) {
	account, err := syntax.ParseAtIdentifier(strings.TrimPrefix(parts[0], "@"))
	switch {
	case err != nil, len(parts) != 1 && len(parts) != 3:
		return Name{}, errNoName
	case len(parts) == 1:
		return Name{Account: account.Normalize()}, nil
	}
	_, badCollection := syntax.ParseNSID(parts[1])
	if _, badKey := syntax.ParseRecordKey(parts[2]); badCollection != nil || badKey != nil {
		return Name{}, errNoName
	}
	return Name{account.Normalize(), parts[1], parts[2]}, nil
}

// ParseAccount is ParseName for an account.
func ParseAccount(s string) (syntax.AtIdentifier, error) {
	name, err := ParseName(s)
	if err == nil && name.Collection != "" && name.Rkey != "self" { // which is a profile's, or a labeler's declaration
		return "", errors.New("this names a post or a list: give the account's own handle, DID or link")
	}
	return name.Account, err
}

// Subject is what the name stands for, once its account's DID is known.
func (n Name) Subject(did syntax.DID) Subject {
	if n.Collection == "" {
		return ParseSubject(did.String())
	}
	return ParseSubject("at://" + did.String() + "/" + n.Collection + "/" + n.Rkey)
}

// CheckDID refuses a did:plc that the directory cannot have issued, as when a character was lost in copying.
func CheckDID(did syntax.DID) error {
	id := did.Identifier()
	if did.Method() == "plc" && (len(id) != 24 || strings.Trim(id, "abcdefghijklmnopqrstuvwxyz234567") != "") {
		return errors.New("a did:plc has exactly 24 lower-case letters and digits from 2 to 7: copy it again")
	}
	return nil
}
