package testkit

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"
)

// Binary runs skywatch as a process, with no settings but its own.
type Binary struct {
	T    testing.TB
	Path string
	Dir  string
	Env  []string
}

// Process is a started binary.
type Process struct {
	*exec.Cmd
	t              testing.TB
	started        time.Time
	stdout, stderr bytes.Buffer
}

// Result is how a process ended. Code is -1 if a signal ended it.
type Result struct {
	Code           int
	Stdout, Stderr string
}

// Start starts the binary. It is killed when the test ends.
func (b Binary) Start(args ...string) *Process {
	b.T.Helper()
	p := &Process{Cmd: b.Command(args...), t: b.T, started: time.Now()}
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	Check(b.T, p.Start())
	return p
}

// Command is the binary, not yet started.
func (b Binary) Command(args ...string) *exec.Cmd {
	command := exec.CommandContext(b.T.Context(), b.Path, args...)
	command.Dir = b.Dir
	command.Env = append([]string{"PATH=" + os.Getenv("PATH"), "HOME=" + b.Dir, "AWS_EC2_METADATA_DISABLED=true",
		"GORACE=atexit_sleep_ms=0"}, b.Env...)
	return command
}

// Result waits for the process to end.
func (p *Process) Result() Result {
	p.t.Helper()
	err := p.Wait()
	if _, exited := errors.AsType[*exec.ExitError](err); !exited {
		Check(p.t, err)
	}
	return Result{p.ProcessState.ExitCode(), p.stdout.String(), p.stderr.String()}
}

// Run runs the binary, and ends the test unless it exits with code.
func (b Binary) Run(code int, args ...string) Result {
	b.T.Helper()
	result := b.Start(args...).Result()
	if result.Code != code {
		b.T.Fatalf("skywatch %q exited %d, want %d\n%s%s", args, result.Code, code, result.Stdout, result.Stderr)
	}
	return result
}

// With adds settings.
func (b Binary) With(env ...string) Binary {
	b.Env = append(slices.Clip(b.Env), env...)
	return b
}

// KillRepeatedly starts the binary several times, and sends it SIGKILL at a random moment within span. It returns
// how many had not ended by then.
func (b Binary) KillRepeatedly(random *rand.Rand, times int, span time.Duration, args ...string) (killed int) {
	b.T.Helper()
	for range times {
		p := b.Start(args...)
		time.Sleep(time.Duration(random.Int64N(int64(span))))
		_ = p.Process.Kill()
		if result := p.Result(); result.Code > 0 {
			b.T.Fatalf("a run among killed ones exited %d\n%s", result.Code, result.Stderr)
		} else if result.Code < 0 {
			killed++
		}
	}
	return killed
}

// Cost is what a run took.
type Cost struct {
	Result
	Seconds, ProcessorSeconds, PeakMB float64
}

// Measure runs the binary, which must exit 0.
func (b Binary) Measure(args ...string) Cost {
	b.T.Helper()
	return b.Start(args...).Cost()
}

// Cost waits for the process to exit 0. It needs Linux's /proc: the peak that wait reports includes the test's own.
func (p *Process) Cost() (cost Cost) {
	p.t.Helper()
	for {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Process.Pid))
		_, peak, running := bytes.Cut(status, []byte("VmHWM:"))
		if !running {
			break
		}
		var kilobytes float64
		_, _ = fmt.Sscan(string(peak), &kilobytes)
		cost.PeakMB = kilobytes * 1024 / 1e6
		time.Sleep(5 * time.Millisecond)
	}
	cost.Result, cost.Seconds = p.Result(), time.Since(p.started).Seconds()
	if cost.Code != 0 {
		p.t.Fatalf("skywatch %q exited %d\n%s", p.Args[1:], cost.Code, cost.Stderr)
	}
	cost.ProcessorSeconds = (p.ProcessState.UserTime() + p.ProcessState.SystemTime()).Seconds()
	return cost
}
