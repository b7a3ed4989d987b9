package fakenet

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/bluesky-social/indigo/atproto/atcrypto"
	"github.com/fxamacker/cbor/v2"
)

// Labeler is a labeler and its stream. Like Ozone's, the stream is a table: a label replaces the earlier one with the
// same subject and value, under a new seq.
type Labeler struct {
	*Server
	DID, Handle string
	Account     *Account

	policies string // JSON
	likes    int
	network  *Network
	key      atcrypto.PrivateKey
	keyLog   []keyEntry // what the directory has been told, oldest first
	quirks   Quirks
	rows     []row // by seq
	events   []Event
	history  []Label
	seq      int64
	owed     int           // frames that connections have asked for
	changed  chan struct{} // closed, and replaced, when rows change
}

type row struct {
	seq   int64
	label Label
	frame []byte
}

// Label is a label to issue. Cts defaults to now.
type Label struct {
	URI, CID, Val string
	Neg           bool
	Cts, Exp      time.Time
	Forged        bool // signed, but not over these fields
	Unsigned      bool

	tool string // the modTool of the event behind it, as JSON
}

// AddLabeler starts a labeler.
func (n *Network) AddLabeler(name string) *Labeler {
	account := n.Account(name)
	l := &Labeler{
		DID: account.DID, Handle: account.Handle, Account: account, policies: `{"labelValues":[]}`,
		network: n, changed: make(chan struct{}),
	}
	l.ChangeKey()()
	l.Server = n.Serve(http.HandlerFunc(l.subscribe))
	n.locked(func() { account.labeler = l })
	return l
}

// StreamURL is the labeler's WSS_URL.
func (l *Labeler) StreamURL() string {
	return "ws" + strings.TrimPrefix(l.URL, "http") + "/xrpc/com.atproto.label.subscribeLabels"
}

// Label labels an account or a record.
func (l *Labeler) Label(uri, val string) { l.Issue(Label{URI: uri, Val: val}) }

// Negate withdraws a label.
func (l *Labeler) Negate(uri, val string) { l.Issue(Label{URI: uri, Val: val, Neg: true}) }

// Issue publishes labels in one frame.
func (l *Labeler) Issue(labels ...Label) { l.Hold(labels...)() }

// Hold draws a seq for labels, but publishes them only on commit, as a slow transaction does.
func (l *Labeler) Hold(labels ...Label) (commit func()) {
	var held row
	l.network.locked(func() { held = l.draw(labels...) })
	return func() { l.network.locked(func() { l.publish(held) }) }
}

func (l *Labeler) draw(labels ...Label) row {
	l.seq++
	labels = slices.Clone(labels)
	encoded := make([][]byte, len(labels))
	for i := range labels {
		labels[i].Cts = cmp.Or(labels[i].Cts, time.Now())
		encoded[i] = l.Encode(labels[i])
	}
	r := row{seq: l.seq, frame: LabelsFrame(l.seq, encoded...)}
	if len(labels) == 1 && !labels[0].Forged {
		r.label = labels[0]
	}
	return r
}

func (l *Labeler) publish(r row) {
	if r.label.URI != "" {
		l.history = append(l.history, r.label)
	}
	if r.label.URI != "" && !l.quirks.KeepsHistory {
		l.rows = slices.DeleteFunc(l.rows, func(old row) bool {
			return old.label.URI == r.label.URI && old.label.CID == r.label.CID && old.label.Val == r.label.Val
		})
	}
	l.rows = slices.Insert(l.rows, l.indexAfter(r.seq), r)
	close(l.changed)
	l.changed = make(chan struct{})
}

func (l *Labeler) indexAfter(seq int64) int {
	at, _ := slices.BinarySearchFunc(l.rows, seq+1, func(r row, seq int64) int { return cmp.Compare(r.seq, seq) })
	return at
}

// IssueFrame publishes whatever build makes of the next seq.
func (l *Labeler) IssueFrame(build func(seq int64) []byte) {
	l.network.locked(func() {
		l.seq++
		l.publish(row{seq: l.seq, frame: build(l.seq)})
	})
}

// Skip passes over that many seqs, as labels that were since overwritten do.
func (l *Labeler) Skip(seqs int64) { l.network.locked(func() { l.seq += seqs }) }

// Reset forgets every label, and starts again from seq 1.
func (l *Labeler) Reset() { l.network.locked(func() { l.rows, l.seq = nil, 0 }) }

type wireLabel struct {
	Ver int    `cbor:"ver"`
	Src string `cbor:"src"`
	URI string `cbor:"uri"`
	CID string `cbor:"cid,omitempty"`
	Val string `cbor:"val"`
	Neg bool   `cbor:"neg,omitempty"`
	Cts string `cbor:"cts"`
	Exp string `cbor:"exp,omitempty"`
	Sig []byte `cbor:"sig,omitempty"`
}

// Encode signs a label, and returns its CBOR.
func (l *Labeler) Encode(label Label) []byte {
	const layout = "2006-01-02T15:04:05.000000Z"
	wire := wireLabel{Ver: 1, Src: l.DID, URI: label.URI, CID: label.CID, Val: label.Val, Neg: label.Neg}
	wire.Cts = cmp.Or(label.Cts, time.Now()).UTC().Format(layout)
	if !label.Exp.IsZero() {
		wire.Exp = label.Exp.UTC().Format(layout)
	}
	signed := CBOR(wire)
	if label.Forged {
		signed = []byte("something else")
	}
	if !label.Unsigned {
		wire.Sig = l.Sign(signed)
	}
	return CBOR(wire)
}

// Sign signs with the labeler's key.
func (l *Labeler) Sign(data []byte) []byte {
	signature, err := l.key.HashAndSign(data)
	if err != nil {
		panic(err)
	}
	return signature
}

var canonical, _ = cbor.CanonicalEncOptions().EncMode()

// CBOR encodes values one after the other, as a frame's header and body are.
func CBOR(values ...any) []byte {
	var all []byte
	for _, value := range values {
		data, err := canonical.Marshal(value)
		if err != nil {
			panic(err)
		}
		all = append(all, data...)
	}
	return all
}

// Header is the first part of a frame.
type Header struct {
	Op int    `cbor:"op"`
	T  string `cbor:"t,omitempty"`
}

// LabelsFrame wraps labels, each given as CBOR and taken unchecked.
func LabelsFrame(seq int64, labels ...[]byte) []byte {
	// An array of that many nulls, less the nulls, is the array's head.
	head := CBOR(make([]*int, len(labels)))
	return slices.Concat(CBOR(Header{1, "#labels"}), []byte{0xa2}, CBOR("seq", seq, "labels"),
		head[:len(head)-len(labels)], slices.Concat(labels...))
}

// ErrorFrame is an error frame.
func ErrorFrame(name string) []byte { return CBOR(Header{Op: -1}, map[string]string{"error": name}) }
