package moderate_test

import (
	"bytes"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/sync"
	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func newOffenderWorld(t *testing.T, names ...string) story.World {
	w, _ := story.NewActingWorld(t)
	w.Write("tracked-labels.json", story.ThreeStrikes)
	for _, name := range names {
		w.Strike(name, 0, 0, 0)
	}
	return w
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
	post := w.Strike("negated", 0, 0, 0)
	w.Drain("APPLY_ACTIONS=false")
	w.Labeler.Negate(post, "spam")
	w.Drain("APPLY_ACTIONS=false")
	w.Want("SELECT state, count(*) FROM actions GROUP BY ALL ORDER BY ALL", "dropped|2", "planned|2")
	kit.Check(t, os.Remove(filepath.Join(w.Dir, "tracked-labels.json")))
	w.Drain()
	w.Want("SELECT state, count(*) FROM actions GROUP BY ALL", "dropped|4")
	kit.Equal(t, "requests to the PDS", len(w.PDS.Requests("")), 0)
}

func TestLostRepliesLeaveOneEffect(t *testing.T) {
	w := newOffenderWorld(t, "a")
	w.PDS.SetFault(fakenet.When("emitEvent", w.PDS.LoseReply))
	w.Degraded()
	w.PDS.SetFault(nil)
	w.Retry()
	w.WantEvents(story.Punished("a")...)
	w.Want("SELECT kind, state, receipt FROM actions ORDER BY kind", "label|sent|seen on the stream", "report|sent|sent before")
}

func TestOneFailingActionHoldsUpNoOther(t *testing.T) {
	w := newOffenderWorld(t, "poison", "a", "b")
	w.PDS.SetFault(whenBodyHas(fakenet.DID("poison"), fakenet.Status(http.StatusInternalServerError)))
	kit.Contains(t, w.Degraded(), "attempt 1 of 6", "500")
	w.WantEvents(story.Punished("a", "b")...)
	w.Drain() // it is not due yet
	for range 5 {
		w.SyncWith(sync.Options{NoHydrate: true, RetryNow: true}, model.RunDegraded)
	}
	w.Want("SELECT DISTINCT state, attempts FROM actions WHERE state <> 'sent'", "failed|6")
}

func TestOutageAndLowRoleUseNoAttemptsOrLogins(t *testing.T) {
	w := newOffenderWorld(t, "a")
	w.PDS.SetFault(fakenet.When("ozone", fakenet.Status(http.StatusBadGateway)))
	kit.Contains(t, w.Degraded(), "down", "502")
	w.PDS.SetFault(whenBodyHas("modEventLabel", fakenet.Status(http.StatusUnauthorized)))
	kit.Contains(t, w.Degraded(), "role")
	w.WantEvents("report " + fakenet.DID("a"))
	w.PDS.SetFault(nil)
	w.Drain()
	w.WantEvents(story.Punished("a")...)
	w.Want("SELECT max(attempts), (SELECT count(*) FROM labels) FROM actions", "0|3")
	kit.Equal(t, "logins", len(w.PDS.Requests("createSession")), 1)
}

func TestOneForbiddenSubjectHoldsUpNoOther(t *testing.T) {
	w := newOffenderWorld(t, "protected")
	w.PDS.SetFault(whenBodyHas(fakenet.DID("protected"), fakenet.Status(http.StatusForbidden)))
	w.Degraded()
	w.Strike("a", 0, 0, 0)
	w.Degraded()
	w.WantEvents(story.Punished("a")...)
}

func TestLoginsWhoseAnswerIsLostBackOff(t *testing.T) {
	w := newOffenderWorld(t, "a")
	w.PDS.SetFault(w.PDS.LoseReply)
	for range 4 {
		w.Degraded()
	}
	kit.Equal(t, "logins", len(w.PDS.Requests("createSession")), 2)
	w.PDS.SetFault(nil)
	remarks := w.Degraded()
	kit.Contains(t, remarks, "no clear answer", "--retry-now")
	kit.Equal(t, "the password is blamed", strings.Contains(remarks, "PASSWORD"), false)
	saved := kit.Decode[struct{ RetryAt time.Time }](t, kit.Files(t, w.Dir)["data/skywatch.session.json"])
	kit.Equal(t, "it waits a minute at most", time.Until(saved.RetryAt) <= time.Minute, true)
	w.Retry()
	w.WantEvents(story.Punished("a")...)
}

func TestRetryNowDoesNotRepeatARefusedPassword(t *testing.T) {
	w := newOffenderWorld(t, "a")
	for range 2 {
		w.SyncWith(sync.Options{NoHydrate: true, RetryNow: true}, model.RunDegraded, "BSKY_PASSWORD=wrong")
	}
	kit.Equal(t, "logins", len(w.PDS.Requests("createSession")), 1)
}

func TestOnlyThePasswordGoesToAnEntryway(t *testing.T) {
	w := newOffenderWorld(t, "a")
	entryway := w.AddPDS()
	w.Env = append(w.Env, "PDS="+entryway.URL)
	w.Drain()
	w.ExpireTokens("access")
	w.Strike("b", 0, 0, 0)
	w.Drain()
	w.WantEvents(story.Punished("a", "b")...)
	kit.Equal(t, "requests to the entryway", len(entryway.Requests("")), 1)
	kit.Equal(t, "logins at the account's PDS", len(w.PDS.Requests("createSession")), 0)

	// A private host gets no token unless such hosts are allowed.
	requests := len(w.PDS.Requests(""))
	w.Strike("c", 0, 0, 0)
	w.Drain("ALLOW_PRIVATE_HOSTS=false")
	w.WantEvents(story.Punished("a", "b", "c")...)
	kit.Equal(t, "requests to the private PDS", len(w.PDS.Requests("")), requests)
}

func TestDailyCapsMakeTheExcessWait(t *testing.T) {
	w := newOffenderWorld(t, "a", "b", "c")
	w.Env = append(w.Env, "MAX_DAILY_LABELS=2", "MAX_DAILY_REPORTS=0")
	for range 2 {
		kit.Contains(t, story.Remarks(w.Drain()), "MAX_DAILY_LABELS=2", "MAX_DAILY_REPORTS=0")
		kit.Equal(t, "events", len(w.Labeler.Events()), 2)
	}
	w.Exec("UPDATE actions SET first_sent_at = first_sent_at - INTERVAL 25 HOUR")
	w.Drain("MAX_DAILY_REPORTS=3")
	w.WantEvents(story.Punished("a", "b", "c")...)
}

func TestLoginsAreScarce(t *testing.T) {
	w := newOffenderWorld(t, "a")
	count := func(logins, refreshes int) {
		t.Helper()
		kit.Equal(t, "logins and refreshes", []int{len(w.PDS.Requests("createSession")), len(w.PDS.Requests("refreshSession"))}, []int{logins, refreshes})
	}
	for range 3 {
		kit.Contains(t, w.Degraded("BSKY_PASSWORD=wrong-password"), "BSKY_PASSWORD")
	}
	count(1, 0)
	w.Drain()
	count(2, 0)

	w.ExpireTokens("access")
	w.Strike("b", 0, 0, 0)
	w.PDS.SetFault(fakenet.When("refreshSession", fakenet.Status(http.StatusInternalServerError)))
	w.Degraded()
	w.PDS.SetFault(nil)
	w.Drain()
	count(2, 2)

	w.ExpireTokens("")
	w.Strike("c", 0, 0, 0)
	w.Drain()
	count(3, 3)
	w.WantEvents(story.Punished("a", "b", "c")...)

	info, err := os.Stat(filepath.Join(w.Dir, "data", "skywatch.session.json"))
	kit.Check(t, err)
	kit.Equal(t, "mode of the session file", info.Mode(), 0o600)
	for name, content := range kit.Files(t, w.Dir) {
		if strings.Contains(content, "-password") || strings.Contains(content, "-token-") && !strings.HasSuffix(name, "session.json") {
			t.Errorf("%s holds a secret", name)
		}
	}
}

func TestAWriteIsRecordedBeforeItIsSent(t *testing.T) {
	w := newOffenderWorld(t, "a")
	w.PDS.SetFault(fakenet.When("emitEvent", fakenet.Times(1, func(http.ResponseWriter, *http.Request) bool {
		w.Want("SELECT state, first_sent_at IS NOT NULL FROM actions", "sending|true", "sending|true")
		return false
	})))
	w.Drain()
	kit.Equal(t, "writes", len(w.PDS.Requests("emitEvent")), 2)
}

func TestNobodyLogsInUntilAWriteIsDue(t *testing.T) {
	w := newOffenderWorld(t)
	w.Strike("below the threshold", 0)
	w.Drain()
	kit.Equal(t, "logins", len(w.PDS.Requests("createSession")), 0)
}
