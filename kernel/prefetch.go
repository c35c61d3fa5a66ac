//go:build (amd64 || (arm64 && go1.27)) && !noasm

package kernel

import (
	"unsafe"

	"github.com/kmd-solver/kmd/kernel/asm"
)

// Prefetch starts to bring two places into the cache. It changes no result, so all tables share it.
func Prefetch(first, second unsafe.Pointer) { asm.PrefetchLine((*byte)(first), (*byte)(second)) }

// PrefetchList is Prefetch for the first n entries of a list of int32 and one of 8-byte costs.
func PrefetchList(cols, costs unsafe.Pointer, n int) {
	// A cache line holds 16 columns. Two more lines allow for rounding down, and for a start in mid-line.
	lines := n>>4 + 2
	asm.Prefetch((*byte)(cols), (*byte)(costs), lines)
}
