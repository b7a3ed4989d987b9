package store

import "skywatch/internal/model"

// SaveContent stores posts, profiles and records, and queues their blobs.
func (tx *Tx) SaveContent(content model.Content) error {
	if err := mergeKeyed(tx, "staged_posts", content.Posts, "content/stored_posts", "content/posts"); err != nil {
		return err
	}
	if err := mergeKeyed(tx, "staged_profiles", content.Profiles, "content/stored_profiles", "content/profiles"); err != nil {
		return err
	}
	if _, err := Merge(tx, "staged_records", content.Records, "content/records", nil); err != nil {
		return err
	}
	return tx.queueBlobs(content.Blobs())
}

// mergeKeyed is Merge for a table with a primary key.
func mergeKeyed[T any](tx *Tx, table string, rows []T, search, insert string) error {
	if len(rows) == 0 {
		return nil
	}
	if err := Stage(tx, table, rows); err != nil {
		return err
	}
	return tx.insertKeyed(search, insert)
}

func (tx *Tx) queueBlobs(refs []model.BlobRef) error {
	if len(refs) == 0 {
		return nil
	}
	if err := tx.stageBlobs(refs); err != nil {
		return err
	}
	if err := tx.Exec("blobs/avatars", nil); err != nil {
		return err
	}
	return tx.insertKeyed("blobs/stored", "blobs/insert")
}

func (tx *Tx) stageBlobs(refs []model.BlobRef) error {
	if err := Stage(tx, "staged_refs", refs); err != nil {
		return err
	}
	return tx.Exec("blobs/fresh", nil)
}
