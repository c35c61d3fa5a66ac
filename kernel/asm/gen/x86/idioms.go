package x86

// This file implements isa.Idioms.

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/kmd-solver/kmd/kernel/asm/gen/isa"
)

// The controls of the shuffles in Fold.
const (
	swapHalves512   = operand.U8(0x4E)
	swapQuarters512 = operand.U8(0xB1)
	swapHalves256   = operand.U8(0x01)
	swapNeighbours  = operand.U8(0x55)
)

func (m *machine) Fold(x isa.Vector, combine isa.Operation) {
	swapped := m.NewVector()
	v := m.vec(x)
	if m.isAVX512() {
		b.VSHUFF64X2(swapHalves512, v, v, m.vec(swapped))
		combine(x, x, swapped)
		b.VSHUFF64X2(swapQuarters512, v, v, m.vec(swapped))
	} else {
		b.VPERM2F128(swapHalves256, v, v, m.vec(swapped))
	}
	combine(x, x, swapped)
	b.VPERMILPD(swapNeighbours, v, m.vec(swapped))
	combine(x, x, swapped)
}

// The controls of VPERM2F128 that join the same half of two vectors.
const (
	lowerHalves = operand.U8(0x20)
	upperHalves = operand.U8(0x31)
)

// Transpose is for AVX2 alone.
func (m *machine) Transpose(square []isa.Vector) func(k int) isa.Vector {
	// Interleave neighbouring lines: pairs[k] gets the even cells of two lines, and pairs[k+1] the odd ones.
	var pairs [avx2Lanes]reg.VecVirtual
	for k := 0; k < len(pairs); k += 2 {
		pairs[k] = b.YMM()
		pairs[k+1] = b.YMM()
		b.VUNPCKLPD(m.vec(square[k+1]), m.vec(square[k]), pairs[k])
		b.VUNPCKHPD(m.vec(square[k+1]), m.vec(square[k]), pairs[k+1])
	}

	// Cells 0 and 1 of every line are now in the lower halves, and cells 2 and 3 in the upper ones.
	controls := []operand.U8{lowerHalves, lowerHalves, upperHalves, upperHalves}
	return func(k int) isa.Vector {
		b.VPERM2F128(controls[k], pairs[k%2+2], pairs[k%2], m.vec(square[k]))
		return square[k]
	}
}

func (m *machine) FindMinima(_ []isa.Vector, scan func(string, isa.Operation)) { scan("next", m.Min) }

func (m *machine) NoteNaN(poison, x, zero isa.Vector) {
	part := m.NewVector()
	if m.isAVX512() {
		// This minimum keeps a NaN and is never +Inf, so the sum cannot become NaN in any other way.
		m.Min(part, zero, x)
		m.Add(poison, poison, part)
		return
	}
	// AVX2 has twice as many vectors, and the latency of a chain of additions would limit its speed.
	// So it ORs in a comparison's mask, since a float with every bit set is a NaN.
	b.VCMPPD(unordered, m.vec(x), m.vec(x), m.vec(part))
	m.Or(poison, poison, part)
}

func (m *machine) AtMost(cells isa.Cells, limit isa.Vector) isa.Integer {
	return m.compareAll(lessOrEqual, cells, limit)
}

func (m *machine) AnyUnder(cells isa.Cells, limit isa.Vector) isa.Integer {
	return m.compareAll(notAtLeast, cells, limit)
}

func (m *machine) JumpIfAny(bits isa.Integer, label string) {
	b.TESTL(m.gp(bits).As32(), m.gp(bits).As32())
	b.JNZ(operand.LabelRef(label))
}

// compareAll returns a bit for each cell, which is set if the predicate holds of its value and limit.
func (m *machine) compareAll(predicate operand.U8, cells isa.Cells, limit isa.Vector) isa.Integer {
	var all reg.GPVirtual
	for offset, cost := range cells.Costs {
		value := m.ProductMinus(cost, cells.Sign, cells.Price(offset))
		bits := m.compare(predicate, m.vec(value), m.vec(limit))
		if offset == 0 {
			all = bits
			continue
		}
		b.SHLL(operand.U8(offset), bits)
		b.ORL(bits, all)
	}
	return m.adopt(all)
}

// compare is compareAll for one vector, which it may overwrite.
func (m *machine) compare(predicate operand.U8, v, limit reg.VecVirtual) reg.GPVirtual {
	bits := b.GP32()
	if m.isAVX512() {
		mask := b.K()
		b.VCMPPD(predicate, limit, v, mask)
		b.KMOVW(mask, bits)
	} else {
		b.VCMPPD(predicate, limit, v, v)
		b.VMOVMSKPD(v, bits)
	}
	return bits
}

// Counter adds 1 by subtracting a lane of set bits, which is −1.
func (m *machine) Counter() func(count, x isa.Vector, y isa.Memory) {
	if !m.isAVX512() {
		return func(count, x isa.Vector, y isa.Memory) {
			mask := b.YMM()
			b.VCMPPD(less, m.op(y), m.vec(x), mask)
			b.VPSUBQ(mask, m.vec(count), m.vec(count))
		}
	}

	const alwaysTrue = operand.U8(0xFF)
	minusOnes := m.vec(m.Load(isa.Zeros))
	b.VPTERNLOGQ(alwaysTrue, minusOnes, minusOnes, minusOnes)
	return func(count, x isa.Vector, y isa.Memory) {
		mask := b.K()
		b.VCMPPD(less, m.op(y), m.vec(x), mask)
		b.VPSUBQ(minusOnes, m.vec(count), mask, m.vec(count))
	}
}

func (m *machine) MinWhereEqual(least isa.Vector, candidate isa.Memory, x isa.Vector, y isa.Memory) {
	if m.isAVX512() {
		mask := b.K()
		b.VCMPPD(equal, m.op(y), m.vec(x), mask)
		b.VMINPD(m.op(candidate), m.vec(least), mask, m.vec(least))
		return
	}

	// AVX2 has no masked minimum. Setting every bit of the other lanes makes them NaN, which is ignored.
	masked := m.NewVector()
	b.VCMPPD(notEqual, m.op(y), m.vec(x), m.vec(masked))
	m.Or(masked, masked, candidate)
	m.Min(least, masked, least)
}
