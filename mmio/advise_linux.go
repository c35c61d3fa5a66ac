package mmio

import (
	"golang.org/x/sys/unix"

	"github.com/kmd-solver/kmd/internal/sysmem"
)

// advise gives hints, which the kernel is free to refuse. Huge pages make for fewer faults and
// longer reads. A file that does not fit in memory is read in passes, so its pages can go as
// soon as they are used; a smaller one should stay cached.
func advise(mapping []byte) {
	_ = unix.Madvise(mapping, unix.MADV_HUGEPAGE)
	if int64(len(mapping)) > sysmem.Total()*3/4 {
		_ = unix.Madvise(mapping, unix.MADV_SEQUENTIAL)
	}
}
