package fakenet

import (
	"fmt"
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"github.com/ipfs/go-cid"
	"github.com/multiformats/go-multihash"

	"skywatch/internal/model"
)

// Account is a repository on a PDS.
type Account struct {
	DID, Handle string

	network *Network
	pds     *Server
	labeler *Labeler
	status  string // empty while active
	private bool
	records map[string]Record
	blobs   map[string][]byte
}

// Record is a stored record.
type Record struct{ URI, CID, JSON string }

// Account makes an account on the main PDS, the only one that the AppView indexes.
func (n *Network) Account(name string) *Account { return n.AccountOn(n.PDS, name) }

// AccountOn makes an account on a PDS.
func (n *Network) AccountOn(pds *Server, name string) *Account {
	return n.AccountAs(DID(name), pds, name)
}

// AccountAs makes an account with a DID that is already in use elsewhere, such as in a generated database.
func (n *Network) AccountAs(did string, pds *Server, name string) *Account {
	a := &Account{
		DID: did, Handle: name + ".test", network: n, pds: pds, records: map[string]Record{}, blobs: map[string][]byte{},
	}
	n.locked(func() { n.accounts[a.DID] = a })
	return a
}

func cidOf(codec uint64, data []byte) string {
	digest, _ := multihash.Sum(data, multihash.SHA2_256, -1)
	return cid.NewCidV1(codec, digest).String()
}

// Put stores any JSON as a record. An empty rkey is chosen for it.
func (a *Account) Put(collection, rkey, json string) (record Record) {
	a.network.locked(func() { record = a.put(collection, rkey, json) })
	return record
}

func (a *Account) put(collection, rkey, json string) Record {
	if rkey == "" {
		a.network.serial++
		rkey = syntax.NewTID(1_750_000_000_000_000+int64(a.network.serial), 0).String()
	}
	record := Record{"at://" + a.DID + "/" + collection + "/" + rkey, cidOf(cid.DagCBOR, []byte(json)), json}
	a.records[record.URI] = record
	return record
}

// Post makes a post with these images.
func (a *Account) Post(text string, images ...[]byte) Record {
	fields := `"text":` + quote(text)
	if len(images) > 0 {
		items := make([]string, len(images))
		for i, image := range images {
			items[i] = fmt.Sprintf(`{"alt":"picture %d","image":%s}`, i+1, a.Upload(image, "image/jpeg"))
		}
		fields += `,"embed":{"$type":"app.bsky.embed.images","images":[` + strings.Join(items, ",") + `]}`
	}
	return a.post(fields)
}

func (a *Account) post(fields string) Record {
	return a.Put(model.PostCollection, "",
		`{"$type":"app.bsky.feed.post","createdAt":"2026-01-02T03:04:05.000Z","langs":["en"],`+fields+`}`)
}

// Reply makes a post in a thread.
func (a *Account) Reply(text string, parent, root Record) Record {
	return a.post(`"text":` + quote(text) + `,"reply":{"parent":` + parent.ref() + `,"root":` + root.ref() + `}`)
}

// Quote makes a post that quotes a record.
func (a *Account) Quote(text string, quoted Record) Record {
	return a.post(`"text":` + quote(text) + `,"embed":{"$type":"app.bsky.embed.record","record":` + quoted.ref() + `}`)
}

func (r Record) ref() string { return `{"uri":` + quote(r.URI) + `,"cid":` + quote(r.CID) + `}` }

// HideFromLoggedOut gives the account the self-label !no-unauthenticated.
func (a *Account) HideFromLoggedOut() { a.network.locked(func() { a.private = true }) }

// PostSharingAlt makes a post of a hundred small blobs that all stand beside one alt text.
func (a *Account) PostSharingAlt(alt string) Record {
	fields := []string{`"alt":` + quote(alt)}
	for i := range 100 {
		fields = append(fields, fmt.Sprintf(`"b%d":%s`, i, a.Upload(fmt.Append(nil, a.DID, i), "text/plain")))
	}
	return a.Put(model.PostCollection, "", `{"text":"","x":{`+strings.Join(fields, ",")+`}}`)
}

// SetProfile writes the profile record. avatar may be nil.
func (a *Account) SetProfile(displayName, description string, avatar []byte) Record {
	fields := `"displayName":` + quote(displayName) + `,"description":` + quote(description)
	if avatar != nil {
		fields += `,"avatar":` + a.Upload(avatar, "image/jpeg")
	}
	return a.Put(model.ProfileCollection, "self", `{"$type":"app.bsky.actor.profile",`+fields+`}`)
}

// BlobCID is the CID of these bytes.
func BlobCID(data []byte) string { return cidOf(cid.Raw, data) }

// Upload stores a blob, and returns the JSON that refers to it.
func (a *Account) Upload(data []byte, mimeType string) string {
	a.SetBlob(BlobCID(data), data)
	return fmt.Sprintf(`{"$type":"blob","ref":{"$link":%q},"mimeType":%q,"size":%d}`, BlobCID(data), mimeType, len(data))
}

// SetBlob decides what is served under a CID; nil is nothing.
func (a *Account) SetBlob(cid string, data []byte) { a.network.locked(func() { a.blobs[cid] = data }) }

// Delete removes a record.
func (a *Account) Delete(record Record) { a.network.locked(func() { delete(a.records, record.URI) }) }

// SetStatus makes the account "deactivated" or "takendown", or with "" active.
func (a *Account) SetStatus(status string) { a.network.locked(func() { a.status = status }) }

// Rename changes the account's handle.
func (a *Account) Rename(handle string) { a.network.locked(func() { a.Handle = handle }) }

// Move takes the account to another PDS. Its old one then knows nothing of it.
func (a *Account) Move(pds *Server) { a.network.locked(func() { a.pds = pds }) }
