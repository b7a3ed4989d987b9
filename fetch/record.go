package fetch

import (
	"encoding/hex"
	"slices"
	"strings"
	"sync"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"github.com/ipfs/go-cid"
	"github.com/multiformats/go-multihash"
	"github.com/tidwall/gjson"

	"skywatch/internal/model"
	"skywatch/internal/text"
)

// MaxBlobsPerRecord is how many get a row. The largest known embed has 21.
const MaxBlobsPerRecord = 100

// ParseRecord reads a subject's record. A field of the wrong type is left empty; the record itself keeps it.
func ParseRecord(subject model.Subject, recordCID string, raw []byte, source model.Source) (model.Content, error) {
	object, err := parseObject(raw)
	if err != nil {
		return model.Content{}, err
	}
	if subject.Kind == model.KindProfile {
		return model.Content{Profiles: []model.Profile{profileFromRecord(subject.DID, object, source)}}, nil
	}
	record := model.Record{URI: subject.URI, DID: subject.DID, CID: recordCID, Record: object.Raw, FetchedAt: model.Now()}
	if strings.Contains(object.Raw, "mimeType") || strings.Contains(object.Raw, "$link") {
		walkBlobs(object, func(field string, blob gjson.Result, alt string) {
			ref := blobRef(subject.URI, subject.DID, field, blob)
			ref.Alt = alt
			first := slices.IndexFunc(record.Blobs, func(r model.BlobRef) bool { return r.BlobCID == ref.BlobCID })
			if first >= 0 {
				record.Blobs[first].IsImage = record.Blobs[first].IsImage || ref.IsImage
			} else if len(record.Blobs) < MaxBlobsPerRecord {
				record.Blobs = append(record.Blobs, ref)
			}
		})
	}
	if subject.Kind != model.KindPost {
		return model.Content{Records: []model.Record{record}}, nil
	}
	post := model.Post{Record: record, Source: source}
	object.ForEach(func(key, value gjson.Result) bool {
		switch key.Str {
		case "text":
			post.Text = value.Str
		case "facets":
			post.Facets = rawOrEmpty(value)
		case "langs":
			post.Langs = rawOrEmpty(value)
		case "tags":
			post.Tags = rawOrEmpty(value)
		case "createdAt":
			if claimed := model.ParseTime(value.Str); claimed.Year() > 0 { // Python cannot load a data set with the year 0
				post.CreatedAt = claimed
			}
		case "reply":
			post.IsReply = value.IsObject()
		case "embed":
			if value.Type != gjson.Null {
				post.Embeds = "[" + value.Raw + "]"
			}
		}
		return true
	})
	return model.Content{Posts: []model.Post{post}}, nil
}

// walkBlobs visits every blob under parent in document order. It goes by shape, so it knows no embed type and misses
// none.
func walkBlobs(parent gjson.Result, visit func(field string, blob gjson.Result, alt string)) {
	// These keep the walk of a hostile record, and what comes of it, near linear.
	const largestBlobRef = 16 << 10
	const longestSharedAlt = 200
	alt, isFirst := sync.OnceValue(func() string { return parent.Get("alt").Str }), true
	for key, value := range parent.ForEach {
		if value.IsObject() && len(value.Raw) < largestBlobRef && blobCID(value) != "" {
			if isFirst || len(alt()) <= longestSharedAlt {
				visit(key.Str, value, alt())
			} else {
				visit(key.Str, value, "")
			}
			isFirst = false
		} else if value.Type == gjson.JSON {
			walkBlobs(value, visit)
		}
	}
}

// blobCID is the CID of a blob in the current or the legacy form, and "" for any other value.
func blobCID(value gjson.Result) string {
	switch kind := value.Get("$type").Str; {
	case kind == "blob":
		return value.Get("ref.$link").Str
	case kind == "" && value.Get("mimeType").Type == gjson.String:
		return value.Get("cid").Str
	}
	return ""
}

func blobRef(uri string, did syntax.DID, field string, blob gjson.Result) model.BlobRef {
	ref := NewBlobRef(uri, did, blobCID(blob))
	ref.Mimetype = text.Clip(blob.Get("mimeType").Str, 255)
	ref.Size = max(blob.Get("size").Int(), 0)
	// The author chooses the declared type, so the place counts first: a picture called video/mp4 is still hashed.
	media, _, _ := strings.Cut(strings.ToLower(ref.Mimetype), "/")
	ref.IsImage = slices.Contains([]string{"image", "thumb", "avatar", "banner"}, field) ||
		field != "video" && !slices.Contains([]string{"video", "audio", "text"}, media)
	return ref
}

// NewBlobRef refers to an image. A blob's CID holds the SHA-256 of its bytes, so that is known without a download.
func NewBlobRef(uri string, did syntax.DID, blobCID string) model.BlobRef {
	ref := model.BlobRef{URI: uri, DID: did, BlobCID: text.Clip(blobCID, 256), IsImage: true}
	if parsed, err := cid.Decode(ref.BlobCID); err == nil {
		if hash, err := multihash.Decode(parsed.Hash()); err == nil && hash.Code == multihash.SHA2_256 && hash.Length == 32 {
			ref.SHA256 = hex.EncodeToString(hash.Digest)
		}
	}
	return ref
}
