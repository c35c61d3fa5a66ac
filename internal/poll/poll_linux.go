package poll

import (
	"io/fs"
	"os"
	"path"
	"strings"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

// readNow reads without waiting. If there is nothing yet it offers the CPU, as the other end may
// have been woken on this one.
func readNow(fd uintptr, into []byte) (n int, again bool) {
	got, _, errno := unix.RawSyscall(unix.SYS_READ, fd, uintptr(unsafe.Pointer(&into[0])), uintptr(len(into)))
	if errno == 0 {
		return int(got), false
	}
	_, _, _ = unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0) // it cannot fail
	return 0, errno == unix.EAGAIN
}

// writeNow writes what fits without waiting, and returns the number of bytes.
func writeNow(fd uintptr, data []byte) int {
	n, _ := unix.Write(int(fd), data)
	return max(0, n)
}

// duplicate copies a descriptor. It keeps clear of the standard streams' numbers, on which a broken
// pipe ends the process.
func duplicate(fd uintptr) (_ uintptr, ok bool) {
	const afterStandardStreams = 3
	copied, err := unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, afterStandardStreams)
	return uintptr(copied), err == nil
}

// hasFreeCPUs reports whether the process may use idle CPUs without using up a quota.
var hasFreeCPUs = sync.OnceValue(func() bool { return !hasQuota(os.DirFS("/")) })

// hasQuota reads the process's cgroups, of either version. GOMAXPROCS does not show a quota of under two CPUs.
func hasQuota(root fs.FS) bool {
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // without it, no quota is known
	for line := range strings.Lines(string(groups)) {
		// A line is number:controllers:path.
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) == 3 && groupHasQuota(root, fields[1], path.Clean("/"+fields[2])) {
			return true
		}
	}
	return false
}

// groupHasQuota reports whether a cgroup, or any above it, has a CPU quota.
func groupHasQuota(root fs.FS, controllers, group string) bool {
	for _, file := range []string{"cpu.max", "cpu.cfs_quota_us"} {
		// Where there is no quota, the file is missing, or starts with "max" or "-1".
		quota, _ := fs.ReadFile(root, path.Join("sys/fs/cgroup", controllers, group, file))
		if len(quota) > 0 && '0' <= quota[0] && quota[0] <= '9' {
			return true
		}
	}
	return group != "/" && groupHasQuota(root, controllers, path.Dir(group))
}
