package shard

import (
	"os"
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

func allowedCPUs() (cpus []int) {
	var set unix.CPUSet
	if unix.SchedGetaffinity(0, &set) != nil {
		return nil
	}
	for cpu := 0; len(cpus) < set.Count(); cpu++ {
		if set.IsSet(cpu) {
			cpus = append(cpus, cpu)
		}
	}
	return cpus
}

// pin holds the calling goroutine on cpus until unpin is called, if the system allows it.
func pin(cpus []int) (unpin func()) {
	runtime.LockOSThread()
	var before, wanted unix.CPUSet
	for _, cpu := range cpus {
		wanted.Set(cpu)
	}
	if len(cpus) == 0 || unix.SchedGetaffinity(0, &before) != nil || unix.SchedSetaffinity(0, &wanted) != nil {
		runtime.UnlockOSThread()
		return func() {}
	}
	return func() {
		// A thread that stays pinned must not go back to the scheduler.
		if unix.SchedSetaffinity(0, &before) == nil {
			runtime.UnlockOSThread()
		}
	}
}

// bind prefers node for the whole pages within memory, and moves those that are elsewhere.
func bind(memory []byte, node int) error {
	const preferred, move = 1, 2 // MPOL_PREFERRED, MPOL_MF_MOVE
	page := uintptr(os.Getpagesize())
	start := uintptr(unsafe.Pointer(unsafe.SliceData(memory)))
	from, to := (start+page-1)&^(page-1), (start+uintptr(len(memory)))&^(page-1)
	if from >= to {
		return nil
	}
	// A huge page that reaches into a neighbour's range would follow whichever was bound last.
	// Advising on a part of one splits it.
	for _, edge := range [2]uintptr{from, to - page} {
		_ = unix.Madvise(memory[edge-start:][:page], unix.MADV_COLD)
	}
	nodes := make([]uint64, node/64+1)
	nodes[node/64] = 1 << (node % 64)
	_, _, errno := unix.Syscall6(unix.SYS_MBIND, from, to-from, preferred,
		uintptr(unsafe.Pointer(&nodes[0])), uintptr(64*len(nodes)+1), move)
	if errno != 0 {
		return errno
	}
	return nil
}
