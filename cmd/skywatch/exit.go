package main

import (
	"errors"
	"fmt"

	"skywatch/internal/config"
	"skywatch/internal/model"
	"skywatch/store"
)

// The exit codes of docs/operating.md.
const (
	exitFailed   = 1
	exitUsage    = 2
	exitDegraded = 3
	exitReset    = 4
	exitBusy     = 75 // EX_TEMPFAIL
)

// exitStatus is an exit code whose cause the user has already been told.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

func exitCode(err error) int {
	status, told := errors.AsType[exitStatus](err)
	_, usage := errors.AsType[*config.Error](err)
	switch {
	case err == nil:
		return 0
	case told:
		return int(status)
	case usage:
		return exitUsage
	case errors.Is(err, store.ErrBusy):
		return exitBusy
	}
	return exitFailed
}

// outcomeError is how a run that committed ends the process.
func outcomeError(outcome model.Outcome) error {
	switch outcome {
	case model.RunDegraded:
		return exitStatus(exitDegraded)
	case model.RunReset:
		return exitStatus(exitReset)
	default:
		return nil
	}
}
