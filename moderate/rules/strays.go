package rules

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"skywatch/internal/config"
	"skywatch/internal/text"
)

var (
	// ruleExtension leaves out the backups that editors make.
	ruleExtension = regexp.MustCompile(`(?i)\.(json[c5]?|ya?ml|json\.(txt|json))$`)
	// An exemption may also be typed as a plain list.
	plainAllowList = regexp.MustCompile(`(?i)^(allow|white|exempt)[a-z_-]*(\.txt|\.csv)?$`)
	// otherNames is what people call each file, besides misspellings of its name.
	otherNames = map[string]*regexp.Regexp{
		"allow":          regexp.MustCompile(`^(allow|white.?list|exempt|ignore)`),
		"tracked-labels": regexp.MustCompile(`^(tracked|threshold)`),
		"blobs":          regexp.MustCompile(`^(images?|p?hashes)$`),
	}
)

// warnOfStrays names the files that look like rules, and lie where no run reads them.
func (set *Set) warnOfStrays() {
	s := set.from
	homes := map[string]string{"lists": s.Lists, "tracked-labels": s.Thresholds}
	for _, name := range []string{"allow", "blobs", "posts", "handles", "profiles"} {
		homes[name] = filepath.Join(s.Dir, name+".json")
	}
	rulesDir := config.Absolute(s.Dir)
	folders := []string{rulesDir, filepath.Dir(rulesDir), config.Absolute("."), config.Absolute(filepath.Dir(s.EnvFile))}
	for _, folder := range folders[1:] {
		folders = append(folders, filepath.Join(folder, "rules"), filepath.Join(folder, "Rules"),
			filepath.Join(folder, "rule"))
	}
	for _, folder := range slices.Compact(slices.Sorted(slices.Values(folders))) {
		files, _ := os.ReadDir(folder) // most of these do not exist
		for _, file := range files {
			path, stem := filepath.Join(folder, file.Name()), ruleExtension.ReplaceAllString(file.Name(), "")
			looksLikeRules := stem != file.Name() || plainAllowList.MatchString(stem) && !file.IsDir()
			if !looksLikeRules || strings.HasPrefix(stem, ".") || set.hasRead(path) {
				continue
			}
			if meant := meantFile(stem, slices.Sorted(maps.Keys(homes))); meant != "" {
				set.warnOfStray(path, "if it holds rules, move it to "+config.Absolute(homes[meant]))
			} else if folder == rulesDir && folder != config.Absolute(".") {
				set.warnOfStray(path,
					"the rule files in that folder are allow.json, blobs.json, posts.json, handles.json and profiles.json")
			}
		}
	}
}

func (set *Set) warnOfStray(path, advice string) {
	set.Warnings = slices.Insert(set.Warnings, 0,
		fmt.Sprintf("%s looks like a rule file, and is not read: %s", text.Printable(path), advice))
}

func meantFile(stem string, names []string) string {
	for _, name := range names {
		if others := otherNames[name]; others != nil && others.MatchString(strings.ToLower(stem)) {
			return name
		}
	}
	return text.Nearest(stem, names, 1)
}

// hasRead also knows a file by another path, as through a link.
func (set *Set) hasRead(path string) bool {
	file, err := os.Stat(path)
	return err != nil || slices.ContainsFunc(set.files, func(loaded loadedFile) bool {
		other, err := os.Stat(loaded.path)
		return err == nil && os.SameFile(file, other)
	})
}
