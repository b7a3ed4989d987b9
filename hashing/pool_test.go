package hashing

import (
	"bytes"
	"errors"
	"image"
	"image/png"
	"strings"
	"testing"
)

func TestAPictureThatASmallMachineCannotHoldIsRefusedAndNotDecoded(t *testing.T) {
	var file bytes.Buffer
	if err := png.Encode(&file, image.NewNRGBA(image.Rect(0, 0, 600, 600))); err != nil {
		t.Fatal(err)
	}
	if _, err := newPool(8<<20).Hash(t.Context(), file.Bytes()); err != nil {
		t.Errorf("with room for it: %v", err)
	}
	_, err := newPool(1<<20).Hash(t.Context(), file.Bytes())
	if refusal, ok := errors.AsType[*Error](err); !ok || refusal.Reason != "too_many_pixels" || !strings.Contains(err.Error(), "memory") {
		t.Errorf("without room: %v", err)
	}
}
