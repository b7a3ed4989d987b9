// Package atomicfile writes files that are either whole and durable, or absent.
package atomicfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"skywatch/internal/draft"
)

// Write replaces the file at path with data.
func Write(path string, data []byte, mode fs.FileMode) error {
	return Copy(path, filepath.Dir(path), bytes.NewReader(data), mode)
}

// Copy replaces the file at path with what src yields, by way of a draft in draftDir, which must be on the same file
// system. An error from src is returned as it is, and leaves nothing behind.
func Copy(path, draftDir string, src io.Reader, mode fs.FileMode) error {
	folder, err := draft.New(draftDir)
	if err != nil {
		return err
	}
	defer folder.Discard()
	file, err := os.Create(folder.Path(filepath.Base(path)))
	if err != nil {
		return err
	}
	if _, err := io.Copy(file, src); err != nil {
		_ = file.Close()
		return err
	}
	if err := errors.Join(file.Chmod(mode), file.Sync(), file.Close()); err != nil {
		return err
	}
	return Rename(file.Name(), path)
}

// ReplaceFolder puts a finished folder in a draft in the place of another, which ends up in that draft. Where the
// system can exchange two folders, one of them is in that place at every moment.
func ReplaceFolder(from, to string) error {
	if exchange(from, to) == nil {
		return Sync(filepath.Dir(to))
	}
	old := from + ".old"
	if err := os.Rename(to, old); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w: if that is a mount point, name a folder inside it", err)
	}
	if err := Rename(from, to); err != nil {
		_ = os.Rename(old, to)
		return err
	}
	return nil
}

// Rename moves a finished file or folder into place and makes the move durable.
func Rename(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	return Sync(filepath.Dir(to))
}

// Sync makes a file, or the entries of a folder, durable.
func Sync(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}
