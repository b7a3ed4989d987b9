// Package fetch talks to the network: label streams, the AppView, identity directories and authors' servers.
package fetch

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"skywatch/internal/build"
	"skywatch/internal/config"
	"skywatch/internal/model"
)

const (
	maxRedirects = 5
	maxRefusals  = 3        // 429s to sit out for one request
	maxJSON      = 16 << 20 // bytes in an answer; 25 posts are about 100 KB
)

// Options name the servers, and say how to treat them.
type Options struct {
	AppViewURL, PLCURL, RelayURL, JetstreamURL string
	RateLimit, DirectoryRateLimit              config.Rate
	Patience                                   time.Duration // how long a server may stay silent
	AllowPrivateHosts                          bool

	// The account that writes.
	PDS, Handle string
	Password    config.Secret
	SessionFile string
	ReportType  string
}

// Client makes every request of a run. It is safe for concurrent use.
type Client struct {
	Options
	trusted   *http.Transport // for hosts that the operator named
	untrusted *http.Transport // for hosts that the network named
	limits    *limits

	directorySeen atomic.Bool // PLC_URL has served a DID document
}

// NewClient makes one whose token buckets are full.
func NewClient(options Options) *Client {
	return &Client{
		Options:   options,
		trusted:   newTransport(options.Patience, false),
		untrusted: newTransport(options.Patience, !options.AllowPrivateHosts),
		limits:    newLimits(options, nil),
	}
}

// Resume takes over the token buckets that the last run left. It comes before any request.
func (c *Client) Resume(hosts []model.Host) { c.limits = newLimits(c.Options, hosts) }

// Hosts returns the token buckets and pauses that the next run must know.
func (c *Client) Hosts() []model.Host { return c.limits.snapshot() }

// Close drops idle connections.
func (c *Client) Close() {
	c.trusted.CloseIdleConnections()
	c.untrusted.CloseIdleConnections()
}

type request struct {
	url     string
	trusted bool
	header  http.Header   // not passed on to a redirect's target
	body    []byte        // makes it a POST, which follows no redirect
	bucket  string        // sets apart requests that have a rate limit of their own
	allow   time.Duration // for the whole body; four times the patience by default
}

// send waits for the host's bucket, follows redirects, and sits out short pauses. It returns only a 2xx answer.
func (c *Client) send(ctx context.Context, req request) (*http.Response, error) {
	for redirects, refusals := 0, 0; ; {
		target, err := url.Parse(req.url)
		if err != nil {
			return nil, fmt.Errorf("bad URL: %w", errors.Unwrap(err))
		}
		resp, err := c.roundTrip(ctx, target, req)
		var paused *PausedError
		if refusals > 0 && errors.As(err, &paused) {
			paused.Refused = true
		}
		if err != nil {
			return nil, err
		}
		if resp.StatusCode/100 == 2 {
			return resp, nil
		}
		refusal := readStatusError(target.Host, resp)
		next, err := resp.Location()
		switch {
		case resp.StatusCode == http.StatusTooManyRequests:
			refusals++
			if refusals > maxRefusals {
				return nil, &PausedError{Host: target.Host, Until: c.bucketFor(target, req).resumesAt(), Refused: true}
			}
		case resp.StatusCode/100 == 3 && err == nil && req.body == nil && redirects < maxRedirects:
			redirects++
			next.User = nil
			if next.Host != target.Host || next.Scheme != target.Scheme {
				req.trusted, req.header = false, nil
			}
			req.url = next.String()
		default:
			return nil, refusal
		}
	}
}

func (c *Client) roundTrip(ctx context.Context, target *url.URL, req request) (*http.Response, error) {
	transport, err := c.transportFor(target, req.trusted)
	if err != nil {
		return nil, err
	}
	bucket := c.bucketFor(target, req)
	if req.bucket == asideBucket && c.limits.of(target.Host).resumesAt().After(time.Now()) {
		return nil, &PausedError{Host: target.Host, Until: c.limits.of(target.Host).resumesAt()}
	}
	if err := bucket.acquire(ctx); err != nil {
		return nil, err
	}
	watch := newWatchdog(ctx, target.Host, c.Patience, req.allow)
	method, body := http.MethodGet, io.Reader(nil)
	if req.body != nil {
		method, body = http.MethodPost, bytes.NewReader(req.body)
	}
	var resp *http.Response
	outgoing, err := http.NewRequestWithContext(watch.ctx, method, target.String(), body)
	if err == nil {
		if req.header != nil {
			outgoing.Header = req.header.Clone()
		}
		outgoing.Header.Set("User-Agent", build.UserAgent())
		resp, err = transport.RoundTrip(outgoing)
	}
	bucket.release(resp)
	if err != nil {
		return nil, watch.fail(err)
	}
	resp.Body = watch.guard(resp.Body)
	return resp, nil
}

func (c *Client) bucketFor(target *url.URL, req request) *bucket {
	return c.limits.of(strings.TrimSpace(target.Host + " " + req.bucket))
}

var errEmptyAnswer = errors.New("answered with nothing")

// sendJSON decodes the answer into out.
func (c *Client) sendJSON(ctx context.Context, req request, limit int, out any) error {
	resp, err := c.send(ctx, req)
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	host := resp.Request.URL.Host
	data, err := io.ReadAll(io.LimitReader(resp.Body, int64(limit)+1))
	switch {
	case err != nil:
		return err
	case len(data) == 0:
		return fmt.Errorf("%s %w", host, errEmptyAnswer)
	case len(data) > limit:
		return fmt.Errorf("%s: %w: over %d bytes", host, ErrTooLarge, limit)
	}
	if err := json.Unmarshal(data, out); err != nil {
		if bytes.HasPrefix(bytes.TrimSpace(data), []byte("<")) {
			return fmt.Errorf("%s answered with HTML instead of JSON", host)
		}
		if tooDeep(data) {
			return fmt.Errorf("%s: %w", host, ErrTooDeep)
		}
		return fmt.Errorf("%s answered with unexpected JSON: %w", host, err)
	}
	return nil
}

func xrpc(base, method string, params url.Values) string {
	if len(params) == 0 {
		return base + "/xrpc/" + method
	}
	return base + "/xrpc/" + method + "?" + params.Encode()
}
