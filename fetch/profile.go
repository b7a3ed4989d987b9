package fetch

import (
	"path"
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"github.com/tidwall/gjson"

	"skywatch/internal/model"
)

// newProfile reads the fields that a profile's record and the AppView's view of it share. picture finds the avatar or
// the banner.
func newProfile(
	did syntax.DID, object gjson.Result, source model.Source, picture func(kind string) model.BlobRef,
) model.Profile {
	profile := model.Profile{
		DID: did, Raw: object.Raw, Source: source, FetchedAt: model.Now(),
		DisplayName: object.Get("displayName").Str, Description: object.Get("description").Str,
		Pronouns: object.Get("pronouns").Str, Website: object.Get("website").Str,
	}
	add := func(kind string) string {
		ref := picture(kind)
		ref.Kind = kind
		if ref.BlobCID != "" {
			profile.Blobs = append(profile.Blobs, ref)
		}
		return ref.BlobCID
	}
	profile.AvatarCID, profile.BannerCID = add("avatar"), add("banner")
	return profile
}

func profileFromRecord(did syntax.DID, record gjson.Result, source model.Source) model.Profile {
	return newProfile(did, record, source, func(kind string) model.BlobRef {
		return blobRef(did.String(), did, kind, record.Get(kind))
	})
}

// profileFromView takes the pictures' CIDs from their CDN URLs, which end in <cid> or <cid>@jpeg. The CDN's own bytes
// are re-encoded, and are never fetched.
func profileFromView(did syntax.DID, view gjson.Result) model.Profile {
	profile := newProfile(did, view, model.FromAppView, func(kind string) model.BlobRef {
		address, _, _ := strings.Cut(view.Get(kind).Str, "?")
		if address == "" {
			return model.BlobRef{}
		}
		name, _, _ := strings.Cut(path.Base(address), "@")
		return NewBlobRef(did.String(), did, name)
	})
	profile.Handle = view.Get("handle").Str
	return profile
}
