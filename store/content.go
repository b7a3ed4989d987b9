package store

import "skywatch/internal/model"

// SaveContent stores posts, profiles and records, and queues their blobs.
func (tx *Tx) SaveContent(content model.Content) error {
	return tx.InOrder(
		Do("content/posts", content.Posts),
		Do("content/profiles", content.Profiles),
		Do("content/records", content.Records),
		Do("blobs/insert", content.Blobs()),
	)
}
