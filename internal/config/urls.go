package config

import (
	"errors"
	"net/url"
	"strings"
)

// parseURL reads a URL or a bare host, and gives it the plain or the secure scheme.
func parseURL(s, plain, secure string) (*url.URL, error) {
	if !strings.Contains(s, "://") {
		s = secure + "://" + s
	}
	u, err := url.Parse(s)
	if err != nil || u.Hostname() == "" || strings.HasSuffix(u.Host, ":") {
		return nil, errors.New("use a host name or a URL such as " + secure + "://example.com")
	}
	if u.User != nil {
		return nil, errors.New("remove the part before the @: URLs are logged and stored")
	}
	u.Host, u.Fragment = strings.ToLower(u.Host), ""
	u.Path, u.RawPath = strings.TrimRight(u.Path, "/"), ""
	switch u.Scheme {
	case "http", "ws":
		u.Scheme, u.Host = plain, strings.TrimSuffix(u.Host, ":80")
	case "https", "wss":
		u.Scheme, u.Host = secure, strings.TrimSuffix(u.Host, ":443")
	default:
		return nil, errors.New("use a URL that starts with " + secure + "://")
	}
	u.RawQuery, u.ForceQuery = "", false
	return u, nil
}

// ParseService gives the one spelling of a server's URL.
func ParseService(s string) (string, error) {
	u, err := parseURL(s, "http", "https")
	if err != nil {
		return "", err
	}
	return strings.TrimSuffix(u.String(), "/xrpc"), nil
}

// ParseLabelStream gives the one spelling of a labeler's stream URL, which is the key of its cursor.
func ParseLabelStream(s string) (string, error) {
	u, err := parseURL(s, "ws", "wss")
	if err != nil {
		return "", err
	}
	if u.Path == "" || u.Path == "/xrpc" {
		u.Path = "/xrpc/com.atproto.label.subscribeLabels"
	}
	return u.String(), nil
}

func parseJetstream(s string) (string, error) {
	u, err := parseURL(s, "ws", "wss")
	if err != nil {
		return "", err
	}
	if u.Path == "" {
		u.Path = "/subscribe"
	}
	return u.String(), nil
}
