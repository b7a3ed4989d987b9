package dataset

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"skywatch/internal/config"
	"skywatch/internal/text"
)

// What an export writes besides its card, in this release or an earlier one.
var (
	exportFolder = regexp.MustCompile(`^(posts|accounts|images|images/[0-9a-f]{2})/$`)
	splitFile    = regexp.MustCompile(`^(?:posts|accounts)/(?:train|validation|test)-00000-of-00001\.(parquet|jsonl|csv)$`)
	imageFile    = regexp.MustCompile(`^images/([0-9a-f]{2})/([0-9a-f]{2})[0-9a-f]{62}$`)
	// incomingFile is left by an overwrite in S3 that was cut short.
	incomingFile = regexp.MustCompile(`^incoming-[A-Z2-7]{26,}/` + strings.TrimPrefix(splitFile.String(), "^"))
)

// mayReplace returns nil if the destination is empty, or holds only an earlier export that the user wants replaced.
func mayReplace(ctx context.Context, to destination, where string, overwrite bool) error {
	entries, err := to.entries(ctx)
	if len(entries) == 0 || err != nil {
		return err
	}
	const refusal = "%s holds files that are not a finished export, such as %s, and is left as it is: " +
		"name a new folder, or empty it"
	if name := firstForeign(entries); name != "" {
		return config.Errorf(refusal, where, text.Excerpt(name))
	}
	card, err := to.read(ctx, cardName)
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return err
	case !bytes.Contains(card, []byte(cardMark)):
		return config.Errorf(refusal, where, entries[0])
	case !overwrite:
		return config.Errorf("%s holds an earlier export: name a new folder, or add --overwrite", where)
	}
	return nil
}

// firstForeign returns an entry that an export would not have written, or "".
func firstForeign(entries []string) string {
	byFormat := map[string][]string{}
	for _, name := range entries {
		if split := splitFile.FindStringSubmatch(name); split != nil {
			byFormat[split[1]] = append(byFormat[split[1]], name)
		} else if !isExported(name) {
			return name
		}
	}
	if len(byFormat) < 2 || slices.ContainsFunc(entries, incomingFile.MatchString) {
		return ""
	}
	// An export has one format, so someone has converted files.
	var fewest []string
	for _, names := range byFormat {
		if fewest == nil || len(names) < len(fewest) {
			fewest = names
		}
	}
	return fewest[0]
}

func isExported(name string) bool {
	if image := imageFile.FindStringSubmatch(name); image != nil {
		return image[1] == image[2]
	}
	return name == cardName || splitFile.MatchString(name) || incomingFile.MatchString(name) ||
		exportFolder.MatchString(name)
}
