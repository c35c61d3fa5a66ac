package main

// This file emits kernel.Table.Search. Package kernel's function search has the same steps in Go.

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of kernel.Step, in bytes.
const (
	stepCol      = 0
	stepDistance = 8
	stepBase     = 16
	stepSize     = 24
)

// search emits a whole shortest-path search, as a call for each row would be a large share of the time at these sizes.
func (s isa) search() {
	begin("Search"+s.name, "func(packed *float64, stride int, price, slack, rank *float64, rowOfCol *int32, "+
		"steps *float64, row, limit int) int")
	packed := argument("packed")
	stride := argument("stride")
	price := argument("price")
	slack := argument("slack")
	rank := argument("rank")
	rowOfCol := argument("rowOfCol")
	step := argument("steps")
	costs := argument("row")
	limit := argument("limit")
	inf := s.load(infinity)
	base := s.load(zeros)
	closed := s.load(notANumber)
	taken := zeroed()

	s.eachGroup("open", stride, func(col reg.Register, offset int) {
		b.VMOVUPD(inf, at(slack, col, float64Size, offset))
	})
	pointAtRow(costs, packed, stride)

	// Scan a row, and record the nearest open column as a step.
	b.Label("scan")
	nearest := s.relax(costs, stride, price, slack, base, inf)
	col := s.firstRanked(stride, slack, rank, nearest, inf)
	b.MOVQ(col, operand.Mem{Base: step, Disp: stepCol})
	b.VMOVSD(nearest.AsX(), operand.Mem{Base: step, Disp: stepDistance})
	b.VMOVSD(base.AsX(), operand.Mem{Base: step, Disp: stepBase})
	b.ADDQ(operand.U8(stepSize), step)
	b.INCQ(taken)

	// Stop at the limit, at an infinite distance, or at a free column.
	b.CMPQ(taken, limit)
	b.JGE(operand.LabelRef("done"))
	b.VUCOMISD(inf.AsX(), nearest.AsX())
	b.JCC(operand.LabelRef("done"))
	b.MOVLQSX(at(rowOfCol, col, int32Size, 0), costs)
	b.TESTQ(costs, costs)
	b.JS(operand.LabelRef("done"))

	// Close the column, and go on from the row that holds it.
	b.VMOVSD(closed.AsX(), at(slack, col, float64Size, 0))
	pointAtRow(costs, packed, stride)
	s.rebase(base, nearest, at(costs, col, float64Size, 0), at(price, col, float64Size, 0))
	b.JMP(operand.LabelRef("scan"))

	b.Label("done")
	b.Store(taken, b.ReturnIndex(0))
	finish()
}

// pointAtRow turns a row's number into the address of its costs, in the same register.
func pointAtRow(row, packed, stride reg.Register) {
	b.IMULQ(stride, row)
	b.LEAQ(at(packed, row, float64Size, 0), row)
}

// rebase sets base to distance − (cost − price), for a row that is reached through the column that it holds.
func (s isa) rebase(base, distance reg.VecVirtual, cost, price operand.Mem) {
	value := s.vector()
	prices := s.vector()
	b.VBROADCASTSD(cost, value)
	b.VBROADCASTSD(price, prices)
	b.VSUBPD(prices, value, value)
	b.VSUBPD(value, distance, base)
}

// relax lowers the slacks through one row and returns their minimum in every lane.
// A closed column's slack is NaN, which stays NaN and never is the minimum.
func (s isa) relax(costs, stride, price, slack reg.Register, base, inf reg.VecVirtual) reg.VecVirtual {
	nearest := s.copies(group/s.lanes, inf)
	s.eachGroup("relax", stride, func(col reg.Register, offset int) {
		distance := s.load(at(costs, col, float64Size, offset))
		b.VSUBPD(at(price, col, float64Size, offset), distance, distance)
		b.VADDPD(base, distance, distance)
		b.VMINPD(at(slack, col, float64Size, offset), distance, distance)
		b.VMOVUPD(distance, at(slack, col, float64Size, offset))
		keepLeast(distance, nearest[offset/s.lanes])
	})
	return s.leastOfAll(nearest)
}

// firstRanked returns the column of least rank among those whose slack is nearest.
func (s isa) firstRanked(stride, slack, rank reg.Register, nearest, inf reg.VecVirtual) reg.GPVirtual {
	first := s.copies(group/s.lanes, inf)
	s.eachGroup("find", stride, func(col reg.Register, offset int) {
		least := first[offset/s.lanes]
		if s == avx512 {
			mask := b.K()
			b.VCMPPD(equal, at(slack, col, float64Size, offset), nearest, mask)
			b.VMINPD(at(rank, col, float64Size, offset), least, mask, least)
			return
		}

		// AVX2 has no masked minimum. Setting every bit of the other columns' ranks makes them NaN, which is ignored.
		candidate := s.vector()
		b.VCMPPD(notEqual, at(slack, col, float64Size, offset), nearest, candidate)
		b.VORPD(at(rank, col, float64Size, offset), candidate, candidate)
		keepLeast(candidate, least)
	})

	// A rank keeps its column in the low 32 bits of its mantissa.
	col := b.GP64()
	b.VMOVD(s.leastOfAll(first).AsX(), col.As32())
	return col
}
