package fetch

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"github.com/fxamacker/cbor/v2"

	"skywatch/internal/model"
	"skywatch/internal/text"
)

const (
	maxLabelBytes = 64 << 10 // also the most that is kept of a malformed label or frame
	maxFrameDepth = 64
)

// Frame is one message of subscribeLabels. A frame of unknown type has no field set.
type Frame struct {
	Seq       int64 // zero if the frame has none
	Labels    []model.Label
	Malformed []model.MalformedLabel
	Info      string
	Err       *StreamError
}

// StreamError is an error frame.
type StreamError struct{ Name, Message string }

func (e *StreamError) Error() string {
	return "the labeler sent the error " + text.Excerpt(e.Name+": "+e.Message)
}

// FutureCursor reports whether the server says that its newest seq is below the cursor.
func (e *StreamError) FutureCursor() bool { return e != nil && e.Name == "FutureCursor" }

// Labels subscribes to a labeler's stream. Servers differ on whether the frame at the cursor itself is sent.
func (c *Client) Labels(ctx context.Context, stream string, trusted bool, cursor int64) (*Socket[Frame], error) {
	return dial(ctx, c, endpoint{url: stream + "?cursor=" + strconv.FormatInt(cursor, 10), trusted: trusted}, decodeFrame)
}

var strictCBOR, _ = cbor.DecOptions{
	DupMapKey:         cbor.DupMapKeyEnforcedAPF,
	FieldNameMatching: cbor.FieldNameMatchingCaseSensitive,
	MaxNestedLevels:   maxFrameDepth,
}.DecMode()

func decodeFrame(data []byte, cut bool) Frame {
	var header struct {
		Op int    `cbor:"op"`
		T  string `cbor:"t"`
	}
	payload, err := strictCBOR.UnmarshalFirst(data, &header)
	switch {
	case err != nil && json.Valid(data):
		return malformedFrame(data, nil,
			errors.New("frame is JSON, where the protocol asks for CBOR: tell the labeler's operator"))
	case err != nil:
		return malformedFrame(data, nil, fmt.Errorf("frame header: %w", err))
	case header.Op != -1 && (header.Op != 1 || header.T != "#labels" && header.T != "#info"):
		return Frame{}
	case cut:
		return malformedFrame(data, payload, fmt.Errorf("frame is too large: over %d bytes", maxMessage))
	case header.Op == 1 && header.T == "#labels":
		return decodeLabels(data, payload)
	}
	var notice struct {
		Error   string `cbor:"error"`
		Name    string `cbor:"name"`
		Message string `cbor:"message"`
	}
	_ = strictCBOR.Unmarshal(payload, &notice) // an unreadable error is still an error
	if header.Op == -1 {
		return Frame{Err: &StreamError{notice.Error, notice.Message}}
	}
	return Frame{Info: text.Excerpt(notice.Name + ": " + notice.Message)}
}

func decodeLabels(data, payload []byte) Frame {
	var body struct {
		Seq    int64             `cbor:"seq"`
		Labels []cbor.RawMessage `cbor:"labels"`
	}
	if _, err := strictCBOR.UnmarshalFirst(payload, &body); err != nil {
		return malformedFrame(data, payload, fmt.Errorf("frame body: %w", err))
	}
	if !validSeq(body.Seq) {
		return malformedFrame(data, nil, errors.New("frame has no valid seq"))
	}
	frame := Frame{Seq: body.Seq}
	for _, raw := range body.Labels {
		label, err := decodeLabel(raw)
		if err != nil {
			frame.Malformed = append(frame.Malformed, malformed(body.Seq, raw, err))
			continue
		}
		label.Seq = body.Seq
		frame.Labels = append(frame.Labels, label)
	}
	return frame
}

// validSeq leaves room for the probe at seq+1.
func validSeq(seq int64) bool { return seq > 0 && seq < math.MaxInt64 }

// malformedFrame still finds the seq where it can, so that the cursor passes the frame. In canonical CBOR seq is the
// first key, and lies before whatever is wrong.
func malformedFrame(data, payload []byte, reason error) Frame {
	var seq int64
	if len(payload) > 0 {
		if value, ok := bytes.CutPrefix(payload[1:], []byte("\x63seq")); ok {
			if _, err := strictCBOR.UnmarshalFirst(value, &seq); err != nil || !validSeq(seq) {
				seq = 0
			}
		}
	}
	return Frame{Seq: seq, Malformed: []model.MalformedLabel{malformed(seq, data, reason)}}
}

func malformed(seq int64, raw []byte, reason error) model.MalformedLabel {
	return model.MalformedLabel{
		Seq: seq, Reason: text.Excerpt(reason.Error()), Raw: bytes.Clone(raw[:min(len(raw), maxLabelBytes)]),
	}
}

func decodeLabel(raw []byte) (model.Label, error) {
	if len(raw) > maxLabelBytes {
		return model.Label{}, fmt.Errorf("label is too large: over %d bytes", maxLabelBytes)
	}
	var wire struct {
		Src string          `cbor:"src"`
		URI string          `cbor:"uri"`
		CID string          `cbor:"cid"`
		Val string          `cbor:"val"`
		Neg bool            `cbor:"neg"`
		Cts string          `cbor:"cts"`
		Exp string          `cbor:"exp"`
		Sig cbor.RawMessage `cbor:"sig"`
	}
	if err := strictCBOR.Unmarshal(raw, &wire); err != nil {
		return model.Label{}, err
	}
	label := model.Label{
		Subject: model.ParseSubject(wire.URI), CID: wire.CID, Val: wire.Val, Neg: wire.Neg,
		Cts: model.ParseTime(wire.Cts), Signature: model.Unchecked, Raw: raw,
	}
	if wire.Exp != "" {
		label.Exp = model.ParseTime(wire.Exp)
	}
	const null, empty = "\xf6", "\x40"
	if sig := string(wire.Sig); sig == "" || sig == null || sig == empty {
		label.Signature = model.Unsigned
	}
	var err error
	switch label.Src, err = syntax.ParseDID(wire.Src); {
	case err != nil:
		return label, fmt.Errorf("src %q is not a DID", wire.Src)
	case wire.URI == "":
		return label, errors.New("uri is missing")
	case wire.Val == "":
		return label, errors.New("val is missing")
	case label.Cts.IsZero():
		return label, fmt.Errorf("cts %q is not a time", wire.Cts)
	case wire.Exp != "" && label.Exp.IsZero():
		return label, fmt.Errorf("exp %q is not a time", wire.Exp)
	}
	return label, nil
}
