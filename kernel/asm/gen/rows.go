package main

// This file emits the kernels that scan one dense row. Package kernel's rowKernels says what each computes.

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rowKernel is what all the kernels that walk one row have in common. Each takes a positive
// multiple of block columns; package kernel does the rest of the row in Go.
type rowKernel struct {
	isa
	element element
	row, n  reg.GPVirtual
	sign    reg.VecVirtual
}

// beginRow opens a kernel whose first parameters are row, n and sign. rest is the remainder of its signature.
func (s isa) beginRow(name string, e element, rest string) rowKernel {
	begin(name+e.name+s.name, "func(row *byte, n int, sign float64, "+rest)
	return rowKernel{isa: s, element: e, row: argument("row"), n: argument("n"), sign: s.broadcast("sign")}
}

// eachCost emits visit for every vector of the block at col, with the vector's offset in columns.
func (r rowKernel) eachCost(col reg.Register, visit func(offset int, cost reg.VecVirtual)) {
	for offset := 0; offset < block; offset += r.lanes {
		visit(offset, r.widen(r.element, at(r.row, col, r.element.size, offset)))
	}
}

// eachValue is like eachCost, but visits sign × cost − price.
func (r rowKernel) eachValue(col, price reg.Register, visit func(offset int, value reg.VecVirtual)) {
	r.eachCost(col, func(offset int, cost reg.VecVirtual) {
		b.VFMSUB213PD(at(price, col, float64Size, offset), r.sign, cost)
		visit(offset, cost)
	})
}

// readAhead is how many bytes ahead a row is prefetched. It is one page, as the hardware's own prefetch stops at each
// page's end.
const readAhead = 4096

// prefetch fetches the block that is that many bytes past col.
func (r rowKernel) prefetch(row, col reg.Register, bytes int) {
	for line := 0; line < block*r.element.size; line += cacheLine {
		b.PREFETCHT1(at(row, col, r.element.size, 0).Offset(bytes + line))
	}
}

// storeLanes writes the lanes' minima to the parameter lanes.
func (r rowKernel) storeLanes(least []reg.VecVirtual) {
	lanes := argument("lanes")
	for k, v := range least {
		b.VMOVUPD(v, operand.Mem{Base: lanes, Disp: float64Size * r.lanes * k})
	}
}

// notePoison makes poison NaN if cost is.
func (s isa) notePoison(cost, zero, poison reg.VecVirtual) {
	part := s.vector()
	if s == avx512 {
		// min(cost, 0) keeps a NaN and is never +Inf, so the sum cannot become NaN in any other way.
		b.VMINPD(cost, zero, part)
		b.VADDPD(part, poison, poison)
		return
	}
	// AVX2 has twice as many vectors, and the latency of a chain of additions would limit its speed.
	// So it ORs in a comparison's mask, since a float with every bit set is a NaN.
	b.VCMPPD(unordered, cost, cost, part)
	b.VORPD(part, poison, poison)
}

// survey emits the kernel that finds each lane's least cost, and the row's range.
func (s isa) survey(e element) {
	r := s.beginRow("Survey", e, "lanes *[32]float64) (least, most, mostFinite, poison float64)")
	least := s.copies(block/s.lanes, infinity)
	most := s.load(minusInfinity)
	mostFinite := s.load(minusInfinity)
	poison := s.load(zeros)
	zero := s.load(zeros)

	loop("next", r.n, block, func(col reg.GPVirtual) {
		r.prefetch(r.row, col, readAhead)
		r.eachCost(col, func(offset int, cost reg.VecVirtual) {
			b.VMULPD(r.sign, cost, cost)
			keepLeast(cost, least[offset/s.lanes])
			keepMost(cost, most)
			s.notePoison(cost, zero, poison)
			// cost × 0 + cost turns an infinity into NaN, which keepMost ignores.
			b.VFMADD231PD(zero, cost, cost)
			keepMost(cost, mostFinite)
		})
	})

	r.storeLanes(least)
	leastOfAll := s.leastOfAll(least)
	s.fold(b.VMAXPD, most)
	s.fold(b.VMAXPD, mostFinite)
	s.fold(b.VADDPD, poison)

	// avo stores the results with SSE instructions, so VZEROUPPER comes before them.
	b.VZEROUPPER()
	b.Store(leastOfAll.AsX(), b.Return("least"))
	b.Store(most.AsX(), b.Return("most"))
	b.Store(mostFinite.AsX(), b.Return("mostFinite"))
	b.Store(poison.AsX(), b.Return("poison"))
	b.RET()
}

