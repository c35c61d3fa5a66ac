package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// group is the multiple to which the rows of a packed matrix are padded.
const group = 8

// eachGroup emits visit for every vector of a padded row, with its offset in the group.
func (s isa) eachGroup(label string, stride reg.Register, visit func(col reg.Register, offset int)) {
	loop(label, stride, group, func(col reg.GPVirtual) {
		for offset := 0; offset < group; offset += s.lanes {
			visit(col, offset)
		}
	})
}

// pack needs at least one row, and group columns.
func (s isa) pack(e element) {
	r := s.beginRow("Pack", e, "ceiling float64, rows int, packed *float64, stride int, least *float64)")
	ceiling, inf := s.broadcast("ceiling"), s.from(infinity)
	rows, packed, stride, least := argument("rows"), argument("packed"), argument("stride"), argument("least")
	last := b.GP64()
	b.LEAQ(operand.Mem{Base: r.n, Disp: -s.lanes}, last)
	loop("row", rows, 1, func(reg.GPVirtual) {
		for offset := -group; offset < 0; offset += s.lanes {
			b.VMOVUPD(inf, at(packed, stride, 8, offset))
		}
		rowLeast := s.from(inf)
		loop("copy", r.n, s.lanes, func(col reg.GPVirtual) {
			// The last vector overlaps the one before it, so nothing past the row is read.
			b.CMPQ(col, last)
			b.CMOVQGT(last, col)
			cost := s.widen(e, at(r.row, col, e.size, 0))
			b.VMULPD(r.sign, cost, cost)
			b.VMINPD(ceiling, cost, cost)
			b.VMOVUPD(cost, at(packed, col, 8, 0))
			keepLeast(cost, rowLeast)
		})
		s.spread(b.VMINPD, rowLeast)
		s.eachGroup("reduce", stride, func(col reg.Register, offset int) {
			reduced := s.from(at(packed, col, 8, offset))
			b.VSUBPD(rowLeast, reduced, reduced)
			b.VMINPD(at(least, col, 8, offset), reduced, reduced)
			b.VMOVUPD(reduced, at(least, col, 8, offset))
		})
		b.LEAQ(at(r.row, r.n, e.size, 0), r.row)
		b.LEAQ(at(packed, stride, 8, 0), packed)
	})
	finish()
}

// turn is pack for a matrix whose lines become columns, with no reduction. It moves tiles of 4 × 4,
// so it needs that many lines and cells, and is written for AVX2 alone.
func (s isa) turn(e element) {
	r := s.beginRow("Turn", e, "ceiling float64, lines int, packed *float64, stride int)")
	ceiling, lines, packed, stride := s.broadcast("ceiling"), argument("lines"), argument("packed"), argument("stride")
	lastLine, lastCell := b.GP64(), b.GP64()
	b.LEAQ(operand.Mem{Base: lines, Disp: -s.lanes}, lastLine)
	b.LEAQ(operand.Mem{Base: r.n, Disp: -s.lanes}, lastCell)
	corner := func(base, major, length, minor reg.Register, size int) reg.GPVirtual {
		address := b.GP64()
		b.MOVQ(major, address)
		b.IMULQ(length, address)
		b.ADDQ(minor, address)
		b.LEAQ(at(base, address, size, 0), address)
		return address
	}
	loop("cells", r.n, s.lanes, func(cell reg.GPVirtual) {
		// The last tile each way overlaps the one before it.
		b.CMPQ(cell, lastCell)
		b.CMOVQGT(lastCell, cell)
		loop("lines", lines, s.lanes, func(line reg.GPVirtual) {
			b.CMPQ(line, lastLine)
			b.CMOVQGT(lastLine, line)
			from, to := corner(r.row, line, r.n, cell, e.size), corner(packed, cell, stride, line, 8)
			var tile, halves [4]reg.VecVirtual
			for k := range tile {
				tile[k], halves[k] = s.widen(e, operand.Mem{Base: from}), s.vector()
				b.VMULPD(r.sign, tile[k], tile[k])
				b.VMINPD(ceiling, tile[k], tile[k])
				b.LEAQ(at(from, r.n, e.size, 0), from)
			}
			for k := 0; k < 4; k += 2 {
				b.VUNPCKLPD(tile[k+1], tile[k], halves[k])
				b.VUNPCKHPD(tile[k+1], tile[k], halves[k+1])
			}
			for k, v := range tile {
				b.VPERM2F128(operand.U8(0x20+0x11*(k/2)), halves[k%2+2], halves[k%2], v)
				b.VMOVUPD(v, operand.Mem{Base: to})
				b.LEAQ(at(to, stride, 8, 0), to)
			}
		})
	})
	finish()
}

