package dataset

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// cardConfig is what the card's header tells Hugging Face's loader about posts or about accounts.
type cardConfig struct {
	Name     string
	Files    [][2]string // split and path
	Features []feature
	// Digest is of the files. The loader's cache goes by the header alone, and would otherwise serve an earlier export.
	Digest string
}

// feature is a column's type, in the loader's words.
type feature struct {
	Name, Type string
	IsList     bool
	Fields     []feature // of a struct, which has no Type
}

var loaderTypes = map[string]string{
	"VARCHAR": "string", "BOOLEAN": "bool", "INTEGER": "int32", "TIMESTAMP": "timestamp[us]",
}

// cardConfigs lists only splits that have rows, because the loader refuses an empty one.
func (e *export) cardConfigs() (listed []cardConfig, err error) {
	for _, config := range configs {
		c := cardConfig{Name: config.name}
		for i, rows := range e.rowsPerSplit(config.name) {
			if rows > 0 {
				c.Files = append(c.Files, [2]string{splitNames[i], e.fileName(config.name, splitNames[i])})
			}
		}
		for _, column := range e.columns[config.name] {
			c.Features = append(c.Features, featureOf(column.Name, column.Type))
		}
		if c.Digest, err = e.digest(c.Files); err != nil {
			return nil, err
		} else if len(c.Files) > 0 {
			listed = append(listed, c)
		}
	}
	return listed, nil
}

func (e *export) rowsPerSplit(config string) (rows [3]int) {
	for _, c := range e.Counts {
		if c.Config == config {
			rows = [3]int{rows[0] + c.Train, rows[1] + c.Validation, rows[2] + c.Test}
		}
	}
	return rows
}

// featureOf reads a type such as VARCHAR[] or STRUCT(val VARCHAR, src VARCHAR)[].
func featureOf(name, sqlType string) feature {
	item, isList := strings.CutSuffix(sqlType, "[]")
	f := feature{Name: strings.Trim(name, `"`), Type: loaderTypes[item], IsList: isList}
	if fields, isStruct := strings.CutPrefix(item, "STRUCT("); isStruct {
		for field := range strings.SplitSeq(strings.TrimSuffix(fields, ")"), ", ") {
			name, sqlType, _ := strings.Cut(field, " ")
			f.Fields = append(f.Fields, featureOf(name, sqlType))
		}
	}
	return f
}

func (e *export) digest(files [][2]string) (string, error) {
	sum := sha256.New()
	for _, splitAndPath := range files {
		file, err := os.Open(filepath.Join(e.dir, splitAndPath[1]))
		if err != nil {
			return "", err
		}
		fmt.Fprintln(sum, splitAndPath[0])
		_, err = io.Copy(sum, file)
		if err = errors.Join(err, file.Close()); err != nil {
			return "", err
		}
	}
	return fmt.Sprintf("%x", sum.Sum(nil)), nil
}
