package slab

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

const hugePageBytes = 2 << 20

// adviseHuge asks Linux to back the aligned part of a block of memory with huge pages. The engines read their arrays
// at random, and with small pages most reads would miss the processor's cache of address translations (the TLB).
func adviseHuge(start unsafe.Pointer, size uintptr) {
	toFirstPage := -uintptr(start) & (hugePageBytes - 1)
	if size < toFirstPage+hugePageBytes {
		return
	}
	alignedBytes := (size - toFirstPage) &^ (hugePageBytes - 1)
	pages := unsafe.Slice((*byte)(unsafe.Add(start, toFirstPage)), alignedBytes)

	// Linux is free to refuse, which costs only speed.
	_ = unix.Madvise(pages, unix.MADV_HUGEPAGE)
}
