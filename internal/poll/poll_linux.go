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

func writeNow(fd uintptr, data []byte) int {
	n, _ := unix.Write(int(fd), data)
	return max(0, n)
}

// duplicate keeps clear of the standard streams' numbers, on which a broken pipe ends the process.
func duplicate(fd uintptr) (_ uintptr, ok bool) {
	copied, err := unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 3)
	return uintptr(copied), err == nil
}

var hasFreeCPUs = sync.OnceValue(func() bool { return !hasQuota(os.DirFS("/")) })

// hasQuota reads the process's cgroups, of either version. GOMAXPROCS does not show a quota of under two CPUs.
func hasQuota(root fs.FS) bool {
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for group := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(group), ":", 3)
		for folder := path.Clean("/" + fields[len(fields)-1]); len(fields) == 3; folder = path.Dir(folder) {
			for _, file := range []string{"cpu.max", "cpu.cfs_quota_us"} {
				quota, _ := fs.ReadFile(root, path.Join("sys/fs/cgroup", fields[1], folder, file))
				if len(quota) > 0 && quota[0]-'0' < 10 {
					return true
				}
			}
			if folder == "/" {
				break
			}
		}
	}
	return false
}
