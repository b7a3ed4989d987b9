package fetch

import (
	"bytes"
	"maps"
	"testing"

	"github.com/bluesky-social/indigo/atproto/syntax"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/testkit"
)

func TestSignaturesAreCheckedOnTheFieldsAsReceived(t *testing.T) {
	w := kit.NewWorld(t)
	key, err := NewClient(optionsOf(w.Settings())).LabelKey(t.Context(), syntax.DID(w.Labeler.DID))
	kit.Check(t, err)
	type fields = map[string]any
	for name, c := range map[string]struct {
		signed, added fields
		want          model.Signature
	}{
		"as Ozone signs":           {fields{"ver": 1}, nil, model.Valid},
		"neg false, as skyware":    {fields{"ver": 1, "neg": false}, nil, model.Valid},
		"no ver":                   {nil, nil, model.Valid},
		"null cid":                 {fields{"cid": nil}, nil, model.Valid},
		"signed extra field":       {fields{"note": "x"}, nil, model.Valid},
		"field added after":        {nil, fields{"id": 7, "$type": "label"}, model.Valid},
		"neg added after":          {nil, fields{"neg": true}, model.Invalid},
		"value changed":            {nil, fields{"val": "other"}, model.Invalid},
		"time spelled differently": {nil, fields{"cts": "2024-01-01T05:00:00Z"}, model.Invalid},
		"signature is text":        {nil, fields{"sig": "AAAA"}, model.Invalid},
	} {
		label := fields{"src": w.Labeler.DID, "uri": "did:plc:x", "val": "spam", "cts": "2024-01-01T00:00:00-05:00"}
		maps.Copy(label, c.signed)
		label["sig"] = w.Labeler.Sign(fakenet.CBOR(label))
		maps.Copy(label, c.added)
		frame := decodeFrame(fakenet.LabelsFrame(1, fakenet.CBOR(label)), false)
		kit.Equal(t, name, key.Verify(frame.Labels[0].Raw), c.want)
		kit.Equal(t, name+", with no key", LabelKey{}.Verify(frame.Labels[0].Raw), model.Invalid)
	}
}

func TestMalformedFramesKeepTheirSeq(t *testing.T) {
	label := func(name string, value any) []byte {
		fields := map[string]any{"src": "did:plc:x", "uri": "did:plc:y", "val": "spam", "cts": "2024-01-01T00:00:00Z"}
		fields[name] = value
		return fakenet.CBOR(fields)
	}
	for reason, raw := range map[string][]byte{
		"not a DID":      label("src", "handle.test"),
		"uri is missing": label("uri", ""),
		"val is missing": label("val", nil),
		"not a time":     label("exp", "soon"),
		"bool":           label("neg", "yes"),
		"UTF-8":          label("val", "\xff"),
		"too large":      label("val", string(make([]byte, maxLabelBytes))),
		"nested":         append(bytes.Repeat([]byte{0x81}, 100_000), 0),
		"unexpected EOF": {0xa1},
	} {
		frame := decodeFrame(fakenet.LabelsFrame(42, raw), false)
		if frame.Seq != 42 || len(frame.Labels) != 0 || len(frame.Malformed) != 1 {
			t.Fatalf("%s: got %+v", reason, frame)
		}
		kit.Contains(t, frame.Malformed[0].Reason, reason)
	}
}
