package shard

import (
	"os"
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

// allowedCPUs lists the CPUs in the calling thread's affinity mask, or none if that cannot be read.
func allowedCPUs() (cpus []int) {
	var set unix.CPUSet
	if err := unix.SchedGetaffinity(0, &set); err != nil {
		return nil
	}
	for cpu := 0; len(cpus) < set.Count(); cpu++ {
		if set.IsSet(cpu) {
			cpus = append(cpus, cpu)
		}
	}
	return cpus
}

// countAllowedCPUs is the size of that mask.
func countAllowedCPUs() int {
	var set unix.CPUSet
	if err := unix.SchedGetaffinity(0, &set); err != nil {
		return runtime.NumCPU()
	}
	return set.Count()
}

// yieldCPU lets any thread that is waiting for this CPU run first.
func yieldCPU() { _, _, _ = unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0) }

// pin holds the calling goroutine on cpus until unpin is called, if the system allows it.
func pin(cpus []int) (unpin func()) {
	runtime.LockOSThread()
	before, ok := setAffinity(cpus)
	if !ok {
		runtime.UnlockOSThread()
		return func() {}
	}

	return func() {
		// A thread that stays pinned must not go back to the scheduler.
		if err := unix.SchedSetaffinity(0, &before); err == nil {
			runtime.UnlockOSThread()
		}
	}
}

// setAffinity confines the calling thread to cpus, and returns the mask that it had.
func setAffinity(cpus []int) (before unix.CPUSet, ok bool) {
	if len(cpus) == 0 {
		return before, false
	}
	if err := unix.SchedGetaffinity(0, &before); err != nil {
		return before, false
	}

	var wanted unix.CPUSet
	for _, cpu := range cpus {
		wanted.Set(cpu)
	}
	err := unix.SchedSetaffinity(0, &wanted)
	return before, err == nil
}

// The mode and the flag that bind gives to mbind(2).
const (
	mpolPreferred = 1 // MPOL_PREFERRED
	mpolMove      = 2 // MPOL_MF_MOVE
)

// bind prefers node for the whole pages within memory, and moves those that are elsewhere.
func bind(memory []byte, node int) error {
	page := uintptr(os.Getpagesize())
	start := uintptr(unsafe.Pointer(unsafe.SliceData(memory)))
	from := (start + page - 1) &^ (page - 1)
	to := (start + uintptr(len(memory))) &^ (page - 1)
	if from >= to {
		return nil
	}

	// A huge page that reaches into another worker's memory would move to whichever node was bound last.
	// Advice about a part of a huge page makes the kernel split it, so advise on the first page and the last.
	for _, edge := range [2]uintptr{from, to - page} {
		_ = unix.Madvise(memory[edge-start:][:page], unix.MADV_COLD)
	}

	nodeMask := make([]uint64, node/64+1)
	nodeMask[node/64] = 1 << (node % 64)
	_, _, errno := unix.Syscall6(unix.SYS_MBIND, from, to-from, mpolPreferred,
		uintptr(unsafe.Pointer(&nodeMask[0])), uintptr(64*len(nodeMask)+1), mpolMove)
	if errno != 0 {
		return errno
	}
	return nil
}
