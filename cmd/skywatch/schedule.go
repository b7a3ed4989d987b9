package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"time"

	"skywatch/fetch"
	"skywatch/internal/config"
	"skywatch/monitor"
	"skywatch/wire"
)

// scheduledEnv tells a run that the end of its stdin is the request to stop. A signal would not do: systemd and
// terminals signal the run too, and it would take the two for the second signal that quits without committing.
const scheduledEnv = "SKYWATCH_SCHEDULED"

type scheduleCommand struct{}

func (*scheduleCommand) topics() []config.Topic {
	return append((*syncCommand)(nil).topics(), config.Scanning, config.Scheduling)
}

// Run gives each run a process of its own, as cron would: it reads the settings and rules afresh, and neither its
// memory nor a crash can touch the next.
func (*scheduleCommand) Run(a *app) error {
	if err := checkRuns(a.settings, a.log); err != nil {
		return err
	}
	address := net.JoinHostPort(a.settings.MetricsHost, strconv.Itoa(a.settings.MetricsPort))
	listener, err := new(net.ListenConfig).Listen(a.ctx, "tcp", address)
	if err != nil {
		return config.Errorf("METRICS_HOST and METRICS_PORT: %w", err)
	}
	commands := scheduledRuns(a.settings)
	handler := wire.Monitor(a.settings).Handler(monitor.Schedule{
		Commands: commands, Next: a.settings.Schedule.Next, Duration: a.settings.MaxDuration,
	})
	server := &http.Server{Handler: handler, ReadTimeout: 10 * time.Second, WriteTimeout: 30 * time.Second}
	defer server.Close()
	go func() { _ = server.Serve(listener) }()
	a.log.Info("serving /metrics and /health", "address", listener.Addr().String())

	self, err := os.Executable()
	if err != nil {
		return err
	}
	for {
		for _, command := range commands {
			if err := a.runChild(self, command); err != nil && a.ctx.Err() == nil {
				a.log.Warn("the run did not end well; the schedule goes on", "command", command, "error", err)
			}
		}
		if !fetch.Sleep(a.ctx, time.Until(a.settings.Schedule.Next(time.Now()))) {
			return nil
		}
	}
}

func (a *app) runChild(self, command string) error {
	// A run keeps to its own budget. This limit only stops one that hangs from blocking all later ones.
	ctx, cancel := context.WithTimeout(a.ctx, 2*a.settings.MaxDuration+10*a.settings.LockWait+10*time.Minute)
	defer cancel()
	child := exec.CommandContext(ctx, self, append([]string{command}, a.globalArgs...)...)
	child.Stdout, child.Stderr, child.Env = a.screen.Out, os.Stderr, append([]string{scheduledEnv + "=1"}, a.environ...)
	stdin, err := child.StdinPipe()
	if err != nil {
		return err
	}
	child.Cancel, child.WaitDelay = stdin.Close, 9*time.Second
	start := time.Now()
	err = child.Run()
	// A run that the kernel killed, or that never got past its settings, could not record that itself.
	exit, ok := errors.AsType[*exec.ExitError](err)
	if a.ctx.Err() == nil && err != nil && (!ok || exit.ExitCode() < 0 || exit.ExitCode() == exitUsage) {
		return errors.Join(err,
			wire.Monitor(a.settings).RecordFailure(command, start, fmt.Errorf("%s ended with %w: see the log", command, err)))
	}
	return err
}
