package dataset

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"skywatch/internal/config"
	"skywatch/store/blob"
)

// s3Prefix is a destination in S3. Every key is prefix, which ends in /, and then a name.
type s3Prefix struct {
	bucket *blob.Bucket
	prefix string
}

// openS3Prefix reads the prefix as a path, so a//b and a/./b are a/b.
func openS3Prefix(ctx context.Context, storage blob.Storage, where string) (s3Prefix, error) {
	name, prefix, _ := strings.Cut(strings.TrimPrefix(where, "s3://"), "/")
	prefix = path.Clean(strings.Trim(prefix, "/")) + "/"
	if name == "" || prefix == "./" || strings.HasPrefix(prefix, "../") {
		return s3Prefix{}, config.Errorf("%s: use s3://bucket/prefix", where)
	}
	bucket, err := storage.OpenBucket(ctx, name)
	return s3Prefix{bucket, prefix}, err
}

func (s s3Prefix) entries(ctx context.Context) ([]string, error) {
	keys, err := s.bucket.List(ctx, s.prefix)
	for i, key := range keys {
		keys[i] = strings.TrimPrefix(key, s.prefix)
	}
	return keys, err
}

func (s s3Prefix) read(ctx context.Context, name string) ([]byte, error) {
	object, err := s.bucket.Open(ctx, s.prefix+name)
	if err != nil {
		return nil, err
	}
	defer object.Close()
	return io.ReadAll(io.LimitReader(object, 16<<20))
}

func (s s3Prefix) add(ctx context.Context, dir, last string) error {
	names, err := filesIn(dir, last)
	if err != nil {
		return err
	}
	return s.upload(ctx, dir, "", names)
}

func (s s3Prefix) replace(ctx context.Context, dir, last string) error {
	old, err := s.entries(ctx)
	if err != nil {
		return err
	}
	names, err := filesIn(dir, last)
	if err != nil {
		return err
	}
	if len(old) > 0 {
		return s.overwrite(ctx, dir, names, old)
	}
	if err := s.upload(ctx, dir, "", names); err != nil {
		return errors.Join(err, s.takeBack(ctx, old))
	}
	return nil
}

// overwrite sees to it that the card names a whole export at every moment. S3 cannot rename, and the new splits have
// the names of the old ones, so they go to a folder of their own first, and the card points there while they are
// uploaded again. An image is named after its content, so it can go straight to its place.
func (s s3Prefix) overwrite(ctx context.Context, dir string, names, old []string) error {
	card, err := os.ReadFile(filepath.Join(dir, cardName))
	if err != nil {
		return err
	}
	incoming := "incoming-" + rand.Text() + "/"
	splits := matching(splitFile, names)
	if err = s.upload(ctx, dir, incoming, splits); err == nil {
		err = s.upload(ctx, dir, "", matching(imageFile, names))
	}
	if err != nil {
		return errors.Join(err, s.takeBack(ctx, old))
	}
	// Nothing is taken back from here on: a card may have arrived although its upload failed.
	card = withSplitsIn(incoming, card)
	if err := s.bucket.Upload(ctx, s.prefix+cardName,
		io.NewSectionReader(bytes.NewReader(card), 0, int64(len(card)))); err != nil {
		return err
	}
	if err = s.upload(ctx, dir, "", append(splits, cardName)); err == nil {
		stale := without(old, names)
		for _, name := range splits { // these go last, because they explain why there may be two formats
			stale = append(stale, incoming+name)
		}
		err = s.remove(ctx, stale)
	}
	if err != nil {
		return fmt.Errorf("the new export is whole at the paths in its %s, but run this again to put it in order: %w",
			cardName, err)
	}
	return nil
}

// upload copies files from dir, with under before their names.
func (s s3Prefix) upload(ctx context.Context, dir, under string, names []string) (err error) {
	for i := 0; i < len(names) && err == nil; i++ {
		err = s.uploadFile(ctx, filepath.Join(dir, names[i]), under+names[i])
	}
	return err
}

func (s s3Prefix) uploadFile(ctx context.Context, path, name string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	return s.bucket.Upload(ctx, s.prefix+name, io.NewSectionReader(file, 0, info.Size()))
}

// takeBack deletes what has been uploaded since the listing old, even after an interrupt. The card is listed first.
func (s s3Prefix) takeBack(ctx context.Context, old []string) error {
	ctx = context.WithoutCancel(ctx)
	now, err := s.entries(ctx)
	if err != nil {
		return err
	}
	return s.remove(ctx, without(now, old))
}

// remove spares whatever an export does not write, which someone may have added in the meantime.
func (s s3Prefix) remove(ctx context.Context, names []string) (err error) {
	for i := 0; i < len(names) && err == nil; i++ {
		if isExported(names[i]) {
			err = s.bucket.Delete(ctx, s.prefix+names[i])
		}
	}
	return err
}

func matching(pattern *regexp.Regexp, names []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !pattern.MatchString(name) })
}

func without(names, others []string) []string {
	others = slices.Sorted(slices.Values(others))
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		_, found := slices.BinarySearch(others, name)
		return found
	})
}
