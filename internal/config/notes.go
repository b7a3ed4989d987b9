package config

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"skywatch/internal/text"
)

// aliases are the names that skywatch-tail has for our settings.
var aliases = map[string]string{"PLC_ENDPOINT": "PLC_URL"}

// notes remarks on names that look meant for us, and have no effect.
func notes(values map[string]string) (notes []string) {
	known := append(slices.Collect(maps.Keys(aliases)), "AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY")
	for _, def := range Definitions() {
		known = append(known, def.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if name == "REDIS_URL" {
			notes = append(notes, "REDIS_URL is not needed: all state is in the database")
		}
		// A short name is near too many others: PWD is not a misspelt PDS.
		edits := min(len(strings.ReplaceAll(name, "_", ""))/5, 2)
		if meant := text.Nearest(name, known, edits); meant != "" && !slices.Contains(known, name) {
			notes = append(notes,
				fmt.Sprintf("%s is not a setting, and is ignored: did you mean %s?", text.Excerpt(name), meant))
		}
	}
	return notes
}

// EndpointNote warns if S3_ENDPOINT has the bucket's name in it, as some providers' dashboards show it. Otherwise it is
// "".
func (s *Settings) EndpointNote(bucket string) string {
	endpoint, err := url.Parse(s.S3Endpoint)
	if err != nil || bucket == "" {
		return ""
	}
	var slip string
	switch {
	case strings.HasSuffix(strings.TrimRight(endpoint.Path, "/"), "/"+bucket):
		slip = "ends in"
	// bucket.region.provider.com
	case strings.HasPrefix(endpoint.Host, bucket+".") && strings.Count(endpoint.Host, ".") > 2:
		slip = "begins with"
	default:
		return ""
	}
	return fmt.Sprintf("S3_ENDPOINT %s the name of the bucket, so files go to a folder %s/ inside that bucket: "+
		"take the name out of "+
		"S3_ENDPOINT, and move any files that are in that folder up to the top of the bucket", slip, bucket)
}
