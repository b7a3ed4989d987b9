package fetch

import (
	"context"
	"math"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"skywatch/internal/config"
	"skywatch/internal/model"
)

const (
	longestWait  = 30 * time.Second // a longer pause is left to a later run
	longestPause = 24 * time.Hour   // whatever a host asks for
)

// limits holds one bucket for each host.
type limits struct {
	rate    config.Rate
	mu      sync.Mutex
	buckets map[string]*bucket
}

func newLimits(r config.Rate, hosts []model.Host) *limits {
	l := &limits{rate: r, buckets: map[string]*bucket{}}
	for _, host := range hosts {
		b := l.of(host.Host)
		b.pausedUntil = host.PausedUntil
		if spent := r.Burst - int(max(host.Tokens, 0)); spent > 0 {
			b.tokens.ReserveN(time.Now().Add(-max(time.Since(host.UpdatedAt), 0)), spent)
		}
	}
	return l
}

func (l *limits) of(host string) *bucket {
	host = strings.TrimSuffix(strings.ToLower(host), ":443")
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.buckets[host] == nil {
		limit := rate.Limit(l.rate.PerSecond)
		if limit == 0 {
			limit = rate.Inf
		}
		l.buckets[host] = &bucket{host: host, tokens: rate.NewLimiter(limit, l.rate.Burst)}
	}
	return l.buckets[host]
}

// snapshot leaves out buckets that are full and not paused, as a new one is.
func (l *limits) snapshot() []model.Host {
	l.mu.Lock()
	defer l.mu.Unlock()
	now := model.Now()
	var hosts []model.Host
	for name, b := range l.buckets {
		tokens, until := b.tokens.TokensAt(now), b.resumesAt()
		if tokens < float64(l.rate.Burst) || until.After(now) {
			hosts = append(hosts, model.Host{Host: name, Tokens: tokens, UpdatedAt: now, PausedUntil: until})
		}
	}
	return hosts
}

type bucket struct {
	host   string
	tokens *rate.Limiter

	mu          sync.Mutex
	pausedUntil time.Time
	inFlight    int
	refusals    int // 429s in a row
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
	now := time.Now()
	var until time.Time
	// Requests still under way will spend what is left.
	if left, err := strconv.Atoi(resp.Header.Get("RateLimit-Remaining")); err == nil && left <= b.inFlight {
		until = resetTime(resp.Header.Get("RateLimit-Reset"), now)
	}
	if resp.StatusCode == http.StatusTooManyRequests || resp.StatusCode == http.StatusServiceUnavailable {
		if after := resetTime(resp.Header.Get("Retry-After"), now); after.After(until) {
			until = after
		}
	}
	if resp.StatusCode != http.StatusTooManyRequests {
		b.refusals = 0
	} else if b.refusals++; !until.After(now) {
		if until = resetTime(resp.Header.Get("RateLimit-Reset"), now); !until.After(now) {
			until = now.Add(250 * time.Millisecond << min(b.refusals-1, 5))
		}
	}
	if until.After(b.pausedUntil) {
		b.pausedUntil = until.UTC()
	}
}

// resetTime reads a header that holds a date, Unix seconds (as Bluesky's RateLimit-Reset) or seconds from now (as
// Retry-After, and the IETF's RateLimit-Reset).
func resetTime(header string, now time.Time) time.Time {
	var wait float64
	seconds, err := strconv.ParseFloat(strings.TrimSpace(header), 64)
	switch {
	case err == nil && seconds > 1e9:
		wait = seconds + 1 - float64(now.UnixMilli())/1000 // servers round it down
	case err == nil && !math.IsNaN(seconds):
		wait = seconds
	default:
		date, err := http.ParseTime(header)
		if err != nil {
			return time.Time{}
		}
		wait = date.Sub(now).Seconds()
	}
	return now.Add(time.Duration(min(max(wait, 0), longestPause.Seconds()) * float64(time.Second)))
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
