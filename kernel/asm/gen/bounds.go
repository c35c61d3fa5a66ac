package main

// This file emits kernel.Table.Bounds. It takes the steps of that package's function bound, with the same names.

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

// boundKernel is the registers of the kernel. Each slice has a vector for each part of a row.
type boundKernel struct {
	isa
	// root is set for the Euclidean distance, and not for its square.
	root                 bool
	x, dimensions, table reg.GPVirtual

	// toBox and toMiddle are the distances from x to the box, and to its middle.
	toBox, toMiddle []reg.VecVirtual
	// drop is how far distance − plane can fall from the middle.
	drop []reg.VecVirtual
	// magnitudes sums the terms that are rounded.
	magnitudes []reg.VecVirtual
	// gradientScale turns the offset from x to the middle into the distance's gradient.
	gradientScale []reg.VecVirtual
}

func (s isa) bounds(name string, root bool) {
	begin(name+s.name, "func(x *float64, dimensions int, boxes *float64, out *[8]float64)")
	k := boundKernel{isa: s, root: root}
	k.x = argument("x")
	k.dimensions = argument("dimensions")
	k.table = argument("boxes")
	out := argument("out")
	k.toBox = s.copies(parts, zeros)
	k.toMiddle = s.copies(parts, zeros)
	k.drop = s.copies(parts, zeros)
	k.magnitudes = s.copies(parts, zeros)
	k.gradientScale = s.copies(parts, twos)

	k.sumSquares()
	if root {
		k.takeRoots()
	}
	k.sumDrops()
	k.storeGreaterBound(out)
	finish()
}

// row addresses one part of a row, counting rows from base.
func (k boundKernel) row(base reg.Register, row, part int) operand.Mem {
	return operand.Mem{Base: base, Disp: float64Size * (boxes*row + k.lanes*part)}
}

// axisVisitor emits the work on one axis of some boxes. offset is their middles minus x, and may be overwritten.
type axisVisitor func(part int, offset reg.VecVirtual, halfWidth, slope operand.Mem)

// eachAxis emits a loop over the axes, which visits each part.
func (k boundKernel) eachAxis(label string, visit axisVisitor) {
	rows := b.GP64()
	b.LEAQ(k.row(k.table, firstAxisRow, 0), rows)
	loop(label, k.dimensions, 1, func(axis reg.GPVirtual) {
		for part := range parts {
			coordinate := k.vector()
			offset := k.load(k.row(rows, middleRow, part))
			b.VBROADCASTSD(at(k.x, axis, float64Size, 0), coordinate)
			b.VSUBPD(coordinate, offset, offset)
			visit(part, offset, k.row(rows, halfWidthRow, part), k.row(rows, slopeRow, part))
		}
		b.ADDQ(operand.U32(float64Size*rowsPerAxis*boxes), rows)
	})
}

// sumSquares sets toMiddle and toBox to the squared distances.
func (k boundKernel) sumSquares() {
	k.eachAxis("near", func(part int, offset reg.VecVirtual, halfWidth, _ operand.Mem) {
		b.VFMADD231PD(offset, offset, k.toMiddle[part])

		// Along this axis, x is outside the box by max(|offset| − halfWidth, 0).
		outside := offset
		b.VANDPD(magnitude, offset, outside)
		b.VSUBPD(halfWidth, outside, outside)
		b.VMAXPD(zeros, outside, outside)
		b.VFMADD231PD(outside, outside, k.toBox[part])
	})
}

// takeRoots makes the distances Euclidean, and turns gradientScale from 2 into 1 / toMiddle.
func (k boundKernel) takeRoots() {
	for part := range parts {
		scale := k.gradientScale[part]
		b.VSQRTPD(k.toMiddle[part], k.toMiddle[part])
		b.VMULPD(halves, scale, scale)
		b.VDIVPD(k.toMiddle[part], scale, scale)
		b.VSQRTPD(k.toBox[part], k.toBox[part])
	}
}

// sumDrops adds each axis's share to drop and to magnitudes.
func (k boundKernel) sumDrops() {
	k.eachAxis("tangent", func(part int, offset reg.VecVirtual, halfWidth, slopes operand.Mem) {
		step := k.load(halfWidth)
		slope := k.load(slopes)

		// descent = |gradientScale × offset − slope|
		descent := offset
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

// storeGreaterBound finishes the tangent bound and the plain one, and stores the greater.
func (k boundKernel) storeGreaterBound(out reg.Register) {
	for part := range parts {
		// tangent = toMiddle − height − drop − boundRounding × magnitudes
		tangent := k.toMiddle[part]
		magnitudes := k.magnitudes[part]
		height := k.load(k.row(k.table, planeHeightRow, part))
		b.VADDPD(k.drop[part], magnitudes, magnitudes)
		b.VADDPD(k.toMiddle[part], magnitudes, magnitudes)
		b.VSUBPD(height, k.toMiddle[part], tangent)
		b.VSUBPD(k.drop[part], tangent, tangent)
		b.VANDPD(magnitude, height, height)
		b.VADDPD(height, magnitudes, magnitudes)
		b.VFNMADD231PD(boundRounding, magnitudes, tangent)

		// The plain bound is toBox − the highest price.
		bound := k.toBox[part]
		b.VSUBPD(k.row(k.table, highestPriceRow, part), k.toBox[part], bound)
		keepMost(tangent, bound)
		b.VMOVUPD(bound, k.row(out, 0, part))
	}
}
