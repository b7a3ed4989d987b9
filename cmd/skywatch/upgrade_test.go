package main

import (
	"testing"

	"skywatch/internal/fakenet"
	kit "skywatch/internal/testkit"
)

func TestAnUpgradeHashesAPictureThatWasTakenForAVideo(t *testing.T) {
	w := newWorld(t)
	kit.Unpack(t, released+"schema-3.duckdb.gz", w.Path)
	w.Account("a").Upload(fakenet.JPEG(1), "image/jpeg")
	isIt := " WHERE blob_cid = '" + fakenet.BlobCID(fakenet.JPEG(1)) + "'"
	w.Exec("UPDATE blobs SET phash = NULL, ahash = NULL, pdq = NULL, reason = 'not_an_image'" + isIt)
	w.run(0, "sync")
	w.Want("SELECT state, reason, pdq IS NOT NULL FROM blobs"+isIt, "captured|NULL|true")
}