// search runs a whole shortest-path search, as a call for each row would show at these sizes.
func (s isa) search() {
	begin("Search"+s.name,
		"func(packed *float64, stride int, price, slack, rank *float64, rowOfCol *int32, steps *float64, row, limit int) int")
	packed, stride, price := argument("packed"), argument("stride"), argument("price")
	slack, rank, rowOfCol := argument("slack"), argument("rank"), argument("rowOfCol")
	step, costs, limit := argument("steps"), argument("row"), argument("limit")
	inf, base, closed, taken := s.from(infinity), s.from(zeros), s.from(notANumber), zeroed()
	s.eachGroup("open", stride, func(col reg.Register, offset int) {
		b.VMOVUPD(inf, at(slack, col, 8, offset))
	})
	b.IMULQ(stride, costs)
	b.LEAQ(at(packed, costs, 8, 0), costs)

	b.Label("scan")
	nearest := s.relax(costs, stride, price, slack, base, inf)
	col := s.firstRanked(stride, slack, rank, nearest, inf)
	b.MOVQ(col, operand.Mem{Base: step})
	b.VMOVSD(nearest.AsX(), operand.Mem{Base: step, Disp: 8})
	b.VMOVSD(base.AsX(), operand.Mem{Base: step, Disp: 16})
	b.ADDQ(operand.U8(24), step)
	b.INCQ(taken)
	b.CMPQ(taken, limit)
	b.JGE(operand.LabelRef("done"))
	b.VUCOMISD(inf.AsX(), nearest.AsX())
	b.JCC(operand.LabelRef("done"))
	b.MOVLQSX(at(rowOfCol, col, 4, 0), costs)
	b.TESTQ(costs, costs)
	b.JS(operand.LabelRef("done"))
	b.VMOVSD(closed.AsX(), at(slack, col, 8, 0))
	b.IMULQ(stride, costs)
	b.LEAQ(at(packed, costs, 8, 0), costs)
	held, heldPrice := s.vector(), s.vector()
	b.VBROADCASTSD(at(costs, col, 8, 0), held)
	b.VBROADCASTSD(at(price, col, 8, 0), heldPrice)
	b.VSUBPD(heldPrice, held, held)
	b.VSUBPD(held, nearest, base)
	b.JMP(operand.LabelRef("scan"))

	b.Label("done")
	b.Store(taken, b.ReturnIndex(0))
	finish()
}

// relax lowers the slacks through one row and returns their minimum in every lane.
// A closed column's slack is NaN, which stays NaN and never is the minimum.
func (s isa) relax(costs, stride, price, slack reg.Register, base, inf reg.VecVirtual) reg.VecVirtual {
	nearest := s.several(group/s.lanes, inf)
	s.eachGroup("relax", stride, func(col reg.Register, offset int) {
		reach := s.from(at(costs, col, 8, offset))
		b.VSUBPD(at(price, col, 8, offset), reach, reach)
		b.VADDPD(base, reach, reach)
		b.VMINPD(at(slack, col, 8, offset), reach, reach)
		b.VMOVUPD(reach, at(slack, col, 8, offset))
		keepLeast(reach, nearest[offset/s.lanes])
	})
	return s.leastOfAll(nearest)
}

// firstRanked returns the column of least rank among those whose slack is nearest.
func (s isa) firstRanked(stride, slack, rank reg.Register, nearest, inf reg.VecVirtual) reg.GPVirtual {
	first := s.several(group/s.lanes, inf)
	s.eachGroup("find", stride, func(col reg.Register, offset int) {
		least := first[offset/s.lanes]
		if s.wide() {
			mask := b.K()
			b.VCMPPD(equal, at(slack, col, 8, offset), nearest, mask)
			b.VMINPD(at(rank, col, 8, offset), least, mask, least)
			return
		}
		candidate := s.vector()
		b.VCMPPD(notEqual, at(slack, col, 8, offset), nearest, candidate)
		b.VORPD(at(rank, col, 8, offset), candidate, candidate)
		keepLeast(candidate, least)
	})
	// A rank keeps its column in the low 32 bits of its mantissa.
	col := b.GP64()
	b.VMOVD(s.leastOfAll(first).AsX(), col.As32())
	return col
}

func (s isa) leastOfAll(vectors []reg.VecVirtual) reg.VecVirtual {
	for _, v := range vectors[1:] {
		keepLeast(v, vectors[0])
	}
	s.spread(b.VMINPD, vectors[0])
	return vectors[0]
}
