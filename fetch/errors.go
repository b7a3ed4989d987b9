package fetch

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"skywatch/internal/model"
	"skywatch/internal/text"
)

var (
	// ErrTooLarge means that a body is over its documented limit.
	ErrTooLarge = errors.New("too large")
	// ErrTooDeep means that a record is nested beyond the documented limit.
	ErrTooDeep = errors.New("nested too deeply")
	// ErrNoTime means that the host's bucket has no token left before the deadline. Nothing was sent.
	ErrNoTime = errors.New("out of time")
)

// GoneError is a server's word that something does not exist, as opposed to a failure to find out.
type GoneError struct{ Reason string }

func (e *GoneError) Error() string { return "not available: " + model.Words(e.Reason) }

// IsGone reports whether err carries a GoneError.
func IsGone(err error) bool {
	_, gone := errors.AsType[*GoneError](err)
	return gone
}

func unlessGone(err error) error {
	if IsGone(err) {
		return nil
	}
	return err
}

// PausedError means that a host asked for a pause too long to sit out.
type PausedError struct {
	Host    string
	Until   time.Time
	Refused bool // this very request was answered with 429
}

func (e *PausedError) Error() string {
	what := "is at its rate limit"
	if e.Refused {
		what = "answered 429 Too Many Requests"
	}
	return fmt.Sprintf("%s %s; paused until %s", e.Host, what, e.Until.UTC().Format(time.RFC3339))
}

// IsPaused reports whether err carries a PausedError.
func IsPaused(err error) bool {
	_, paused := errors.AsType[*PausedError](err)
	return paused
}

// StatusError is an answer other than 2xx.
type StatusError struct {
	Host    string `json:"-"`
	Status  int    `json:"-"`
	Name    string `json:"error"`
	Message string `json:"message"`
}

func (e *StatusError) Error() string {
	parts := []string{fmt.Sprintf("%s answered %d %s", e.Host, e.Status, http.StatusText(e.Status))}
	for _, part := range []string{e.Name, e.Message} {
		if part != "" {
			parts = append(parts, text.Excerpt(part))
		}
	}
	return strings.Join(parts, ": ")
}

func readStatusError(host string, resp *http.Response) *StatusError {
	defer resp.Body.Close()
	refusal := &StatusError{Host: host, Status: resp.StatusCode}
	_ = json.NewDecoder(io.LimitReader(resp.Body, 64<<10)).Decode(refusal) // a proxy's HTML page names no error
	return refusal
}

// status returns the server's answer inside err, or an empty one.
func status(err error) StatusError {
	if refusal, ok := errors.AsType[*StatusError](err); ok {
		return *refusal
	}
	return StatusError{}
}

// StatusOf returns the HTTP status that err carries, or 0.
func StatusOf(err error) int { return status(err).Status }
