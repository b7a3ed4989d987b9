package main

import (
	"net/http"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/bluesky-social/indigo/atproto/atcrypto"
	"github.com/fxamacker/cbor/v2"
	"github.com/gorilla/websocket"
)

const labeler account = 1 << 40

// label has its fields in canonical order.
type label struct {
	CID string `cbor:"cid,omitempty"`
	Cts string `cbor:"cts"`
	Sig []byte `cbor:"sig,omitempty"`
	Src string `cbor:"src"`
	URI string `cbor:"uri"`
	Val string `cbor:"val"`
	Ver int    `cbor:"ver"`
}

var (
	labelKey   *atcrypto.PrivateKeyK256
	signatures [][]byte // of the newest labels of the history
	values     = []string{"spam", "rude", "sexual", "graphic-media", "intolerant"}
)

// issuedAt spreads the history over the last year. Later labels are issued while the network runs.
func issuedAt(n uint64) time.Time {
	if n < *history {
		return began.Add(-time.Duration(float64(*history-n) / float64(*history) * float64(365*24*time.Hour)))
	}
	return began.Add(time.Duration(float64(n-*history+1) / *liveRate * float64(time.Second)))
}

func issued() uint64 { return *history + uint64(max(time.Since(began).Seconds(), 0)**liveRate) }

// seqOf leaves gaps, as Ozone does.
func seqOf(n uint64) uint64 { return n + n/7 + 1 }

func isOnPost(n uint64) bool { return draw(n, "kind") < 0.86 }

func unsigned(n uint64) label {
	l := label{
		Cts: stamp(issuedAt(n)), Src: labeler.did(), URI: post(n).author().did(), Val: values[mix(n, "val")%5], Ver: 1,
	}
	if isOnPost(n) {
		l.URI, l.CID = post(n).uri(), post(n).cid()
	}
	return l
}

func sign(n uint64) []byte {
	sig, err := labelKey.HashAndSign(encode(unsigned(n)))
	must(err)
	return sig
}

func signHistory() {
	var err error
	labelKey, err = atcrypto.GeneratePrivateKeyK256()
	must(err)
	signatures = make([][]byte, min(*signed, *history))
	var workers sync.WaitGroup
	for worker := range runtime.NumCPU() {
		workers.Go(func() {
			for i := worker; i < len(signatures); i += runtime.NumCPU() {
				signatures[i] = sign(*history - 1 - uint64(i))
			}
		})
	}
	workers.Wait()
}

func encode(value any) []byte {
	data, err := cbor.Marshal(value)
	must(err)
	return data
}

// accept returns the socket, and a channel that closes when the client has left.
func accept(w http.ResponseWriter, r *http.Request) (*websocket.Conn, <-chan struct{}) {
	socket, err := (&websocket.Upgrader{}).Upgrade(w, r, nil)
	left := make(chan struct{})
	if err != nil {
		return nil, nil
	}
	go func() {
		defer close(left)
		for {
			if _, _, err := socket.NextReader(); err != nil {
				return
			}
		}
	}()
	return socket, left
}

func waitUntil(t time.Time, left <-chan struct{}) bool {
	if time.Until(t) <= 0 {
		return true
	}
	select {
	case <-time.After(time.Until(t)):
		return true
	case <-left:
		return false
	}
}

func subscribeLabels(w http.ResponseWriter, r *http.Request) {
	socket, left := accept(w, r)
	if socket == nil {
		return
	}
	defer socket.Close()
	n := issued()
	if cursor, err := strconv.ParseUint(r.FormValue("cursor"), 10, 64); err == nil {
		if cursor > seqOf(n-1) {
			_ = socket.WriteMessage(websocket.BinaryMessage,
				append(encode(object{"op": -1}), encode(object{"error": "FutureCursor"})...))
			return
		}
		n = max(cursor/8*7, 7) - 7 // a little before the cursor
		for seqOf(n) <= cursor {
			n++
		}
	}
	header := encode(struct {
		T  string `cbor:"t"`
		Op int    `cbor:"op"`
	}{"#labels", 1})
	for ; (n < *history || *liveRate > 0) && waitUntil(issuedAt(n), left); n++ {
		l := unsigned(n)
		if n >= *history {
			l.Sig = sign(n)
		} else if age := *history - 1 - n; age < uint64(len(signatures)) {
			l.Sig = signatures[age]
		}
		body := encode(struct {
			Seq    uint64  `cbor:"seq"`
			Labels []label `cbor:"labels"`
		}{seqOf(n), []label{l}})
		if socket.WriteMessage(websocket.BinaryMessage, append(slices.Clip(header), body...)) != nil {
			return
		}
	}
	<-left
}

// subscribePosts is Jetstream's /subscribe, with a day to replay.
func subscribePosts(w http.ResponseWriter, r *http.Request) {
	socket, left := accept(w, r)
	if socket == nil {
		return
	}
	defer socket.Close()
	from, oldest := time.Now(), began.Add(-24*time.Hour)
	if cursor, err := strconv.ParseInt(r.FormValue("cursor"), 10, 64); err == nil {
		from = time.UnixMicro(max(cursor, oldest.UnixMicro()))
	}
	for n := uint64(from.Sub(oldest).Seconds() * *postRate); ; n++ {
		p, at := post(16*unlabeled+n), oldest.Add(time.Duration(float64(n) / *postRate * float64(time.Second)))
		commit := object{
			"rev": p.rkey(), "operation": "create", "collection": "app.bsky.feed.post",
			"rkey": p.rkey(), "cid": p.cid(), "record": p.record(),
		}
		if !waitUntil(at, left) || socket.WriteJSON(object{"did": p.author().did(), "time_us": at.UnixMicro(),
			"kind": "commit", "commit": commit}) != nil {
			return
		}
	}
}
