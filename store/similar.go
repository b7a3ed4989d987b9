package store

import "time"

// Search asks for the captured images near a hash.
type Search struct {
	Algorithm, Hash string
	Distance, Limit int
}

// Match is a post or a profile with a picture near the one searched for.
type Match struct {
	Distance   int       `json:"distance"`
	Kind       string    `json:"kind"`
	URI        string    `json:"uri"`
	BlobCID    string    `json:"blob_cid"`
	Hash       string    `json:"hash"`
	Labels     []string  `json:"labels"`
	Algorithm  string    `json:"algorithm"`
	CapturedAt time.Time `json:"captured_at,omitzero"`
}

// Similar returns the matches, nearest first.
func (tx *Tx) Similar(search Search) ([]Match, error) {
	return Select[Match](tx, "blobs/similar", search)
}
