package rules

import (
	"cmp"
	"slices"
	"strings"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/hashing"
	"skywatch/internal/model"
	"skywatch/internal/text"
)

type imageRule struct {
	ContentRule
	algorithm hashing.Algorithm
	distance  int
	hashes    []string
}

func parseImageRule(e *entry) imageRule {
	rule := imageRule{algorithm: hashing.Algorithm(cmp.Or(e.keyword("algorithm"), string(hashing.Ahash)))}
	usual := e.rules.from.HammingThreshold
	switch rule.algorithm {
	case hashing.PDQ:
		usual = hashing.PDQ.UsualDistance()
	case hashing.Ahash, hashing.Phash:
	default:
		e.fail("algorithm", "must be ahash, phash or pdq")
	}
	// Unrelated pictures differ in about half of the bits.
	rule.distance = e.integer("hammingThreshold", usual, 0, rule.algorithm.Size()/2-1)
	rule.hashes = e.texts("phashes", "hashes")
	if len(rule.hashes) == 0 {
		e.fail("phashes", "is missing")
	}
	for i, digits := range rule.hashes {
		rule.hashes[i] = strings.TrimPrefix(strings.ToLower(digits), "0x")
		if hash, ok := rule.algorithm.Parse(rule.hashes[i]); !ok {
			e.fail("phashes", "%q is not the %d hex digits of a %s; see the field algorithm",
				text.Clip(digits, 70), rule.algorithm.Size()/4, rule.algorithm)
		} else if rule.algorithm.LooksFlat(hash, rule.distance) {
			e.warn("%s is the hash of a flat picture, and will match unrelated ones", digits)
		}
	}
	e.optionalText("description")
	rule.ContentRule = e.contentRule([]any{rule.algorithm, rule.distance, rule.hashes},
		labelPost, reportPost, effectFlag{"takedownPost", model.Takedown, true, false},
		effectFlag{"labelAcct", model.AddLabel, false, false}, reportAcct, commentAcct,
		effectFlag{"takedownAcct", model.Takedown, false, false})
	return rule
}

// Image is a picture of a post or a profile.
type Image struct {
	URI     string
	DID     syntax.DID
	Kind    string
	BlobCID string
	model.Hashes
}

// ImageMatcher holds the image rules' hashes, indexed.
type ImageMatcher map[hashing.Algorithm]*knownHashes

type knownHashes struct {
	index    *hashing.Index
	hashes   []hashing.Bits
	digits   []string
	rules    []*imageRule // of each hash
	distance int          // the largest of any rule
}

// ImageMatcher builds the index. It is empty if there are no image rules.
func (set *Set) ImageMatcher() ImageMatcher {
	matcher := ImageMatcher{}
	for i, rule := range set.images {
		known := cmp.Or(matcher[rule.algorithm], &knownHashes{})
		for _, digits := range rule.hashes {
			hash, _ := rule.algorithm.Parse(digits)
			known.hashes, known.digits, known.rules = append(known.hashes, hash), append(known.digits, digits),
				append(known.rules, &set.images[i])
		}
		matcher[rule.algorithm], known.distance = known, max(known.distance, rule.distance)
	}
	for algorithm, known := range matcher {
		known.index = hashing.NewIndex(algorithm, known.hashes)
	}
	return matcher
}

// Match returns each rule that the image matches, with the nearest of that rule's hashes.
func (m ImageMatcher) Match(image Image) (matches []model.Match) {
	for algorithm, known := range m {
		hash, ok := algorithm.Parse(algorithm.Of(image.Hashes))
		if !ok || algorithm == hashing.PDQ && image.PDQQuality < hashing.MinPDQQuality {
			continue
		}
		known.index.Near(hash, known.distance, func(i, distance int) {
			rule := known.rules[i]
			if distance > rule.distance || slices.Contains(rule.Exempt, image.DID) {
				return
			}
			match := model.Match{
				Rule: rule.ID, Source: model.ByImage, Label: rule.Label, URI: image.URI, DID: image.DID, BlobCID: image.BlobCID,
				Field: strings.Replace(image.Kind, "post", "image", 1), Hash: algorithm.Of(image.Hashes), RuleHash: known.digits[i],
				Distance: distance,
			}
			if at := slices.IndexFunc(matches, func(m model.Match) bool { return m.Rule == rule.ID }); at < 0 {
				matches = append(matches, match)
			} else if distance < matches[at].Distance {
				matches[at] = match
			}
		})
	}
	return matches
}

func (ImageMatcher) need() Need { return NeedsImages }

func (ImageMatcher) concerns(item Item) bool {
	isImage := func(ref model.BlobRef) bool { return ref.IsImage }
	return len(item.Content.Posts) > 0 && slices.ContainsFunc(item.Content.Posts[0].Blobs, isImage)
}

func (m ImageMatcher) detect(item Item, into *Detection) {
	for _, image := range item.Images {
		into.Matches = append(into.Matches, m.Match(image)...)
	}
}

func (ImageMatcher) tallies() []Tally { return nil }
