package config

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"

	"skywatch/internal/text"
)

// Error is a fault in the settings or in a file that they name.
type Error struct{ Err error }

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// Errorf makes an Error.
func Errorf(format string, args ...any) error { return &Error{fmt.Errorf(format, args...)} }

// Assignment gives a setting, or what was meant for one, a value.
type Assignment struct{ Name, Value string }

// Sources are the places that settings come from, strongest first.
type Sources struct {
	Flags   []Assignment
	Environ []string // NAME=value
	EnvFile string   // empty for none
	// EnvFileOptional makes a missing file no error.
	EnvFileOptional bool
}

// Load reads and checks the settings. It reports every wrong value at once.
func Load(sources Sources) (*Settings, error) {
	file, err := readEnvFile(sources)
	if err != nil {
		return nil, Errorf("settings file %s: %w", Absolute(sources.EnvFile), err)
	}
	environ := parseEnviron(sources.Environ)
	values := layer(file, environ, sources.Flags)
	values["S3_REGION"] = cmp.Or(values["S3_REGION"], values["AWS_REGION"], values["AWS_DEFAULT_REGION"])

	s := &Settings{
		RateLimit: defaultRate, DirectoryRateLimit: defaultDirectoryRate, AWS: map[string]Secret{}, Notes: notes(values),
		EnvFile: sources.EnvFile,
	}
	var problems []error
	for _, def := range s.definitions() {
		value := cmp.Or(values[def.Name], def.Default)
		if value == "" {
			continue
		}
		if err := def.set(value); err != nil {
			problems = append(problems, def.reject(value, err))
		}
	}
	if values["RATE_LIMIT"] != "" && values["DIRECTORY_RATE_LIMIT"] == "" {
		s.DirectoryRateLimit = s.RateLimit
	}
	if note := s.EndpointNote(s.S3Bucket); note != "" {
		s.Notes = append(s.Notes, note)
	}
	s.GuardSlips = guardSlips(slices.Concat(file, environ, sources.Flags), s.NeverFetchLabels)
	for name, value := range values {
		if strings.HasPrefix(name, "AWS_") {
			s.AWS[name] = Secret(value)
		}
	}
	if len(problems) == 0 {
		problems = s.conflicts()
	}
	if len(problems) > 0 {
		return nil, &Error{errors.Join(problems...)}
	}
	return s, nil
}

func readEnvFile(sources Sources) ([]Assignment, error) {
	if sources.EnvFile == "" {
		return nil, nil
	}
	data, err := os.ReadFile(sources.EnvFile)
	if err != nil && (!sources.EnvFileOptional || !errors.Is(err, fs.ErrNotExist)) {
		return nil, err
	}
	return parseEnvFile(data)
}

// layer lays each source over the one before. An empty value sets nothing.
func layer(sources ...[]Assignment) map[string]string {
	values := map[string]string{}
	for _, assignments := range sources {
		source := map[string]string{}
		for _, given := range assignments {
			source[given.Name] = given.Value
		}
		maps.DeleteFunc(source, func(_, value string) bool { return value == "" })
		for alias, name := range aliases {
			if source[name] == "" && source[alias] != "" {
				source[name] = source[alias]
			}
		}
		// The two ways to name labelers are one choice, so --labeler replaces a WSS_URL from the file.
		if source["WSS_URL"] != "" || source["LABELER"] != "" {
			delete(values, "WSS_URL")
			delete(values, "LABELER")
		}
		maps.Copy(values, source)
	}
	return values
}

func (d Definition) reject(value string, err error) error {
	// A URL with an @ or a query may carry a password or a token.
	if d.Secret || d.Placeholder == "URL" && strings.ContainsAny(value, "@?") {
		return fmt.Errorf("%s: %w", d.Name, err)
	}
	return fmt.Errorf("%s=%s: %w", d.Name, text.Excerpt(value), err)
}

func (s *Settings) conflicts() []error {
	var problems []error
	if s.HydrateBlobs && s.BlobStorageType == "s3" && s.S3Bucket == "" {
		problems = append(problems, errors.New("BLOB_STORAGE_TYPE=s3 needs S3_BUCKET"))
	}
	return problems
}
