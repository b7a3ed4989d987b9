package fetch

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"syscall"
	"time"

	"github.com/bluesky-social/indigo/util/ssrf"

	"skywatch/internal/config"
	"skywatch/internal/text"
)

// ErrForbiddenHost means that a DID document or a redirect points somewhere that strangers may not send us.
var ErrForbiddenHost = errors.New("not a public HTTPS host (on a private network, set ALLOW_PRIVATE_HOSTS=true)")

func newTransport(patience time.Duration, publicOnly bool) *http.Transport {
	dialer := &net.Dialer{}
	transport := &http.Transport{
		DialContext:            dialer.DialContext,
		Proxy:                  http.ProxyFromEnvironment,
		ForceAttemptHTTP2:      true,
		HTTP2:                  config.HTTP2(patience),
		MaxIdleConns:           512,
		MaxIdleConnsPerHost:    16,
		IdleConnTimeout:        30 * time.Second,
		TLSHandshakeTimeout:    15 * time.Second,
		MaxResponseHeaderBytes: 64 << 10,
	}
	if publicOnly {
		// The address is checked as it is dialled, so DNS cannot change its answer in between. A proxy would hide it.
		transport.Proxy = nil
		dialer.Control = func(_, address string, _ syscall.RawConn) error {
			if to, err := netip.ParseAddrPort(address); err != nil || !isPublic(to.Addr()) {
				return ErrForbiddenHost
			}
			return nil
		}
	}
	return transport
}

// tunnels are global IPv6 ranges that carry an IPv4 address, which may be a private one: Teredo and 6to4.
var tunnels = []netip.Prefix{netip.MustParsePrefix("2001::/32"), netip.MustParsePrefix("2002::/16")}

func isPublic(addr netip.Addr) bool {
	return ssrf.IsPublicIPAddress(addr.AsSlice()) &&
		!slices.ContainsFunc(tunnels, func(p netip.Prefix) bool { return p.Contains(addr) })
}

func (c *Client) transportFor(target *url.URL, trusted bool) (*http.Transport, error) {
	secure := target.Scheme == "https" || target.Scheme == "wss"
	switch {
	case target.Hostname() == "":
		return nil, errors.New("the address names no host")
	case trusted:
		return c.trusted, nil
	case !secure && !c.AllowPrivateHosts:
		return nil, fmt.Errorf("%s: %w", text.Excerpt(target.Scheme+"://"+target.Host), ErrForbiddenHost)
	}
	return c.untrusted, nil
}