// minima emits the kernel that finds each lane's least value.
func (s isa) minima(e element) {
	r := s.beginRow("Minima", e, "price *float64, lanes *[32]float64)")
	price := argument("price")
	least := s.copies(block/s.lanes, infinity)

	loop("next", r.n, block, func(col reg.GPVirtual) {
		r.prefetch(r.row, col, readAhead)
		r.eachValue(col, price, func(offset int, value reg.VecVirtual) {
			keepLeast(value, least[offset/s.lanes])
		})
	})
	r.storeLanes(least)
	finish()
}

// blockMask compares a block of values with limit, and returns a bit for each column.
func (r rowKernel) blockMask(col, price reg.Register, predicate operand.U8, limit reg.VecVirtual) reg.GPVirtual {
	var mask reg.GPVirtual
	r.eachValue(col, price, func(offset int, value reg.VecVirtual) {
		bits := r.compare(predicate, value, limit)
		if offset == 0 {
			mask = bits
			return
		}
		b.SHLL(operand.U8(offset), bits)
		b.ORL(bits, mask)
	})
	return mask
}

// below emits the kernel that marks the columns whose value is at most a limit.
func (s isa) below(e element) {
	r := s.beginRow("Below", e, "price *float64, limit float64, masks *uint32, ahead *byte)")
	price := argument("price")
	limit := s.broadcast("limit")
	masks := argument("masks")
	ahead := argument("ahead")

	loop("next", r.n, block, func(col reg.GPVirtual) {
		// This row is in the cache by now, which leaves the memory bus free for the next.
		r.prefetch(ahead, col, 0)
		b.MOVL(r.blockMask(col, price, lessOrEqual, limit), operand.Mem{Base: masks})
		b.ADDQ(operand.U8(int32Size), masks)
	})
	finish()
}

// lower emits one row of a column reduction.
func (s isa) lower(e element) {
	r := s.beginRow("Lower", e, "dual float64, least *float64)")
	dual := s.broadcast("dual")
	least := argument("least")

	loop("next", r.n, block, func(col reg.GPVirtual) {
		r.eachCost(col, func(offset int, cost reg.VecVirtual) {
			b.VFMSUB213PD(dual, r.sign, cost)
			b.VMINPD(at(least, col, float64Size, offset), cost, cost)
			b.VMOVUPD(cost, at(least, col, float64Size, offset))
		})
	})
	finish()
}

// firstUnder emits the kernel that finds the first block with NaN or a value under a limit.
func (s isa) firstUnder(e element) {
	r := s.beginRow("FirstUnder", e, "price *float64, limit float64) int")
	price := argument("price")
	limit := s.broadcast("limit")
	first := b.GP64()

	loop("next", r.n, block, func(col reg.GPVirtual) {
		r.prefetch(r.row, col, readAhead)
		mask := r.blockMask(col, price, notAtLeast, limit)
		b.MOVQ(col, first)
		b.TESTL(mask, mask)
		b.JNZ(operand.LabelRef("done"))
	})

	b.MOVQ(r.n, first)
	b.Label("done")
	b.Store(first, b.ReturnIndex(0))
	finish()
}

// ranks emits the kernel that counts, for each lane, the lanes that are smaller. It compares one rival lane with
// all the lanes at once, and adds 1 to a count by subtracting a vector of set bits, which is −1.
func (s isa) ranks() {
	begin("Ranks"+s.name, "func(lanes *[32]float64, ranks *[32]int64)")
	lanes := argument("lanes")
	ranks := argument("ranks")
	counts := s.copies(block/s.lanes, zeros)
	n := b.GP64()
	var minusOnes reg.VecVirtual
	if s == avx512 {
		minusOnes = s.load(zeros)
		const alwaysTrue = operand.U8(0xFF)
		b.VPTERNLOGQ(alwaysTrue, minusOnes, minusOnes, minusOnes)
	}
	b.MOVQ(operand.U32(block), n)
	loop("next", n, 1, func(lane reg.GPVirtual) {
		rival := s.vector()
		b.VBROADCASTSD(at(lanes, lane, float64Size, 0), rival)
		for k, count := range counts {
			own := operand.Mem{Base: lanes, Disp: float64Size * s.lanes * k}
			if s == avx512 {
				mask := b.K()
				b.VCMPPD(less, own, rival, mask)
				b.VPSUBQ(minusOnes, count, mask, count)
			} else {
				mask := s.vector()
				b.VCMPPD(less, own, rival, mask)
				b.VPSUBQ(mask, count, count)
			}
		}
	})

	for k, count := range counts {
		b.VMOVUPD(count, operand.Mem{Base: ranks, Disp: float64Size * s.lanes * k})
	}
	finish()
}
