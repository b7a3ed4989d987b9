package hydrate_test

import (
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/sync"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

// refusedEarlier has a post's picture and an avatar as an earlier release left them, beside a file that is no picture.
func refusedEarlier(t *testing.T, env ...string) story.World {
	w, _ := story.NewActingWorld(t)
	w.Env = append(w.Env, env...)
	withoutEnd := func(jpeg []byte) []byte { return jpeg[:len(jpeg)-2] }
	a := w.Account("a")
	w.LabeledPost(a, "post", withoutEnd(fakenet.JPEG(1)), []byte("<svg/>"))
	a.SetProfile("A", "", withoutEnd(fakenet.JPEG(2)))
	w.Labeler.Label(a.DID, "spam")
	w.Sync()
	for table, reason := range map[string]string{"blobs": "undecodable", "profile_blobs": "unsupported_format"} {
		w.Exec("UPDATE " + table + " SET phash = NULL, ahash = NULL, pdq = NULL, pdq_quality = NULL, reason = '" + reason + "' WHERE pdq IS NOT NULL")
		w.Exec("UPDATE " + table + " SET hashed_at = '2020-01-01', queued_at = '2020-01-01', revision = 0")
	}
	w.Write("rules/blobs.json", `[{"algorithm":"pdq","phashes":["`+w.HashesOf(1).PDQ+`"],"label":"known","comment":"c","labelPost":true}]`)
	kit.Equal(t, "images without the flag", w.Sync().Images, 0)
	w.Want("SELECT count(*) FROM actions", "0")
	return w
}

func wantHashedAgain(w story.World) {
	w.Want("SELECT kind, state, reason, length(pdq), revision > 0 AND hashed_at > '2021-01-01' FROM all_blobs ORDER BY ALL",
		"avatar|captured|NULL|64|true", "post|captured|unsupported_format|NULL|true", "post|captured|NULL|64|true")
	w.Want("SELECT state FROM actions", "sent")
}

func TestRetryFailedHashesWhatAnEarlierReleaseRefused(t *testing.T) {
	// A stored picture is not downloaded again, so it gets its hash even if its author has deleted it.
	for storing, downloads := range map[string]int{"HYDRATE_BLOBS=false": 6, "HYDRATE_BLOBS=true": 3} {
		t.Run(storing, func(t *testing.T) {
			w := refusedEarlier(t, storing)
			run := w.SyncWith(sync.Options{RetryFailed: true}, model.RunOK)
			kit.Equal(t, "hashed, and not", []int{run.Images, run.Unhashed}, []int{2, 1})
			wantHashedAgain(w)
			w.Sync()
			kit.Equal(t, "downloads", len(w.PDS.Requests("getBlob")), downloads)
		})
	}
}

func TestRefusedPicturesThatARetryDoesNotReachStayQueued(t *testing.T) {
	w := refusedEarlier(t)
	kit.Equal(t, "queued", w.SyncWith(sync.Options{RetryFailed: true, NoHydrate: true}, model.RunOK).QueuedBlobs, 3)
	w.Sync()
	wantHashedAgain(w)
}
