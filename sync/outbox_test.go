package sync

import (
	"bytes"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	kit "skywatch/internal/testkit"
)

func newOffenderWorld(t *testing.T, names ...string) world {
	w, _ := newActingWorld(t)
	w.Write("tracked-labels.json", threeStrikes)
	for _, name := range names {
		w.strike(name, 0, 0, 0)
	}
	return w
}

func (w world) degraded(env ...string) string {
	w.T.Helper()
	return remarks(w.syncWith(Options{NoHydrate: true}, model.RunDegraded, env...))
}

// whenBodyHas limits a fault to requests whose body holds part.
func whenBodyHas(part string, fault fakenet.Fault) fakenet.Fault {
	return func(w http.ResponseWriter, r *http.Request) bool {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		return strings.Contains(string(body), part) && fault(w, r)
	}
}

func TestLapsedActionsAreDroppedNotSent(t *testing.T) {
	w := newOffenderWorld(t, "rule removed")
	post := w.strike("negated", 0, 0, 0)
	w.drain("APPLY_ACTIONS=false")
	w.Labeler.Negate(post, "spam")
	w.drain("APPLY_ACTIONS=false")
	w.Want("SELECT state, count(*) FROM actions GROUP BY ALL ORDER BY ALL", "dropped|2", "planned|2")
	kit.Check(t, os.Remove(filepath.Join(w.Dir, "tracked-labels.json")))
	w.drain()
	w.Want("SELECT state, count(*) FROM actions GROUP BY ALL", "dropped|4")
	kit.Equal(t, "requests to the PDS", len(w.PDS.Requests("")), 0)
}

func TestLostRepliesLeaveOneEffect(t *testing.T) {
	w := newOffenderWorld(t, "a")
	w.PDS.SetFault(fakenet.When("emitEvent", w.PDS.LoseReply))
	w.degraded()
	w.PDS.SetFault(nil)
	w.retry()
	w.wantEvents(punished("a")...)
	w.Want("SELECT kind, state, receipt FROM actions ORDER BY kind", "label|sent|seen on the stream", "report|sent|sent before")
}

func TestOneFailingActionHoldsUpNoOther(t *testing.T) {
	w := newOffenderWorld(t, "poison", "a", "b")
	w.PDS.SetFault(whenBodyHas(fakenet.DID("poison"), fakenet.Status(http.StatusInternalServerError)))
	kit.Contains(t, w.degraded(), "attempt 1 of 6", "500")
	w.wantEvents(punished("a", "b")...)
	w.drain() // it is not due yet
	for range 5 {
		w.syncWith(Options{NoHydrate: true, RetryNow: true}, model.RunDegraded)
	}
	w.Want("SELECT DISTINCT state, attempts FROM actions WHERE state <> 'sent'", "failed|6")
}

func TestOutageAndLowRoleUseNoAttemptsOrLogins(t *testing.T) {
	w := newOffenderWorld(t, "a")
	w.PDS.SetFault(fakenet.When("ozone", fakenet.Status(http.StatusBadGateway)))
	kit.Contains(t, w.degraded(), "down", "502")
	w.PDS.SetFault(whenBodyHas("modEventLabel", fakenet.Status(http.StatusUnauthorized)))
	kit.Contains(t, w.degraded(), "role")
	w.wantEvents("report " + fakenet.DID("a"))
	w.PDS.SetFault(nil)
	w.drain()
	w.wantEvents(punished("a")...)
	w.Want("SELECT max(attempts), (SELECT count(*) FROM labels) FROM actions", "0|3")
	kit.Equal(t, "logins", len(w.PDS.Requests("createSession")), 1)
}

func TestOneForbiddenSubjectHoldsUpNoOther(t *testing.T) {
	w := newOffenderWorld(t, "protected")
	w.PDS.SetFault(whenBodyHas(fakenet.DID("protected"), fakenet.Status(http.StatusForbidden)))
	w.degraded()
	w.strike("a", 0, 0, 0)
	w.degraded()
	w.wantEvents(punished("a")...)
}

func TestLoginsWhoseAnswerIsLostBackOff(t *testing.T) {
	w := newOffenderWorld(t, "a")
	w.PDS.SetFault(w.PDS.LoseReply)
	for range 4 {
		w.degraded()
	}
	kit.Equal(t, "logins", len(w.PDS.Requests("createSession")), 2)
}

func TestDailyCapsMakeTheExcessWait(t *testing.T) {
	w := newOffenderWorld(t, "a", "b", "c")
	w.Env = append(w.Env, "MAX_DAILY_LABELS=2", "MAX_DAILY_REPORTS=0")
	for range 2 {
		kit.Contains(t, remarks(w.drain()), "MAX_DAILY_LABELS=2", "MAX_DAILY_REPORTS=0")
		kit.Equal(t, "events", len(w.Labeler.Events()), 2)
	}
	w.Exec("UPDATE actions SET first_sent_at = first_sent_at - INTERVAL 25 HOUR")
	w.drain("MAX_DAILY_REPORTS=3")
	w.wantEvents(punished("a", "b", "c")...)
}

func TestLoginsAreScarce(t *testing.T) {
	w := newOffenderWorld(t, "a")
	count := func(logins, refreshes int) {
		t.Helper()
		kit.Equal(t, "logins and refreshes", []int{len(w.PDS.Requests("createSession")), len(w.PDS.Requests("refreshSession"))}, []int{logins, refreshes})
	}
	for range 3 {
		kit.Contains(t, w.degraded("BSKY_PASSWORD=wrong-password"), "BSKY_PASSWORD")
	}
	count(1, 0)
	w.drain()
	count(2, 0)

	w.ExpireTokens("access")
	w.strike("b", 0, 0, 0)
	w.PDS.SetFault(fakenet.When("refreshSession", fakenet.Status(http.StatusInternalServerError)))
	w.degraded()
	w.PDS.SetFault(nil)
	w.drain()
	count(2, 2)

	w.ExpireTokens("")
	w.strike("c", 0, 0, 0)
	w.drain()
	count(3, 3)
	w.wantEvents(punished("a", "b", "c")...)

	info, err := os.Stat(filepath.Join(w.Dir, "data", "skywatch.session.json"))
	kit.Check(t, err)
	kit.Equal(t, "mode of the session file", info.Mode(), 0o600)
	for name, content := range kit.Files(t, w.Dir) {
		if strings.Contains(content, "-password") || strings.Contains(content, "-token-") && !strings.HasSuffix(name, "session.json") {
			t.Errorf("%s holds a secret", name)
		}
	}
}
