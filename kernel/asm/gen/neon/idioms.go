package neon

// This file implements isa.Idioms.

import (
	"slices"

	"github.com/kmd-solver/kmd/kernel/asm/gen/isa"
)

func (m *machine) Fold(x isa.Vector, combine isa.Operation) {
	swapped := m.NewVector()
	m.emit("VEXT $8, V%d.B16, V%d.B16, V%d.B16", x, x, swapped)
	combine(x, x, swapped)
}

func (m *machine) Transpose(square []isa.Vector) func(k int) isa.Vector {
	return func(k int) isa.Vector {
		column := m.NewVector()
		m.binary([]string{"VZIP1", "VZIP2"}[k], doubles, column, square[0], square[1])
		return column
	}
}

var minusZeros = isa.Constant{Name: "minusZeros", Bits: 1 << 63}

// FindMinima scans with QuickMin, which differs from Min only by taking −0 where +0 came first.
// So it scans again, with Min, only if a minimum is −0.
func (m *machine) FindMinima(least []isa.Vector, scan func(string, isa.Operation)) {
	scan("quick", m.QuickMin)

	anyMinusZero := m.Load(isa.Zeros)
	for _, x := range least {
		// The constant is loaded each time, because survey has no register to spare.
		mask := m.Load(minusZeros)
		m.binary("VCMEQ", doubles, mask, mask, x)
		m.Or(anyMinusZero, anyMinusZero, mask)
	}
	m.JumpIfNone(anyMinusZero, "found")

	inf := m.Load(isa.Infinity)
	for _, x := range least {
		m.move(x, inf)
	}
	scan("exact", m.Min)
	m.Label("found")
}

// NoteNaN takes the maximum that keeps a NaN. It is never negative, so a sum cannot meet both infinities.
func (m *machine) NoteNaN(poison, x, _ isa.Vector) { m.binary("VFMAX", doubles, poison, poison, x) }

// minusValue returns price − sign × cost. It takes one instruction fewer than the value, and compares as well.
func (m *machine) minusValue(cells isa.Cells, offset int, cost isa.Vector) isa.Vector {
	result := m.Load(cells.Price(offset))
	m.SubProduct(result, cost, cells.Sign)
	return result
}

// bitWeights has the bytes 1, 2, 4, ... 128.
var bitWeights = isa.Constant{Name: "bitWeights", Bits: 0x8040201008040201}

// AtMost builds its bits by arithmetic, as NEON has no instruction that gathers them from a mask.
func (m *machine) AtMost(cells isa.Cells, limit isa.Vector) isa.Integer {
	minusLimit := m.negated(limit)
	var masks []isa.Vector
	for offset, cost := range cells.Costs {
		mask := m.NewVector()
		m.binary("VFCMGE", doubles, mask, m.minusValue(cells, offset, cost), minusLimit)
		masks = append(masks, mask)
	}

	// Halve the masks' width three times, which leaves two vectors with a byte for each column.
	for _, arrangement := range []string{words, halves, allBytes} {
		var narrower []isa.Vector
		for pair := range slices.Chunk(masks, 2) {
			m.binary("VUZP1", arrangement, pair[0], pair[0], pair[1])
			narrower = append(narrower, pair[0])
		}
		masks = narrower
	}

	// Keep each byte's own bit. Three rounds of adding neighbours then turn every eight bytes into one.
	bits := masks[0]
	weights := m.Load(bitWeights)
	m.And(bits, bits, weights)
	m.And(masks[1], masks[1], weights)
	m.binary("VADDP", allBytes, bits, bits, masks[1])
	m.binary("VADDP", allBytes, bits, bits, bits)
	m.binary("VADDP", allBytes, bits, bits, bits)
	return m.Low32(bits)
}

// AnyUnder compares only the least value. It finds minus that, by the maximum that keeps a NaN.
func (m *machine) AnyUnder(cells isa.Cells, limit isa.Vector) isa.Integer {
	var maxima []isa.Vector
	for offset, cost := range cells.Costs {
		minusValue := m.minusValue(cells, offset, cost)
		if len(maxima) < chains {
			maxima = append(maxima, minusValue)
			continue
		}
		most := maxima[offset/lanes%chains]
		m.binary("VFMAX", doubles, most, most, minusValue)
	}
	most := maxima[0]
	for _, other := range maxima[1:] {
		m.binary("VFMAX", doubles, most, most, other)
	}

	mask := m.NewVector()
	m.binary("VFCMGE", doubles, mask, m.negated(limit), most)
	m.emit("VNOT V%d.B16, V%d.B16", mask, mask)
	return m.anySet(mask)
}

func (m *machine) JumpIfAny(bits isa.Integer, label string) {
	m.emit("CBNZW R%d, %s", bits, target(label))
}

// Counter adds 1 by subtracting a lane of set bits, which is −1.
func (m *machine) Counter() func(count, x isa.Vector, y isa.Memory) {
	return func(count, x isa.Vector, y isa.Memory) {
		mask := m.Load(y)
		m.Greater(mask, mask, x)
		m.binary("VSUB", doubles, count, count, mask)
	}
}

// MinWhereEqual sets every bit of the other lanes, which makes them a NaN that the minimum ignores.
func (m *machine) MinWhereEqual(least isa.Vector, candidate isa.Memory, x isa.Vector, y isa.Memory) {
	masked := m.NewVector()
	m.binary("VFCMEQ", doubles, masked, x, y)
	m.binary("VORN", allBytes, masked, m.Load(candidate), masked)
	m.QuickMin(least, masked, least)
}
