package drain

import (
	"time"

	"skywatch/fetch"
	"skywatch/internal/model"
)

// connection is a pass over a stream, which may last for several Drains.
type connection struct {
	socket    *fetch.Socket[fetch.Frame] // nil while there is none
	position  int64                      // the highest seq that the pass has read
	since     time.Time                  // when the pass began
	hasShown  bool                       // a frame with a seq has come
	isFlowing bool                       // one has come on this socket
	fresh     int64                      // frames beyond the stored cursor
	reaches   int64                      // a seq that a probe has shown the stream to reach
}

func (c *connection) hangUp() {
	if c.socket != nil {
		c.socket.Close()
		c.socket, c.isFlowing = nil, false
	}
}

// Connections keeps streams open from one Drain to the next, so that a long backlog costs its server one pass. A nil
// one keeps nothing.
type Connections struct{ byURL map[string]keptConnection }

type keptConnection struct {
	connection
	cursor int64
}

func (c *Connections) keep(stream model.Stream, open connection) {
	if c == nil || open.socket == nil {
		open.hangUp()
		return
	}
	if c.byURL == nil {
		c.byURL = map[string]keptConnection{}
	}
	c.byURL[stream.URL] = keptConnection{open, stream.Cursor}
}

// take returns the connection that stopped at the stream's cursor, or else a pass that begins now.
func (c *Connections) take(stream model.Stream, now time.Time) connection {
	if c == nil {
		return connection{since: now}
	}
	kept, ok := c.byURL[stream.URL]
	delete(c.byURL, stream.URL)
	if ok && kept.cursor == stream.Cursor {
		return kept.connection
	}
	kept.hangUp()
	return connection{since: now}
}

// Close ends every connection.
func (c *Connections) Close() {
	for _, kept := range c.byURL {
		kept.hangUp()
	}
	c.byURL = nil
}
