package main

import (
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/testkit"
)

func TestTheSummaryCountsPicturesThatCouldNotBeHashed(t *testing.T) {
	w := newWorld(t)
	a := w.Account("a")
	w.Labeler.Label(a.Post("one", fakenet.JPEG(1), fakenet.JPEG(2)[:700], []byte("<svg/>")).URI, "spam")
	kit.Contains(t, w.run(0, "sync").Stdout, "1 image, 2 not hashed")
	w.Labeler.Label(a.Post("two", fakenet.JPEG(3)[:700]).URI, "spam")
	result := w.run(0, "sync", "--json").Stdout
	kit.Contains(t, result, `"unhashed":`)
	kit.Equal(t, "unhashed", kit.Decode[model.Run](t, result).Unhashed, 1)
	w.run(0, "sync")
	w.Want("SELECT unhashed FROM runs ORDER BY id", "2", "1", "0")
}
