package monitor_test

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"skywatch/internal/fakenet"
	"skywatch/internal/model"
	"skywatch/monitor"
	"skywatch/wire"

	kit "skywatch/testkit"
	"skywatch/testkit/story"
)

func TestARunWithTheClockAheadDoesNotStayTheLatest(t *testing.T) {
	w := story.NewWorld(t)
	w.Drain()
	w.Exec("UPDATE runs SET started_at = started_at + INTERVAL 1 DAY")
	kit.Check(t, wire.Monitor(w.Settings()).RecordFailure("sync", time.Now(), errors.New("killed")))
	w.Labeler.Label(fakenet.DID("a"), "spam")
	w.Drain()
	status := wire.Monitor(w.Settings()).Load(t.Context())
	kit.Equal(t, "labels of the latest run", status.LastRun("sync").Labels, 1)
	kit.Equal(t, "outcome of the one before", status.Runs[1].Outcome, model.RunFailed)
	kit.Equal(t, "the last success is past", status.LastSuccess("sync").Before(time.Now()), true)
}

func wantHealth(w story.World, code int, reason string) {
	w.T.Helper()
	answer := httptest.NewRecorder()
	settings := w.Settings()
	schedule := monitor.Schedule{Commands: []string{"sync"}, Next: settings.Schedule.Next, Duration: settings.MaxDuration}
	wire.Monitor(settings).Handler(schedule).ServeHTTP(answer, httptest.NewRequestWithContext(w.T.Context(), http.MethodGet, "/health", nil))
	kit.Equal(w.T, "status", answer.Code, code)
	kit.Contains(w.T, answer.Body.String(), reason)
}

func TestAnUnreadableDatabaseIsUnhealthy(t *testing.T) {
	w := story.NewWorld(t)
	w.Drain()
	wantHealth(w, http.StatusOK, `"healthy"`)
	kit.WriteFile(t, w.Path, "garbage")
	wantHealth(w, http.StatusServiceUnavailable, "cannot be read")
}

func TestThreeRunsInARowThatDoNotEndWellAreUnhealthy(t *testing.T) {
	w := story.NewWorld(t, "SCHEDULE=@every 10m", "MAX_DURATION=12s")
	w.Drain()
	w.Labeler.SetFault(fakenet.HangUp)
	w.Degraded()
	w.Exec("UPDATE runs SET started_at = started_at - INTERVAL 25 MINUTE WHERE outcome = 'ok'")
	wantHealth(w, http.StatusOK, `"healthy"`)
	w.Exec("UPDATE runs SET started_at = started_at - INTERVAL 10 MINUTE WHERE outcome = 'ok'")
	wantHealth(w, http.StatusServiceUnavailable, "no recent sync")
}
