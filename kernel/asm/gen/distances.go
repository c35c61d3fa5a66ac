package main

// This file emits the kernels behind kernel.Table.Distances.

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// panelPoints is the number of points in a panel, whose values of one coordinate lie side by side.
const panelPoints = 8

// sum is one of package metric's sums.
type sum struct {
	name string
	// add emits the step that takes coordinates x and y into total. It may overwrite scratch.
	add func(x, y, scratch, total reg.VecVirtual)
}

var (
	squares = sum{name: "Squares", add: func(x, y, scratch, total reg.VecVirtual) {
		b.VSUBPD(y, x, scratch)
		b.VFMADD231PD(scratch, scratch, total)
	}}
	absolutes = sum{name: "Absolutes", add: func(x, y, scratch, total reg.VecVirtual) {
		b.VSUBPD(y, x, scratch)
		b.VANDPD(magnitude, scratch, scratch)
		b.VADDPD(scratch, total, total)
	}}
	greatest = sum{name: "Greatest", add: func(x, y, scratch, total reg.VecVirtual) {
		b.VSUBPD(y, x, scratch)
		b.VANDPD(magnitude, scratch, scratch)
		b.VMAXPD(scratch, total, total)
	}}
	products = sum{name: "Products", add: func(x, y, _, total reg.VecVirtual) {
		b.VFMADD231PD(y, x, total)
	}}
)

// shape is how many points a kernel takes against how many panels in one step. All their totals stay in registers.
type shape struct {
	name           string
	points, panels int
}

var (
	lineShape = shape{name: "Line", points: 1, panels: 2}
	tileShape = shape{name: "Tile", points: 6, panels: 1}
)

// distances emits the kernel of one sum and one shape.
func (s isa) distances(sum sum, shape shape) {
	begin(sum.name+shape.name+s.name,
		"func(points *float64, dimensions int, panels *float64, count int, out *float64, stride int, root bool)")
	dimensions := argument("dimensions")
	count := argument("count")
	out := argument("out")
	stride := argument("stride")
	panelBytes := b.GP64()
	panel := argument("panels")
	b.IMUL3Q(operand.U8(float64Size*panelPoints), dimensions, panelBytes)

	vectorsPerPoint := shape.panels * panelPoints / s.lanes
	loop("panel", count, shape.panels, func(reg.GPVirtual) {
		totals := s.copies(shape.points*vectorsPerPoint, zeros)
		// The points are interleaved, so their values of one coordinate lie side by side.
		coordinates := argument("points")
		loop("coordinate", dimensions, 1, func(reg.GPVirtual) {
			others := s.loadCoordinate(panel, panelBytes, vectorsPerPoint)
			for point := range shape.points {
				x := s.vector()
				b.VBROADCASTSD(operand.Mem{Base: coordinates, Disp: float64Size * point}, x)
				for k, y := range others {
					sum.add(x, y, s.vector(), totals[point*vectorsPerPoint+k])
				}
			}
			b.ADDQ(operand.U8(float64Size*shape.points), coordinates)
			b.ADDQ(operand.U8(float64Size*panelPoints), panel)
		})
		// That loop has moved past only the first of the panels.
		for range shape.panels - 1 {
			b.ADDQ(panelBytes, panel)
		}

		s.storeTotals(totals, vectorsPerPoint, out, stride)
		b.ADDQ(operand.U32(float64Size*panelPoints*shape.panels), out)
	})
	finish()
}

// loadCoordinate loads that many vectors of one coordinate: from a panel, and then from the one after it.
func (s isa) loadCoordinate(panel, panelBytes reg.Register, vectors int) (loaded []reg.VecVirtual) {
	for k := range vectors {
		point := k * s.lanes
		from := operand.Mem{Base: panel, Disp: float64Size * (point % panelPoints)}
		if point >= panelPoints {
			from = from.Idx(panelBytes, 1)
		}
		loaded = append(loaded, s.load(from))
	}
	return loaded
}

// storeTotals stores each point's totals, stride apart. It takes their roots first if the parameter root is set.
func (s isa) storeTotals(totals []reg.VecVirtual, vectorsPerPoint int, out, stride reg.Register) {
	b.CMPB(slot("root"), operand.U8(0))
	b.JEQ(operand.LabelRef("store"))
	for _, total := range totals {
		b.VSQRTPD(total, total)
	}

	b.Label("store")
	into := b.GP64()
	b.MOVQ(out, into)
	for first := 0; first < len(totals); first += vectorsPerPoint {
		for k, total := range totals[first:][:vectorsPerPoint] {
			b.VMOVUPD(total, operand.Mem{Base: into, Disp: float64Size * s.lanes * k})
		}
		b.LEAQ(at(into, stride, float64Size, 0), into)
	}
}
