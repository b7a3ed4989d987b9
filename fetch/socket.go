package fetch

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"

	"github.com/gorilla/websocket"

	"skywatch/internal/build"
	"skywatch/internal/text"
)

// maxMessage is the most that is kept of one WebSocket message, once it is decompressed.
// The rest is read and dropped, so the stream goes on.
const maxMessage = 4 << 20

// Socket is an open stream of decoded messages.
type Socket[T any] struct {
	// Messages is closed when the connection ends.
	Messages <-chan T
	// Close ends the connection.
	Close func()
	// Outlast keeps it open when the context that it was made with ends.
	Outlast func()
	err     error
}

// Err says why Messages was closed.
func (s *Socket[T]) Err() error { return s.err }

// endpoint is a stream to connect to.
type endpoint struct {
	url      string
	trusted  bool
	compress bool // offer permessage-deflate
}

// dial connects and decodes messages until Close is called or ctx ends. decode must not keep its argument.
func dial[T any](
	ctx context.Context, c *Client, to endpoint, decode func(data []byte, cut bool) T,
) (*Socket[T], error) {
	life, cancel := context.WithCancel(context.WithoutCancel(ctx))
	detach := context.AfterFunc(ctx, cancel)
	conn, err := c.upgrade(ctx, life, to)
	if err != nil {
		cancel()
		return nil, err
	}
	messages := make(chan T, 16)
	socket := &Socket[T]{Messages: messages, Close: cancel, Outlast: func() { detach() }}
	go func() {
		defer close(messages)
		var buffer bytes.Buffer
		for {
			cut, err := readMessage(conn, &buffer)
			if err != nil {
				socket.err = errors.New("connection dropped: " + text.Excerpt(err.Error()))
				return
			}
			select {
			case messages <- decode(buffer.Bytes(), cut):
			case <-life.Done():
				socket.err = life.Err()
				return
			}
		}
	}()
	return socket, nil
}

func readMessage(conn *websocket.Conn, into *bytes.Buffer) (cut bool, err error) {
	_, reader, err := conn.NextReader()
	if err != nil {
		return false, err
	}
	into.Reset()
	if _, err := into.ReadFrom(io.LimitReader(reader, maxMessage)); err != nil || into.Len() < maxMessage {
		return false, err
	}
	dropped, err := io.Copy(io.Discard, reader)
	return dropped > 0, err
}

// upgrade connects within ctx. The connection ends with life.
func (c *Client) upgrade(ctx, life context.Context, to endpoint) (*websocket.Conn, error) {
	target, err := url.Parse(to.url)
	if err != nil {
		return nil, err
	}
	transport, err := c.transportFor(target, to.trusted)
	if err != nil {
		return nil, err
	}
	bucket := c.limits.of(target.Host)
	if err := bucket.acquire(ctx); err != nil {
		return nil, err
	}
	dialer := websocket.Dialer{
		Proxy: transport.Proxy, HandshakeTimeout: c.Patience, ReadBufferSize: 64 << 10, EnableCompression: to.compress,
		// The library heeds ctx only until TCP is up. This ends the connection at any later stage.
		NetDialContext: func(dialCtx context.Context, network, addr string) (net.Conn, error) {
			conn, err := transport.DialContext(dialCtx, network, addr)
			if err == nil {
				context.AfterFunc(life, func() { _ = conn.Close() })
			}
			return conn, err
		},
	}
	conn, resp, err := dialer.DialContext(ctx, to.url, http.Header{"User-Agent": {build.UserAgent()}})
	bucket.release(resp)
	switch {
	case err == nil:
		return conn, nil
	case resp == nil:
		return nil, fmt.Errorf("%s: %w", target.Host, err)
	case resp.StatusCode == http.StatusSwitchingProtocols && to.compress: // on terms that the library cannot meet
		to.compress = false
		return c.upgrade(ctx, life, to)
	case resp.StatusCode == http.StatusOK:
		return nil, fmt.Errorf("%s answered with an HTML page or other document, not a stream: check the URL", target.Host)
	}
	return nil, readStatusError(target.Host, resp)
}
