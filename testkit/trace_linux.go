package testkit

import (
	"runtime"
	"slices"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// changesFiles lists the system calls that write or sync.
var changesFiles = []uint64{
	unix.SYS_WRITE, unix.SYS_PWRITE64, unix.SYS_COPY_FILE_RANGE, unix.SYS_FTRUNCATE, unix.SYS_FALLOCATE,
	unix.SYS_FSYNC, unix.SYS_FDATASYNC, unix.SYS_RENAMEAT, unix.SYS_RENAMEAT2, unix.SYS_UNLINKAT,
}

// BeforeEveryWrite runs the binary, which must exit 0, and holds it up before each write and sync while it calls visit.
// What visit finds on disk is what a kill at that moment would leave.
func (b Binary) BeforeEveryWrite(visit func(), args ...string) {
	b.T.Helper()
	runtime.LockOSThread() // only the thread that started it may trace it
	defer runtime.UnlockOSThread()
	command := b.Command(args...)
	command.SysProcAttr = &syscall.SysProcAttr{Ptrace: true, Setpgid: true}
	Check(b.T, command.Start())
	defer func() { _ = command.Wait() }()
	defer func() { _ = command.Process.Kill() }()
	pid := command.Process.Pid
	var status unix.WaitStatus
	_, err := unix.Wait4(pid, &status, 0, nil)
	Check(b.T, err)
	Check(b.T, unix.PtraceSetOptions(pid, unix.PTRACE_O_TRACECLONE|unix.PTRACE_O_TRACESYSGOOD|unix.PTRACE_O_EXITKILL))
	for thread := pid; thread != pid || status.Stopped(); {
		const atSystemCall = unix.SIGTRAP | 0x80
		var passOn unix.Signal
		switch signal := status.StopSignal(); signal {
		case atSystemCall:
			if isAboutToWrite(thread) {
				visit()
			}
		case unix.SIGTRAP, unix.SIGSTOP: // the tracing's own
		default:
			passOn = signal
		}
		_ = unix.PtraceSyscall(thread, int(passOn)) // the thread may have ended
		thread, err = unix.Wait4(-pid, &status, unix.WALL, nil)
		Check(b.T, err)
	}
	Equal(b.T, "exit code", status.ExitStatus(), 0)
}

func isAboutToWrite(thread int) bool {
	var call struct { // the start of struct ptrace_syscall_info
		Op     uint8
		_      [23]byte
		Number uint64
	}
	_, _, errno := unix.Syscall6(unix.SYS_PTRACE, unix.PTRACE_GET_SYSCALL_INFO, uintptr(thread), unsafe.Sizeof(call),
		uintptr(unsafe.Pointer(&call)), 0, 0)
	return errno == 0 && call.Op == unix.PTRACE_SYSCALL_INFO_ENTRY && slices.Contains(changesFiles, call.Number)
}
