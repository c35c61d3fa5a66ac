package x86

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"github.com/kmd-solver/kmd/kernel/asm/gen/isa"
)

// prefetchList emits the fetch of a shortlist: that many cache lines of its columns, and twice as many of its costs.
func prefetchList() {
	begin("Prefetch", isa.PrefetchListSignature)
	cols := argument("first")
	costs := argument("second")
	lines := argument("lines")

	b.Label("next")
	b.PREFETCHT0(operand.Mem{Base: cols})
	b.PREFETCHT0(operand.Mem{Base: costs})
	b.PREFETCHT0(operand.Mem{Base: costs, Disp: isa.CacheLine})
	b.ADDQ(operand.U8(isa.CacheLine), cols)
	b.ADDQ(operand.U32(2*isa.CacheLine), costs)
	b.DECQ(lines)
	b.JG(operand.LabelRef("next"))
	b.RET()
}

// prefetchLine emits the fetch of one cache line at each of two addresses.
func prefetchLine() {
	begin("PrefetchLine", isa.PrefetchLineSignature)
	b.PREFETCHT0(operand.Mem{Base: argument("first")})
	b.PREFETCHT0(operand.Mem{Base: argument("second")})
	b.RET()
}
