package fetch

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/bluesky-social/indigo/atproto/atcrypto"
	"github.com/bluesky-social/indigo/atproto/syntax"
	"github.com/fxamacker/cbor/v2"

	"skywatch/internal/model"
)

// LabelKey is the key that a labeler signs with. The zero key belongs to a labeler that has none, and accepts nothing.
type LabelKey struct{ key atcrypto.PublicKey }

// LabelKey looks up a labeler's key. An error means that it could not be found out.
func (c *Client) LabelKey(ctx context.Context, src syntax.DID) (LabelKey, error) {
	ident, err := c.Resolve(ctx, src)
	if gone, ok := errors.AsType[*GoneError](err); ok && gone.Reason == "not_found" && src.Method() == "web" {
		return LabelKey{}, errors.New("its DID document is missing") // a web server's 404 often passes
	} else if ok {
		return LabelKey{}, nil
	} else if err != nil {
		return LabelKey{}, err
	}
	if key, err := ident.GetPublicKey("atproto_label"); err == nil {
		return LabelKey{key}, nil
	}
	return LabelKey{}, nil
}

// String tells keys apart.
func (k LabelKey) String() string {
	if k.key == nil {
		return "none"
	}
	return k.key.DIDKey()
}

// FormerKey is one that a labeler once signed with.
type FormerKey struct {
	LabelKey
	ReplacedAt time.Time
}

// FormerKeys reads the directory's log of a labeler. A did:web has none, and nor have some mirrors of the directory.
func (c *Client) FormerKeys(ctx context.Context, src syntax.DID) (former []FormerKey, err error) {
	if src.Method() != "plc" {
		return nil, nil
	}
	var log []struct {
		Operation struct{ VerificationMethods map[string]string }
		Nullified bool // the owner has disowned it
		CreatedAt string
	}
	req := request{url: c.PLCURL + "/" + src.String() + "/log/audit", trusted: true, bucket: directoryBucket}
	err = c.sendJSON(ctx, req, maxJSON, &log)
	if errors.Is(explainAbsence(err), ErrNotOffered) {
		return nil, nil
	}
	last := ""
	for _, entry := range log {
		next := entry.Operation.VerificationMethods["atproto_label"]
		if entry.Nullified || next == last {
			continue
		}
		if key, err := atcrypto.ParsePublicDIDKey(last); err == nil {
			former = append(former, FormerKey{LabelKey{key}, model.ParseTime(entry.CreatedAt)})
		}
		last = next
	}
	return former, err
}

var (
	canonicalCBOR, _ = cbor.EncOptions{Sort: cbor.SortLengthFirst}.EncMode()
	lexiconFields    = []string{"ver", "src", "uri", "cid", "val", "neg", "cts", "exp"}
)

// Verify checks a label as it was received: no value is decoded and written again, so neg:false, a null cid and the
// spelling of a time all stay as they were signed.
func (k LabelKey) Verify(raw []byte) model.Signature {
	var fields map[string]cbor.RawMessage
	var signature []byte
	if k.key == nil || strictCBOR.Unmarshal(raw, &fields) != nil ||
		strictCBOR.Unmarshal(fields["sig"], &signature) != nil {
		return model.Invalid
	}
	delete(fields, "sig")
	signs := func() bool {
		signed, err := canonicalCBOR.Marshal(fields)
		return err == nil && k.key.HashAndVerify(signed, signature) == nil
	}
	if signs() {
		return model.Valid
	}
	// Some servers add fields after signing.
	received := len(fields)
	maps.DeleteFunc(fields, func(name string, _ cbor.RawMessage) bool { return !slices.Contains(lexiconFields, name) })
	if len(fields) < received && signs() {
		return model.Valid
	}
	return model.Invalid
}
