package main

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

func (s isa) beginRow(name string, e element, rest string) rowKernel {
	begin(name+e.name+s.name, "func(row *byte, n int, sign float64, "+rest)
	return rowKernel{s, e, argument("row"), argument("n"), s.broadcast("sign")}
}

// each emits visit for every vector of a block, with the vector's offset in columns.
func (r rowKernel) each(col reg.Register, visit func(offset int, cost reg.VecVirtual)) {
	for offset := 0; offset < block; offset += r.lanes {
		visit(offset, r.widen(r.element, at(r.row, col, r.element.size, offset)))
	}
}

// eachValue is each, for sign × cost − price.
func (r rowKernel) eachValue(col, price reg.Register, visit func(offset int, value reg.VecVirtual)) {
	r.each(col, func(offset int, cost reg.VecVirtual) {
		b.VFMSUB213PD(at(price, col, 8, offset), r.sign, cost)
		visit(offset, cost)
	})
}

// readAhead is in bytes. The hardware's own prefetch stops at each page's end.
const readAhead = 4096

// prefetch fetches the block that is that many bytes past col.
func (r rowKernel) prefetch(row, col reg.Register, bytes int) {
	for line := 0; line < block*r.element.size; line += 64 {
		b.PREFETCHT1(at(row, col, r.element.size, 0).Offset(bytes + line))
	}
}

func (r rowKernel) storeLanes(least []reg.VecVirtual) {
	lanes := argument("lanes")
	for k, v := range least {
		b.VMOVUPD(v, operand.Mem{Base: lanes, Disp: 8 * r.lanes * k})
	}
}

// notePoison makes poison NaN if cost is.
func (s isa) notePoison(cost, zero, poison reg.VecVirtual) {
	part := s.vector()
	if s.wide() {
		// A sum of negative parts can become NaN only by meeting one.
		b.VMINPD(cost, zero, part)
		b.VADDPD(part, poison, poison)
		return
	}
	// With twice the vectors, waiting for each sum would set the pace. A mask of ones is a NaN.
	b.VCMPPD(unordered, cost, cost, part)
	b.VORPD(part, poison, poison)
}

func (s isa) survey(e element) {
	r := s.beginRow("Survey", e, "lanes *[32]float64) (least, most, mostFinite, poison float64)")
	least := s.several(block/s.lanes, infinity)
	most, mostFinite, poison := s.from(minusInfinity), s.from(minusInfinity), s.from(zeros)
	zero := s.from(zeros)
	loop("next", r.n, block, func(col reg.GPVirtual) {
		r.prefetch(r.row, col, readAhead)
		r.each(col, func(offset int, cost reg.VecVirtual) {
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
	s.spread(b.VMAXPD, most)
	s.spread(b.VMAXPD, mostFinite)
	s.spread(b.VADDPD, poison)
	b.VZEROUPPER()
	b.Store(leastOfAll.AsX(), b.Return("least"))
	b.Store(most.AsX(), b.Return("most"))
	b.Store(mostFinite.AsX(), b.Return("mostFinite"))
	b.Store(poison.AsX(), b.Return("poison"))
	b.RET()
}

func (s isa) minima(e element) {
	r := s.beginRow("Minima", e, "price *float64, lanes *[32]float64)")
	price, least := argument("price"), s.several(block/s.lanes, infinity)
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

func (s isa) below(e element) {
	r := s.beginRow("Below", e, "price *float64, limit float64, masks *uint32, ahead *byte)")
	price, limit, masks, ahead := argument("price"), s.broadcast("limit"), argument("masks"), argument("ahead")
	loop("next", r.n, block, func(col reg.GPVirtual) {
		// This row is in the cache by now, which leaves the memory bus free for the next.
		r.prefetch(ahead, col, 0)
		b.MOVL(r.blockMask(col, price, lessOrEqual, limit), operand.Mem{Base: masks})
		b.ADDQ(operand.U8(4), masks)
	})
	finish()
}

func (s isa) lower(e element) {
	r := s.beginRow("Lower", e, "dual float64, least *float64)")
	dual, least := s.broadcast("dual"), argument("least")
	loop("next", r.n, block, func(col reg.GPVirtual) {
		r.each(col, func(offset int, cost reg.VecVirtual) {
			b.VFMSUB213PD(dual, r.sign, cost)
			b.VMINPD(at(least, col, 8, offset), cost, cost)
			b.VMOVUPD(cost, at(least, col, 8, offset))
		})
	})
	finish()
}

func (s isa) firstUnder(e element) {
	r := s.beginRow("FirstUnder", e, "price *float64, limit float64) int")
	price, limit, first := argument("price"), s.broadcast("limit"), b.GP64()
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

func (s isa) ranks() {
	begin("Ranks"+s.name, "func(lanes *[32]float64, ranks *[32]int64)")
	lanes, ranks := argument("lanes"), argument("ranks")
	counts, n := s.several(block/s.lanes, zeros), b.GP64()
	var ones reg.VecVirtual
	if s.wide() {
		ones = s.from(zeros)
		b.VPTERNLOGQ(operand.U8(0xFF), ones, ones, ones)
	}
	b.MOVQ(operand.U32(block), n)
	loop("next", n, 1, func(lane reg.GPVirtual) {
		rival := s.vector()
		b.VBROADCASTSD(at(lanes, lane, 8, 0), rival)
		for k, count := range counts {
			own := operand.Mem{Base: lanes, Disp: 8 * s.lanes * k}
			if s.wide() {
				mask := b.K()
				b.VCMPPD(less, own, rival, mask)
				b.VPSUBQ(ones, count, mask, count)
			} else {
				mask := s.vector()
				b.VCMPPD(less, own, rival, mask)
				b.VPSUBQ(mask, count, count)
			}
		}
	})
	for k, count := range counts {
		b.VMOVUPD(count, operand.Mem{Base: ranks, Disp: 8 * s.lanes * k})
	}
	finish()
}
