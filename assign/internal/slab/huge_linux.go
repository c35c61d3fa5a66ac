package slab

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// adviseHuge asks for huge pages, as the engines read their arrays at random and would otherwise
// miss the TLB on most reads. The kernel is free to refuse.
func adviseHuge(start unsafe.Pointer, size uintptr) {
	const hugePage = 2 << 20
	if skip := -uintptr(start) & (hugePage - 1); size >= skip+hugePage {
		_ = unix.Madvise(unsafe.Slice((*byte)(unsafe.Add(start, skip)), (size-skip)&^(hugePage-1)), unix.MADV_HUGEPAGE)
	}
}
