package hashing

import "skywatch/internal/model"

// Algorithm names one of the hashes, as its column does.
type Algorithm string

// The algorithms.
const (
	Phash Algorithm = "phash"
	Ahash Algorithm = "ahash"
	PDQ   Algorithm = "pdq"
)

// MinPDQQuality is the quality below which Meta advises against matching a PDQ hash.
const MinPDQQuality = 50

// Of picks this algorithm's hash.
func (a Algorithm) Of(hashes model.Hashes) string {
	switch a {
	case Phash:
		return hashes.Phash
	case Ahash:
		return hashes.Ahash
	default:
		return hashes.PDQ
	}
}

// UsualDistance is the most bits by which copies of a picture are commonly allowed to differ.
func (a Algorithm) UsualDistance() int {
	switch a {
	case Phash:
		return 8
	case Ahash:
		return 3
	default:
		return 31
	}
}
