package main

// This file emits the kernels that copy a small matrix to float64, for the search in search.go.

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

// pack emits the copy of a matrix that is stored row by row, with its row and column reduction.
// It needs at least one row, and at least group columns.
func (s isa) pack(e element) {
	r := s.beginRow("Pack", e, "ceiling float64, rows int, packed *float64, stride int, least *float64)")
	ceiling := s.broadcast("ceiling")
	inf := s.load(infinity)
	rows := argument("rows")
	packed := argument("packed")
	stride := argument("stride")
	least := argument("least")
	// last is the column at which a row's last whole vector starts.
	last := b.GP64()
	b.LEAQ(operand.Mem{Base: r.n, Disp: -s.lanes}, last)

	loop("row", rows, 1, func(reg.GPVirtual) {
		// Fill the last group with +Inf. The copy then overwrites all of it but the padding.
		for offset := -group; offset < 0; offset += s.lanes {
			b.VMOVUPD(inf, at(packed, stride, float64Size, offset))
		}

		rowLeast := s.load(inf)
		loop("copy", r.n, s.lanes, func(col reg.GPVirtual) {
			// The last vector overlaps the one before it, so nothing past the row is read.
			b.CMPQ(col, last)
			b.CMOVQGT(last, col)
			cost := s.widen(e, at(r.row, col, e.size, 0))
			b.VMULPD(r.sign, cost, cost)
			b.VMINPD(ceiling, cost, cost)
			b.VMOVUPD(cost, at(packed, col, float64Size, 0))
			keepLeast(cost, rowLeast)
		})
		s.fold(b.VMINPD, rowLeast)

		// Lower each column's least cost to this row's, less the row's minimum.
		s.eachGroup("reduce", stride, func(col reg.Register, offset int) {
			reduced := s.load(at(packed, col, float64Size, offset))
			b.VSUBPD(rowLeast, reduced, reduced)
			b.VMINPD(at(least, col, float64Size, offset), reduced, reduced)
			b.VMOVUPD(reduced, at(least, col, float64Size, offset))
		})

		b.LEAQ(at(r.row, r.n, e.size, 0), r.row)
		b.LEAQ(at(packed, stride, float64Size, 0), packed)
	})
	finish()
}

// transpose emits the copy of a matrix that is stored column by column, with no reduction. The stored columns are
// its lines, of n cells each. It moves tiles of 4 × 4, so it needs that many lines and cells, and is for AVX2 alone.
func (s isa) transpose(e element) {
	r := s.beginRow("Turn", e, "ceiling float64, lines int, packed *float64, stride int)")
	ceiling := s.broadcast("ceiling")
	lines := argument("lines")
	packed := argument("packed")
	stride := argument("stride")
	lastLine := b.GP64()
	lastCell := b.GP64()
	b.LEAQ(operand.Mem{Base: lines, Disp: -s.lanes}, lastLine)
	b.LEAQ(operand.Mem{Base: r.n, Disp: -s.lanes}, lastCell)

	loop("cells", r.n, s.lanes, func(cell reg.GPVirtual) {
		// The last tile each way overlaps the one before it.
		b.CMPQ(cell, lastCell)
		b.CMOVQGT(lastCell, cell)
		loop("lines", lines, s.lanes, func(line reg.GPVirtual) {
			b.CMPQ(line, lastLine)
			b.CMOVQGT(lastLine, line)
			from := addressOf(r.row, line, r.n, cell, e.size)
			to := addressOf(packed, cell, stride, line, float64Size)
			r.transposeTile(from, to, stride, ceiling)
		})
	})
	finish()
}

// addressOf returns the address of element major × length + minor in an array of size-byte elements.
func addressOf(base, major, length, minor reg.Register, size int) reg.GPVirtual {
	address := b.GP64()
	b.MOVQ(major, address)
	b.IMULQ(length, address)
	b.ADDQ(minor, address)
	b.LEAQ(at(base, address, size, 0), address)
	return address
}

// The controls of VPERM2F128 that join the same half of two vectors.
const (
	lowerHalves = operand.U8(0x20)
	upperHalves = operand.U8(0x31)
)

// transposeTile copies one tile of 4 × 4 as min(sign × cost, ceiling), transposed. It advances from and to.
func (r rowKernel) transposeTile(from, to, stride reg.Register, ceiling reg.VecVirtual) {
	var tile, pairs [4]reg.VecVirtual
	for k := range tile {
		tile[k] = r.widen(r.element, operand.Mem{Base: from})
		pairs[k] = r.vector()
		b.VMULPD(r.sign, tile[k], tile[k])
		b.VMINPD(ceiling, tile[k], tile[k])
		b.LEAQ(at(from, r.n, r.element.size, 0), from)
	}

	// Interleave neighbouring lines: pairs[k] gets the even cells of two lines, and pairs[k+1] the odd ones.
	for k := 0; k < len(tile); k += 2 {
		b.VUNPCKLPD(tile[k+1], tile[k], pairs[k])
		b.VUNPCKHPD(tile[k+1], tile[k], pairs[k+1])
	}

	// Cells 0 and 1 of every line are now in the lower halves, and cells 2 and 3 in the upper ones.
	for k, control := range []operand.U8{lowerHalves, lowerHalves, upperHalves, upperHalves} {
		b.VPERM2F128(control, pairs[k%2+2], pairs[k%2], tile[k])
		b.VMOVUPD(tile[k], operand.Mem{Base: to})
		b.LEAQ(at(to, stride, float64Size, 0), to)
	}
}
