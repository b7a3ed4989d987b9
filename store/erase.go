package store

// UnusedBlob is a stored blob whose rows were erased.
type UnusedBlob struct{ SHA256, StoragePath string }

// UnusedBlobs returns the stored blobs that should be deleted, first letting off any that a row names again.
func (tx *Tx) UnusedBlobs() ([]UnusedBlob, error) {
	if blobs, err := Select[UnusedBlob](tx, "erase/unused_list", nil); err != nil || len(blobs) == 0 {
		return nil, err
	}
	if err := tx.Exec("erase/unused", nil); err != nil {
		return nil, err
	}
	return Select[UnusedBlob](tx, "erase/unused_list", nil)
}

// Swept records that these blobs have been deleted.
func (tx *Tx) Swept(blobs []UnusedBlob) error {
	_, err := Merge(tx, "staged_swept", blobs, "erase/swept", nil)
	return err
}
