package drain_test

import (
	"net/http"
	"strings"
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/sync"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

// besideASilentOne follows the world's labeler, and one that takes the connection and sends nothing.
func besideASilentOne(t *testing.T, env ...string) (story.World, *fakenet.Labeler) {
	w := story.NewWorld(t, append(env, "MAX_DURATION=6s", "WSS_URL=", "LABELER=labeler.test,silent.test")...)
	silent := w.AddLabeler("silent")
	silent.SetQuirks(fakenet.Quirks{NoFutureCursor: true})
	return w, silent
}

func TestADeadLabelerGetsAGlanceAndNowAndThenAFullWait(t *testing.T) {
	w, silent := besideASilentOne(t)
	w.Degraded()
	kit.Contains(t, w.Degraded(), "it is still silent")
	lookups := len(w.PLC.Requests(""))

	w.Exec("UPDATE streams SET failing_since = failing_since - INTERVAL 3 HOUR")
	kit.Contains(t, w.Degraded(), "still down: silent.test")
	w.SyncWith(sync.Options{UntilCaughtUp: true}, model.RunDegraded) // which would wait five minutes for an outage
	kit.Equal(t, "look-ups of the dead", len(w.PLC.Requests("")), lookups)

	kit.Contains(t, story.Remarks(w.SyncWith(sync.Options{RetryNow: true, NoHydrate: true}, model.RunDegraded)), "it sent nothing")
	w.Want("SELECT round(epoch(next_wait_at - utc_now()) / 3600) FROM streams WHERE stopped = 'down'", "3.0")
	w.Exec("UPDATE streams SET next_wait_at = '2020-01-01' WHERE stopped = 'down'")
	kit.Contains(t, w.Degraded(), "it sent nothing")

	silent.SetQuirks(fakenet.Quirks{})
	story.Fill(silent, "spam", 3)
	kit.Equal(t, "labels once it is back", w.Drain().Labels, 3)
	w.Want("SELECT count(failing_since) FROM streams", "0")
}

func TestTheOnlyLabelerAndOurOwnAreAlwaysWaitedFor(t *testing.T) {
	for _, setting := range []string{"LABELER=silent.test", "LABELER_DID=" + fakenet.DID("silent")} {
		t.Run(setting, func(t *testing.T) {
			w, silent := besideASilentOne(t)
			silent.SetFault(fakenet.Status(http.StatusBadGateway))
			w.Degraded(setting)
			silent.SetFault(nil)
			kit.Equal(t, "it had a full wait", strings.Contains(w.Degraded(setting), "it sent nothing"), true)
		})
	}
}
