package store

import "skywatch/internal/model"

// SaveContent stores posts, profiles and records, and queues their blobs.
func (tx *Tx) SaveContent(content model.Content) error {
	if _, err := Merge(tx, "staged_posts", content.Posts, "content/posts", nil); err != nil {
		return err
	}
	if _, err := Merge(tx, "staged_profiles", content.Profiles, "content/profiles", nil); err != nil {
		return err
	}
	if _, err := Merge(tx, "staged_records", content.Records, "content/records", nil); err != nil {
		return err
	}
	return tx.queueBlobs(content.Blobs())
}

func (tx *Tx) queueBlobs(refs []model.BlobRef) error {
	if len(refs) == 0 {
		return nil
	}
	if err := tx.stageBlobs(refs); err != nil {
		return err
	}
	return tx.Exec("blobs/insert", nil)
}

func (tx *Tx) stageBlobs(refs []model.BlobRef) error {
	if err := Stage(tx, "staged_refs", refs); err != nil {
		return err
	}
	return tx.Exec("blobs/fresh", nil)
}
