// Package atomicfile writes files that are either whole and durable, or absent.
package atomicfile

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path with data.
func Write(path string, data []byte, mode fs.FileMode) error {
	return Copy(path, filepath.Dir(path), bytes.NewReader(data), mode)
}

// Copy replaces the file at path with what src yields, by way of a temporary file in tempDir, which must be on the
// same file system. An error from src is returned as it is, and leaves nothing behind.
func Copy(path, tempDir string, src io.Reader, mode fs.FileMode) error {
	temp, err := os.CreateTemp(tempDir, "."+filepath.Base(path)+".*.tmp")
	if err != nil {
		return err
	}
	defer os.Remove(temp.Name())
	if _, err := io.Copy(temp, src); err != nil {
		_ = temp.Close()
		return err
	}
	if err := errors.Join(temp.Chmod(mode), temp.Sync(), temp.Close()); err != nil {
		return err
	}
	return Rename(temp.Name(), path)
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
