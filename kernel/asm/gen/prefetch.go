package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

func prefetch() {
	begin("Prefetch", "func(first, second *byte, lines int)")
	first, second, lines := argument("first"), argument("second"), argument("lines")
	b.Label("next")
	b.PREFETCHT0(operand.Mem{Base: first})
	b.PREFETCHT0(operand.Mem{Base: second})
	b.PREFETCHT0(operand.Mem{Base: second, Disp: 64})
	b.ADDQ(operand.U8(64), first)
	b.ADDQ(operand.U32(128), second)
	b.DECQ(lines)
	b.JG(operand.LabelRef("next"))
	b.RET()

	begin("PrefetchLine", "func(first, second *byte)")
	b.PREFETCHT0(operand.Mem{Base: argument("first")})
	b.PREFETCHT0(operand.Mem{Base: argument("second")})
	b.RET()
}
