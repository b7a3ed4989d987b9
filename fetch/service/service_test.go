package service

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"skywatch/fetch"
	"skywatch/internal/model"
	"skywatch/internal/run"

	kit "skywatch/testkit"
)

var errRefused = errors.New("refused")

// host is a server that takes one request at a time, and is down until upAt. Its clock is synctest's.
type host struct {
	*Service
	report *run.Report
	upAt   time.Time
}

func newHost(t *testing.T, isConfigured bool, downFor time.Duration) *host {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	h := &host{report: run.NewReport(t.Context(), "sync", slog.New(slog.DiscardHandler), nil), upAt: time.Now().Add(downFor)}
	pool := NewPool(ctx, fetch.NewClient(fetch.Options{Patience: 10 * time.Second}), h.report)
	h.Service = pool.service(server{name: "host", configured: isConfigured, width: 1, check: func(context.Context) error { return h.answer() }})
	return h
}

func (h *host) answer() error {
	if time.Now().Before(h.upAt) {
		return errRefused
	}
	return nil
}

func (h *host) do(request func() error) (result error) {
	h.Add(Job{Request: request, Done: func(err error) { result = err }})
	h.pool.Wait()
	return result
}

func TestTheNewestJobGoesFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHost(t, true, 0)
		var order []int64
		addOthers := func(error) {
			for _, rank := range []int64{2, 3, 1} {
				h.Add(Job{Rank: time.Unix(rank, 0), Request: h.answer, Done: func(error) { order = append(order, rank) }})
			}
		}
		h.Add(Job{Request: h.answer, Done: addOthers})
		h.pool.Wait()
		kit.Equal(t, "order", order, []int64{3, 2, 1})
	})
}

func TestAShortOutageFailsNoJob(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHost(t, true, 2*time.Second)
		kit.Check(t, h.do(h.answer))
		kit.Equal(t, "outcome", h.report.Summary.Outcome, model.RunOK)
	})
}

func TestOnlyAConfiguredServersOutageIsTheRuns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ours := newHost(t, true, time.Hour)
		kit.Equal(t, "the job is left for later", errors.Is(ours.do(ours.answer), ErrLater), true)
		kit.Equal(t, "outages", ours.report.Outages, []string{"host"})

		strangers := newHost(t, false, time.Hour)
		_, isOutage := errors.AsType[OutageError](strangers.do(strangers.answer))
		kit.Equal(t, "the job is told of the outage", isOutage, true)
		kit.Equal(t, "outcome", strangers.report.Summary.Outcome, model.RunOK)
	})
}

func TestAJobIsBlamedWhenItFailsTwiceOnAServerThatIsUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHost(t, true, 0)
		var tries atomic.Int32
		err := h.do(func() error {
			tries.Add(1)
			return errRefused
		})
		kit.Equal(t, "the job gets its own error", errors.Is(err, errRefused), true)
		kit.Equal(t, "tries", tries.Load(), 2)
		kit.Equal(t, "outcome", h.report.Summary.Outcome, model.RunOK)
	})
}

func TestAStreamIsDownAfterThreeFailuresWithoutProgress(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHost(t, true, 0)
		var position, connections int64
		stop, _ := Follow(h.pool.ctx, h.report, &position, func() (model.Stop, error) {
			connections++
			position = min(connections, 5)
			return "", errRefused
		})
		kit.Equal(t, "stop", stop, model.Down)
		kit.Equal(t, "connections", connections, 8)
	})
}
