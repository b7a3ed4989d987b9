package fetch

import (
	"cmp"
	"context"
	"errors"
	"math"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"skywatch/internal/model"
)

const (
	longestWait  = 30 * time.Second // a longer pause is left to a later run
	longestPause = 24 * time.Hour   // whatever a host asks for

	// A 429 halves a host's rate, which then doubles again in this time.
	recoveryTime = 10 * time.Minute
)

const (
	// directoryBucket sets apart the requests to PLC_URL.
	directoryBucket = "directory"
	// asideBucket is for requests that obey their host's pause, and whose own refusal must not pause the capture.
	asideBucket = "aside"
)

// limits holds one bucket for each host.
type limits struct {
	options Options
	mu      sync.Mutex
	buckets map[string]*bucket
}

func newLimits(options Options, hosts []model.Host) *limits {
	l := &limits{options: options, buckets: map[string]*bucket{}}
	for _, host := range hosts {
		b, age := l.of(host.Host), max(time.Since(host.UpdatedAt), 0)
		b.pausedUntil = host.PausedUntil
		if spent := b.tokens.Burst() - int(max(host.Tokens, 0)); spent > 0 {
			b.tokens.ReserveN(time.Now().Add(-age), spent)
		}
		if host.SlowedTo > 0 {
			b.slowedTo, b.slowedAt = rate.Limit(host.SlowedTo), time.Now().Add(-age)
			b.adjustPace()
		}
	}
	return l
}

func (l *limits) of(host string) *bucket {
	host = strings.TrimSuffix(strings.ToLower(host), ":443")
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.buckets[host] == nil {
		allowed := l.options.RateLimit
		if strings.HasSuffix(host, " "+directoryBucket) {
			allowed = l.options.DirectoryRateLimit
		}
		usual := cmp.Or(rate.Limit(allowed.PerSecond), rate.Inf)
		l.buckets[host] = &bucket{host: host, usual: usual, tokens: rate.NewLimiter(usual, allowed.Burst)}
	}
	return l.buckets[host]
}

// snapshot leaves out buckets that are as a new one is: full, at the usual rate, and not paused.
func (l *limits) snapshot() []model.Host {
	l.mu.Lock()
	defer l.mu.Unlock()
	now := model.Now()
	var hosts []model.Host
	for name, b := range l.buckets {
		host := model.Host{Host: name, Tokens: b.tokens.TokensAt(now), UpdatedAt: now, PausedUntil: b.resumesAt()}
		b.mu.Lock()
		if pace := b.adjustPace(); pace < b.usual {
			host.SlowedTo = float64(pace)
		}
		b.mu.Unlock()
		if host.Tokens < float64(b.tokens.Burst()) || host.PausedUntil.After(now) || host.SlowedTo > 0 {
			hosts = append(hosts, host)
		}
	}
	return hosts
}

type bucket struct {
	host   string
	usual  rate.Limit
	tokens *rate.Limiter

	mu          sync.Mutex
	pausedUntil time.Time
	inFlight    int
	refusals    int // 429s in a row
	slowedTo    rate.Limit
	slowedAt    time.Time // zero if it never was
}

// adjustPace sets the rate to what it has recovered to, and returns that. No limit stays no limit. It needs the lock.
func (b *bucket) adjustPace() rate.Limit {
	if !b.slowedAt.IsZero() && b.usual != rate.Inf {
		growth := math.Exp2(time.Since(b.slowedAt).Seconds() / recoveryTime.Seconds())
		b.tokens.SetLimit(min(b.slowedTo*rate.Limit(growth), b.usual))
	}
	return b.tokens.Limit()
}

func (b *bucket) resumesAt() time.Time {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.pausedUntil
}

// acquire waits for a token and for the end of any pause. Each success needs a release.
func (b *bucket) acquire(ctx context.Context) error {
	for {
		until := b.resumesAt()
		wait := time.Until(until)
		if deadline, ok := ctx.Deadline(); wait > longestWait || wait > 0 && ok && until.After(deadline) {
			return &PausedError{Host: b.host, Until: until}
		}
		if !Sleep(ctx, wait) || b.tokens.Wait(ctx) != nil {
			return ErrNoTime
		}
		b.mu.Lock()
		free := !b.pausedUntil.After(time.Now())
		if free {
			b.inFlight++
		}
		b.mu.Unlock()
		if free {
			return nil
		}
	}
}

// release takes note of the limits in the answer, if there was one.
func (b *bucket) release(resp *http.Response) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.inFlight--
	if resp == nil {
		return
	}
	now, isRefused := time.Now(), resp.StatusCode == http.StatusTooManyRequests
	if isRefused && !b.pausedUntil.After(now) { // and not one of several sent together
		b.slowedTo, b.slowedAt = max(b.adjustPace()/2, b.usual/16), now
	}
	b.adjustPace()
	b.refusals++
	if !isRefused {
		b.refusals = 0
	}
	if until := now.Add(b.pauseAfter(resp)); until.After(b.pausedUntil) && until.After(now) {
		b.pausedUntil = until.UTC()
	}
}

// pauseAfter is how long an answer asks us to wait. Its times are by the server's clock, which may be far from ours.
func (b *bucket) pauseAfter(resp *http.Response) (pause time.Duration) {
	sentAt, err := http.ParseTime(resp.Header.Get("Date"))
	if err != nil {
		sentAt = time.Now()
	}
	reset := timeUntil(resp.Header.Get("RateLimit-Reset"), sentAt)
	// Requests still under way will spend what is left.
	if left, err := strconv.Atoi(resp.Header.Get("RateLimit-Remaining")); err == nil && left <= b.inFlight {
		pause = reset
	}
	if resp.StatusCode == http.StatusTooManyRequests || resp.StatusCode == http.StatusServiceUnavailable {
		pause = max(pause, timeUntil(resp.Header.Get("Retry-After"), sentAt))
	}
	if resp.StatusCode == http.StatusTooManyRequests {
		pause = cmp.Or(pause, reset, 250*time.Millisecond<<min(b.refusals-1, 5))
	}
	return pause
}

// timeUntil reads a header that holds a date, Unix seconds (as Bluesky's RateLimit-Reset) or seconds from now (as
// Retry-After, and the IETF's RateLimit-Reset). It is zero for anything else.
func timeUntil(header string, now time.Time) time.Duration {
	wait, err := strconv.ParseFloat(strings.TrimSpace(header), 64)
	date, dateErr := http.ParseTime(header)
	switch {
	case dateErr == nil:
		wait = date.Sub(now).Seconds()
	case err != nil, math.IsNaN(wait):
		return 0
	case wait > 1e9:
		wait += 1 - float64(now.UnixMilli())/1000 // servers round it down
	}
	return time.Duration(min(max(wait, 0), longestPause.Seconds()) * float64(time.Second))
}

// Sleep waits for d, and reports whether ctx lasted that long.
func Sleep(ctx context.Context, d time.Duration) bool {
	if d > 0 {
		select {
		case <-ctx.Done():
		case <-time.After(d):
		}
	}
	return ctx.Err() == nil
}

// IsOutOfTime reports whether a request failed only because its run had no more time for it.
func IsOutOfTime(ctx context.Context, err error) bool {
	return ctx.Err() != nil || errors.Is(err, ErrNoTime)
}
