package blob

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"skywatch/internal/model"
)

// Journal is a file that lists the blobs that were stored since the last commit. A blob is written before its row, so a
// killed run leaves files that only this can tell of. Whoever uses it holds the database's lock.
type Journal string

func (j Journal) note(file model.StoredFile) error {
	line, _ := json.Marshal(file) // plain data
	if err := os.MkdirAll(filepath.Dir(string(j)), 0o750); err != nil {
		return err
	}
	out, err := os.OpenFile(string(j), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	_, err = out.Write(append([]byte{'\n'}, line...))
	return errors.Join(err, out.Sync(), out.Close())
}

// Files returns what is listed. A line that was cut short was followed by no file.
func (j Journal) Files() (files []model.StoredFile, err error) {
	data, err := os.ReadFile(string(j))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for line := range strings.Lines(string(data)) {
		var file model.StoredFile
		if json.Unmarshal([]byte(line), &file) == nil && digest.MatchString(file.SHA256) &&
			strings.HasSuffix(file.StoragePath, file.SHA256) {
			files = append(files, file)
		}
	}
	return files, err
}

// Clear empties it, once a commit has taken over what it lists.
func (j Journal) Clear() error {
	if err := os.Remove(string(j)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// journaled notes each blob before storing it.
type journaled struct {
	place
	storage Storage
}

func (s journaled) Put(ctx context.Context, sha256 string, src io.Reader) (string, error) {
	location, err := s.storage.Location(sha256)
	if err != nil {
		return "", err
	}
	// A file that is there already is not this run's to delete: another database may share the place.
	if key, _ := Key(sha256); !s.has(ctx, key) {
		if err := s.storage.Journal.note(model.StoredFile{SHA256: sha256, StoragePath: location}); err != nil {
			return "", err
		}
	}
	return s.place.Put(ctx, sha256, src)
}

// Location is where a blob goes.
func (s Storage) Location(sha256 string) (string, error) {
	key, err := Key(sha256)
	if s.IsS3 {
		return "s3://" + s.Bucket + "/" + key, err
	}
	return filepath.Join(s.Folder, key), err
}
