package main

// This file emits kernel.Table.Bounds. It takes the steps of that package's bounds.go, with the same names.

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	// boxes is the length of each row of numbers that the kernel reads. It is kernel.Boxes.
	boxes = 8
	// parts is the number of AVX2 vectors in such a row.
	parts = 2
)

// The rows that the input starts with.
const (
	highestPriceRow = iota
	planeHeightRow
	firstAxisRow
)

// The rows of each axis.
const (
	middleRow = iota
	halfWidthRow
	slopeRow
	rowsPerAxis
)

// boundKernel is the registers that the kernels of all metrics have. Each slice has a vector for each part of a row.
type boundKernel struct {
	isa
	x, dimensions, table reg.GPVirtual

	// toBox is the distance from x to the box.
	toBox []reg.VecVirtual
	// magnitudes sums the terms that are rounded.
	magnitudes []reg.VecVirtual
}

// beginBounds opens a kernel.
func (s isa) beginBounds(name string) boundKernel {
	begin(name+s.name, "func(x *float64, dimensions int, boxes *float64, out *[8]float64)")
	return boundKernel{
		isa:        s,
		x:          argument("x"),
		dimensions: argument("dimensions"),
		table:      argument("boxes"),
		toBox:      s.copies(parts, zeros),
		magnitudes: s.copies(parts, zeros),
	}
}

// row addresses one part of a row, counting rows from base.
func (k boundKernel) row(base reg.Register, row, part int) operand.Mem {
	return operand.Mem{Base: base, Disp: float64Size * (boxes*row + k.lanes*part)}
}

// side is one axis of the boxes of one part.
type side struct {
	isa
	// coordinate is that of x.
	coordinate               reg.VecVirtual
	middle, halfWidth, slope operand.Mem
}

// eachAxis emits a loop over the axes, which visits each part.
func (k boundKernel) eachAxis(label string, visit func(part int, s side)) {
	rows := b.GP64()
	b.LEAQ(k.row(k.table, firstAxisRow, 0), rows)
	loop(label, k.dimensions, 1, func(axis reg.GPVirtual) {
		coordinate := k.vector()
		b.VBROADCASTSD(at(k.x, axis, float64Size, 0), coordinate)
		for part := range parts {
			visit(part, side{
				isa:        k.isa,
				coordinate: coordinate,
				middle:     k.row(rows, middleRow, part),
				halfWidth:  k.row(rows, halfWidthRow, part),
				slope:      k.row(rows, slopeRow, part),
			})
		}
		b.ADDQ(operand.U32(float64Size*rowsPerAxis*boxes), rows)
	})
}

// faces returns middle − halfWidth and middle + halfWidth.
func (s side) faces() (low, high reg.VecVirtual) {
	low = s.load(s.middle)
	high = s.vector()
	b.VADDPD(s.halfWidth, low, high)
	b.VSUBPD(s.halfWidth, low, low)
	return low, high
}

// nearest returns the place between the faces that is nearest to the coordinate.
func (s side) nearest(low, high reg.VecVirtual) reg.VecVirtual {
	place := s.vector()
	b.VMAXPD(s.coordinate, low, place)
	b.VMINPD(high, place, place)
	return place
}

// absolute returns a new register with the absolute values of a vector in memory.
func (s isa) absolute(mem operand.Mem) reg.VecVirtual {
	v := s.load(mem)
	b.VANDPD(magnitude, v, v)
	return v
}

// storeGreaterBound finishes the two bounds, stores the greater, and returns from the kernel.
func (k boundKernel) storeGreaterBound(lowest []reg.VecVirtual, rounding operand.Op) {
	out := argument("out")
	for part := range parts {
		// fromPlane = lowest − height − rounding × (magnitudes + |height|)
		fromPlane := lowest[part]
		height := k.row(k.table, planeHeightRow, part)
		b.VADDPD(k.absolute(height), k.magnitudes[part], k.magnitudes[part])
		b.VSUBPD(height, lowest[part], fromPlane)
		b.VFNMADD231PD(rounding, k.magnitudes[part], fromPlane)

		// The plain bound is toBox − the highest price.
		bound := k.toBox[part]
		b.VSUBPD(k.row(k.table, highestPriceRow, part), k.toBox[part], bound)
		keepMost(fromPlane, bound)
		b.VMOVUPD(bound, k.row(out, 0, part))
	}
	finish()
}

// tangentKernel is the registers of the kernel for the Euclidean distance or its square.
type tangentKernel struct {
	boundKernel
	// root is set for the Euclidean distance, and not for its square.
	root bool

	// toMiddle is the distance from x to the box's middle.
	toMiddle []reg.VecVirtual
	// drop is how far distance − plane can fall from the middle.
	drop []reg.VecVirtual
	// gradientScale turns the offset from x to the middle into the distance's gradient.
	gradientScale []reg.VecVirtual
}

func (s isa) tangentBounds(name string, root bool) {
	k := tangentKernel{boundKernel: s.beginBounds(name), root: root}
	k.toMiddle = s.copies(parts, zeros)
	k.drop = s.copies(parts, zeros)
	k.gradientScale = s.copies(parts, twos)

	k.sumSquares()
	if root {
		k.takeRoots()
	}
	k.sumDrops()

	lowest := k.toMiddle
	for part := range parts {
		b.VADDPD(k.drop[part], k.magnitudes[part], k.magnitudes[part])
		b.VADDPD(k.toMiddle[part], k.magnitudes[part], k.magnitudes[part])
		b.VSUBPD(k.drop[part], k.toMiddle[part], lowest[part])
	}
	k.storeGreaterBound(lowest, boundRounding)
}

// sumSquares sets toMiddle and toBox to the squared distances.
func (k tangentKernel) sumSquares() {
	k.eachAxis("near", func(part int, s side) {
		squares.add(s.nearest(s.faces()), s.coordinate, k.vector(), k.toBox[part])
		squares.add(k.load(s.middle), s.coordinate, k.vector(), k.toMiddle[part])
	})
}

// takeRoots makes the distances Euclidean, and turns gradientScale from 2 into 1 / toMiddle.
func (k tangentKernel) takeRoots() {
	for part := range parts {
		scale := k.gradientScale[part]
		b.VSQRTPD(k.toMiddle[part], k.toMiddle[part])
		b.VMULPD(halves, scale, scale)
		b.VDIVPD(k.toMiddle[part], scale, scale)
		b.VSQRTPD(k.toBox[part], k.toBox[part])
	}
}

// sumDrops adds each axis's share to drop and to magnitudes.
func (k tangentKernel) sumDrops() {
	k.eachAxis("tangent", func(part int, s side) {
		step := k.load(s.halfWidth)
		slope := k.load(s.slope)

		// descent = |gradientScale × (middle − coordinate) − slope|
		descent := k.load(s.middle)
		b.VSUBPD(s.coordinate, descent, descent)
		b.VFMSUB213PD(slope, k.gradientScale[part], descent)
		b.VANDPD(magnitude, descent, descent)
		b.VANDPD(magnitude, slope, slope)
		b.VFMADD231PD(step, slope, k.magnitudes[part])

		if !k.root {
			// A parabola is lowest after a step of descent / 2, which may be inside the box.
			toLowest := slope // The slope's register is free by now.
			b.VMULPD(halves, descent, toLowest)
			b.VMINPD(toLowest, step, step)
			b.VSUBPD(step, descent, descent)
		}
		b.VFMADD231PD(step, descent, k.drop[part])
	})
}
