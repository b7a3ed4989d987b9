package fetch

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"skywatch/internal/config"
	"skywatch/internal/fakenet"
	"skywatch/internal/model"

	kit "skywatch/testkit"
)

func TestOnlyPublicAddressesPass(t *testing.T) {
	for address, want := range map[string]bool{
		"93.184.216.34": true, "2606:2800:220:1::1": true,
		"127.0.0.1": false, "10.1.2.3": false, "169.254.169.254": false, "100.64.0.1": false, "0.0.0.0": false,
		"::1": false, "fd00::1": false, "fe80::1": false, "::ffff:10.0.0.1": false, "64:ff9b::a00:1": false, "2002:a00:1::": false,
	} {
		kit.Equal(t, address, isPublic(netip.MustParseAddr(address)), want)
	}
}

func TestRedirectsAreUntrusted(t *testing.T) {
	w := kit.NewWorld(t)
	get := func(target string, env ...string) error {
		w.AppView.SetFault(fakenet.Status(http.StatusFound, "Location", target))
		req := request{url: w.AppView.URL, trusted: true, header: http.Header{"Authorization": {"Bearer secret"}}}
		return NewClient(optionsOf(w.Settings(env...))).sendJSON(t.Context(), req, 1000, &struct{}{})
	}
	document := w.PLC.URL + "/" + w.Labeler.DID
	for _, target := range []string{document, strings.Replace(document, "http:", "https:", 1)} {
		if err := get(target, "ALLOW_PRIVATE_HOSTS=false"); !errors.Is(err, ErrForbiddenHost) {
			t.Errorf("redirect to %s: %v", target, err)
		}
	}
	kit.Check(t, get(strings.Replace(document, "//", "//user:password@", 1)))
	kit.Equal(t, "requests", len(w.PLC.Requests("")), 1)
	kit.Equal(t, "authorization", w.PLC.Requests("")[0].Header.Get("Authorization"), "")
	kit.Equal(t, "status of a loop", status(get(w.AppView.URL)).Status, http.StatusFound)
}

func TestResetHeaders(t *testing.T) {
	now := time.Unix(1_800_000_000, 0)
	for header, want := range map[string]time.Duration{
		"120": 2 * time.Minute, "1800000060": 61 * time.Second, "1700000000": 0, "-5": 0, "1e300": longestPause, "NaN": 0,
		now.Add(time.Hour).UTC().Format(http.TimeFormat): time.Hour,
	} {
		kit.Equal(t, header, timeUntil(header, now), want)
	}
}

func TestAPauseIsReadByTheServersClock(t *testing.T) {
	for _, skew := range []time.Duration{-time.Hour, time.Hour} {
		theirs := time.Now().Add(skew).UTC().Truncate(time.Second)
		header := http.Header{"Date": {theirs.Format(http.TimeFormat)}}
		header.Set("RateLimit-Remaining", "0")
		header.Set("RateLimit-Reset", fmt.Sprint(theirs.Unix()+10))
		kit.Equal(t, skew.String(), new(bucket).pauseAfter(&http.Response{Header: header}), 11*time.Second)
	}
}

func TestRequestsUnderWaySpendWhatIsLeftOfALimit(t *testing.T) {
	for left, wantPause := range map[string]bool{"2": true, "3": false} {
		b := limitsAfter(kit.NewWorld(t).Settings(), nil).of("pds.test")
		for range 3 {
			kit.Check(t, b.acquire(t.Context()))
		}
		b.release(&http.Response{Header: http.Header{"Ratelimit-Remaining": {left}, "Ratelimit-Reset": {"60"}}})
		kit.Equal(t, "a pause, with two under way and "+left+" left", b.resumesAt().After(time.Now()), wantPause)
	}
}

// The clock is synctest's, so this takes no time.
func TestBackToBackRunsStayUnderAPDSLimit(t *testing.T) {
	settings, err := config.Load(config.Sources{})
	kit.Check(t, err)
	synctest.Test(t, func(t *testing.T) {
		sent, last := 0, limitsAfter(settings, nil)
		for range 10 {
			run := limitsAfter(settings, last.snapshot())
			ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
			for bucket := run.of("pds.test"); bucket.acquire(ctx) == nil; sent++ {
				bucket.release(nil)
			}
			cancel()
			last = run
		}
		if sent < 2700 || sent > 2900 {
			t.Errorf("%d requests in five minutes", sent)
		}
	})
}

// requestsIn is how many requests a bucket allows in that time, when the server answers the first with that status.
func requestsIn(ctx context.Context, b *bucket, duration time.Duration, firstStatus int) (sent int) {
	ctx, cancel := context.WithTimeout(ctx, duration)
	defer cancel()
	for status := firstStatus; b.acquire(ctx) == nil; status = http.StatusOK {
		b.release(&http.Response{StatusCode: status})
		sent++
	}
	return sent
}

func TestTheDirectoryHasItsOwnRate(t *testing.T) {
	for env, want := range map[string]int{"": 50, "RATE_LIMIT=10": 10, "DIRECTORY_RATE_LIMIT=20": 20, "RATE_LIMIT=10 DIRECTORY_RATE_LIMIT=20": 20} {
		settings, err := config.Load(config.Sources{Environ: strings.Fields(env)})
		kit.Check(t, err)
		synctest.Test(t, func(t *testing.T) {
			sent := requestsIn(t.Context(), limitsAfter(settings, nil).of("plc.test "+directoryBucket), 100*time.Second, http.StatusOK)
			kit.Equal(t, "requests a second with "+env, sent/100, want)
		})
	}
}

func TestA429SlowsAHostDownInTheNextRunToo(t *testing.T) {
	settings, err := config.Load(config.Sources{})
	kit.Check(t, err)
	synctest.Test(t, func(t *testing.T) {
		const host = "plc.test " + directoryBucket
		first := limitsAfter(settings, nil)
		refused := requestsIn(t.Context(), first.of(host), 20*time.Second, http.StatusTooManyRequests)
		next := limitsAfter(settings, first.snapshot())
		if after := requestsIn(t.Context(), next.of(host), 20*time.Second, http.StatusOK); refused > 30*20 || after > 33*20 {
			t.Errorf("%d and then %d requests in 20 s", refused, after)
		}
		for range 10 { // runs that have nothing to ask of it
			time.Sleep(time.Minute)
			next = limitsAfter(settings, next.snapshot())
		}
		kit.Equal(t, "rate after ten minutes", next.of(host).tokens.Limit(), 50)
	})
}

func optionsOf(s *config.Settings) Options {
	return Options{
		AppViewURL: s.AppViewURL, PLCURL: s.PLCURL, AllowPrivateHosts: s.AllowPrivateHosts,
		RateLimit: s.RateLimit, DirectoryRateLimit: s.DirectoryRateLimit, Patience: s.Patience(),
	}
}

func limitsAfter(s *config.Settings, hosts []model.Host) *limits {
	client := NewClient(optionsOf(s))
	client.Resume(hosts)
	return client.limits
}
