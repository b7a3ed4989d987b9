package fakenet

import (
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/gorilla/websocket"
)

// Quirks are the ways in which a labeler's stream can differ from Ozone's.
type Quirks struct {
	Inclusive      bool          // sends the frame at the cursor too
	IgnoreCursor   bool          // replays from the start
	NoFutureCursor bool          // is silent about a cursor beyond its head
	Preamble       [][]byte      // frames that open every connection
	DropAfter      int           // frames on one connection, after which it hangs up
	Farewell       []byte        // a frame sent before hanging up
	StallAbove     int64         // a connection that began below this seq sends nothing above it
	KeepsHistory   bool          // a label overwrites no earlier one
	Delay          time.Duration // before the first frame of a connection that is owed any
	PauseAt        int64         // a seq before which every connection pauses for a while
}

// FramesOwed is how many frames lay beyond the cursors of all connections so far. Some servers load them all.
func (l *Labeler) FramesOwed() (frames int) {
	l.network.locked(func() { frames = l.owed })
	return frames
}

// SetQuirks applies to new connections.
func (l *Labeler) SetQuirks(quirks Quirks) { l.network.locked(func() { l.quirks = quirks }) }

// upgrade returns a connection, and a channel that is closed when the client leaves or the network closes.
func (n *Network) upgrade(w http.ResponseWriter, r *http.Request) (*websocket.Conn, <-chan struct{}, error) {
	return n.upgradeWith(websocket.Upgrader{}, w, r)
}

func (n *Network) upgradeWith(
	upgrader websocket.Upgrader, w http.ResponseWriter, r *http.Request,
) (*websocket.Conn, <-chan struct{}, error) {
	conn, err := upgrader.Upgrade(w, r, nil)
	if err != nil {
		return nil, nil, err
	}
	left := make(chan struct{})
	go func() {
		_, _, _ = conn.NextReader()
		close(left)
	}()
	go func() {
		select {
		case <-n.closed:
		case <-left:
		}
		_ = conn.Close()
	}()
	return conn, left, nil
}

func (l *Labeler) subscribe(w http.ResponseWriter, r *http.Request) {
	conn, left, err := l.network.upgrade(w, r)
	if err != nil {
		return
	}
	defer conn.Close()
	send := func(frame []byte) bool { return conn.WriteMessage(websocket.BinaryMessage, frame) == nil }
	var quirks Quirks
	var head int64
	l.network.locked(func() {
		quirks = l.quirks
		if len(l.rows) > 0 {
			head = l.rows[len(l.rows)-1].seq
		}
	})
	cursor, err := strconv.ParseInt(r.URL.Query().Get("cursor"), 10, 64)
	stalls := cursor < quirks.StallAbove
	switch {
	case err != nil:
		cursor = head // no cursor is the live tail
	case cursor > head && !quirks.NoFutureCursor:
		send(ErrorFrame("FutureCursor"))
		return
	case quirks.IgnoreCursor:
		cursor = 0
	case quirks.Inclusive:
		cursor--
	}
	owed := 0
	l.network.locked(func() {
		owed = len(l.rows) - l.indexAfter(cursor)
		l.owed += owed
	})
	if owed > 0 && quirks.Delay > 0 {
		select {
		case <-time.After(quirks.Delay):
		case <-left:
		}
	}
	for _, frame := range quirks.Preamble {
		send(frame)
	}
	for sent := 0; ; {
		var rows []row
		var changed chan struct{}
		l.network.locked(func() { rows, changed = slices.Clone(l.rows[l.indexAfter(cursor):]), l.changed })
		for _, row := range rows {
			if stalls && row.seq > quirks.StallAbove {
				break
			}
			if row.seq == quirks.PauseAt {
				time.Sleep(600 * time.Millisecond)
			}
			sent++
			if quirks.DropAfter > 0 && sent > quirks.DropAfter {
				if quirks.Farewell != nil {
					send(quirks.Farewell)
				}
				return
			}
			cursor = row.seq
			if !send(row.frame) {
				return
			}
		}
		select {
		case <-changed:
		case <-left:
			return
		}
	}
}
