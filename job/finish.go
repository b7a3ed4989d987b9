package job

import (
	"reflect"

	"skywatch/internal/model"
	"skywatch/monitor"
)

// Finish ends a run whose steps have ended with failure, or with nil after a commit. It records how the run ended, and
// releases the lock. An error means that nothing was committed; trouble short of that is in the summary.
func (j *Job) Finish(failure error) (model.Run, error) {
	defer j.unlock()
	defer j.Release()
	switch {
	case failure != nil:
	case j.IsRehearsal:
		failure = j.rehearse()
	default:
		j.tidy()
	}
	if err := j.Crashes.Close(); err != nil {
		j.Warn("the next run may wrongly think that this one crashed: %v", err)
	}
	snapshot := &j.snapshot
	if failure != nil {
		j.Summary, snapshot = monitor.FailedRun(j.Command, j.Summary.StartedAt, failure), nil
	}
	j.Summary.Seconds = j.Summary.SecondsAt(j.Now()) // now with the commit
	if j.IsDryRun {
		return j.Summary, failure
	}
	if err := j.Monitor.Record(j.Summary, snapshot); err != nil {
		j.Warn("the run's status could not be written: %v", err)
	}
	return j.Summary, failure
}

// tidy saves what has happened since the commit, and deletes the stored blobs that the commit left unused.
func (j *Job) tidy() {
	if !reflect.DeepEqual(j.Summary, j.saved) {
		j.Uncommitted("the run's last summary", j.write(j.saveRun))
	}
	if j.IsDryRun { // the real database still names them
		return
	}
	ctx, cancel := j.AfterCommit(1)
	defer cancel()
	swept, err := j.DB.Sweep(ctx, j.Storage, j.unused)
	if err != nil && ctx.Err() == nil {
		j.Degrade(err)
	}
	if warning := swept.Warning(); warning != "" {
		j.Warn("%s", warning)
	}
}
