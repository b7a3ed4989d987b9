package fetch

import (
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	kit "skywatch/testkit"
)

// muting is a listener whose connections so far can be made to swallow what the server writes.
type muting struct {
	net.Listener
	accepted, muted atomic.Int64
}

type mutableConn struct {
	net.Conn
	isMuted func() bool
}

func (m *muting) Accept() (net.Conn, error) {
	conn, err := m.Listener.Accept()
	number := m.accepted.Add(1)
	return mutableConn{conn, func() bool { return number <= m.muted.Load() }}, err
}

func (c mutableConn) Write(data []byte) (int, error) {
	if c.isMuted() {
		return len(data), nil
	}
	return c.Conn.Write(data)
}

func TestASilentHTTP2ConnectionIsReplaced(t *testing.T) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, `"`+r.Proto+`"`)
	}))
	listener := &muting{Listener: server.Listener}
	server.Listener, server.EnableHTTP2 = listener, true
	server.StartTLS()
	defer server.Close()
	client := NewClient(optionsOf(kit.NewWorld(t).Settings("MAX_DURATION=48s")))
	defer client.Close()
	client.trusted.TLSClientConfig = server.Client().Transport.(*http.Transport).TLSClientConfig.Clone()
	get := func() (protocol string) {
		_ = client.sendJSON(t.Context(), request{url: server.URL, trusted: true}, 100, &protocol)
		return protocol
	}
	kit.Equal(t, "at first", get(), "HTTP/2.0")
	listener.muted.Store(listener.accepted.Load())
	get()
	kit.Equal(t, "after one request was lost", get(), "HTTP/2.0")
}
