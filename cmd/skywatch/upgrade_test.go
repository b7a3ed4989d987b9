package main

import (
	"fmt"
	"os"
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/sql"
	kit "skywatch/testkit"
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

func TestAnUpgradeThatFillsTheDiskLeavesTheFileAsItWas(t *testing.T) {
	for _, schema := range upgradedUnderFaults {
		t.Run(schema, func(t *testing.T) {
			w := newWorld(t)
			before := kit.Unpack(t, released+schema+".duckdb.gz", w.Path).Bytes()
			failures := 0
			for room := 100_000; ; room += len(before) / 3 {
				result := w.runWithin(room, "query", "SELECT 1")
				w.wantNoLeftovers()
				if result.Code == 0 {
					break
				}
				failures++
				kit.Contains(t, result.Stderr, "still whole", "ile too large")
				kit.Equal(t, "file is unchanged", w.Bytes() == before, true)
			}
			kit.Equal(t, "failed in the copy and after it", failures > 3, true)
			w.wantRowsOf(schema)
		})
	}
}

func TestAnUpgradeChecksTheDiskFirst(t *testing.T) {
	w := newWorld(t)
	mount := w.onSmallDisk()
	kit.Unpack(t, released+"schema-3.duckdb.gz", w.Path)
	w.fillDisk(100_000)
	kit.Contains(t, w.run(exitFailed, "sync").Stderr, "still whole", "MB of free disk", "has 0 MB")
	kit.Check(t, mount("remount,size=60m"))
	w.run(0, "status")
	w.wantRowsOf("schema-3")
}

func TestALongUpgradeSaysSo(t *testing.T) {
	w := newWorld(t)
	kit.Unpack(t, released+"schema-10.duckdb.gz", w.Path)
	kit.Check(t, os.Truncate(w.Path, 100e6))
	kit.Contains(t, w.run(0, "query", "SELECT 1").Stderr, "upgrading", "210 MB of free disk", "safe to stop")
}

// Earlier releases migrated in place. Killed after a migration's commit, they left it in the log, after any run there.
func TestALogThatAKilledUpgradeLeftIsReplayedWhole(t *testing.T) {
	for _, version := range []int{5, 7, 8, 9, 10} {
		t.Run(fmt.Sprint(version), func(t *testing.T) {
			w := newWorld(t)
			kit.Unpack(t, released+"schema-3.duckdb.gz", w.Path)
			migrate := func(version int) string {
				return fmt.Sprintf("BEGIN; %s INSERT INTO schema_migrations VALUES (%d, '2026-01-01'); COMMIT;", sql.Migrations()[version-1], version)
			}
			for earlier := 4; earlier < version; earlier++ {
				w.Exec(migrate(earlier))
			}
			w.Exec(`PRAGMA disable_checkpoint_on_shutdown;
				INSERT INTO labels (uri, val, cts, src) VALUES ('did:plc:late', 'only in the log', '2026-01-01', 'did:plc:mod');` + migrate(version))
			_, err := os.Stat(w.Path + ".wal")
			kit.Check(t, err)

			kit.Contains(t, w.run(0, "query", "SELECT val FROM labels").Stdout, "only in the log")
			w.Exec("DELETE FROM labels WHERE uri = 'did:plc:late'")
			w.wantRowsOf("schema-3")
		})
	}
}
