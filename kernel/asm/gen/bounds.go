package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// boxes is the length of each row of numbers that bounds reads.
const boxes = 8

// bounds takes the steps of package kernel's bound, on two vectors of boxes side by side.
func (s isa) bounds(name string, root bool) {
	begin(name+s.name, "func(x *float64, dimensions int, boxes *float64, out *[8]float64)")
	x, dimensions, first, out := argument("x"), argument("dimensions"), argument("boxes"), argument("out")
	row := func(base reg.Register, k, part int) operand.Mem {
		return operand.Mem{Base: base, Disp: 8 * (boxes*k + s.lanes*part)}
	}
	eachAxis := func(label string, visit func(part int, apart reg.VecVirtual, half, slope operand.Mem)) {
		axis := b.GP64()
		b.LEAQ(row(first, 2, 0), axis)
		loop(label, dimensions, 1, func(d reg.GPVirtual) {
			for part := range 2 {
				own, apart := s.vector(), s.from(row(axis, 0, part))
				b.VBROADCASTSD(at(x, d, 8, 0), own)
				b.VSUBPD(own, apart, apart)
				visit(part, apart, row(axis, 1, part), row(axis, 2, part))
			}
			b.ADDQ(operand.U32(8*3*boxes), axis)
		})
	}
	least, cost, dip, size, steepness := s.several(2, zeros), s.several(2, zeros), s.several(2, zeros), s.several(2, zeros), s.several(2, twos)
	eachAxis("near", func(part int, apart reg.VecVirtual, half, _ operand.Mem) {
		b.VFMADD231PD(apart, apart, cost[part])
		b.VANDPD(magnitude, apart, apart)
		b.VSUBPD(half, apart, apart)
		b.VMAXPD(zeros, apart, apart)
		b.VFMADD231PD(apart, apart, least[part])
	})
	for part := 0; part < 2 && root; part++ {
		b.VSQRTPD(cost[part], cost[part])
		b.VMULPD(halves, steepness[part], steepness[part])
		b.VDIVPD(cost[part], steepness[part], steepness[part])
		b.VSQRTPD(least[part], least[part])
	}
	eachAxis("tangent", func(part int, tilt reg.VecVirtual, half, slope operand.Mem) {
		step, steep := s.from(half), s.from(slope)
		b.VFMSUB213PD(steep, steepness[part], tilt)
		b.VANDPD(magnitude, tilt, tilt)
		b.VANDPD(magnitude, steep, steep)
		b.VFMADD231PD(step, steep, size[part])
		if !root {
			b.VMULPD(halves, tilt, steep)
			b.VMINPD(steep, step, step)
			b.VSUBPD(step, tilt, tilt)
		}
		b.VFMADD231PD(step, tilt, dip[part])
	})
	for part := range 2 {
		height := s.from(row(first, 1, part))
		b.VADDPD(dip[part], size[part], size[part])
		b.VADDPD(cost[part], size[part], size[part])
		b.VSUBPD(height, cost[part], cost[part])
		b.VSUBPD(dip[part], cost[part], cost[part])
		b.VANDPD(magnitude, height, height)
		b.VADDPD(height, size[part], size[part])
		b.VFNMADD231PD(boundRounding, size[part], cost[part])
		b.VSUBPD(row(first, 0, part), least[part], least[part])
		keepMost(cost[part], least[part])
		b.VMOVUPD(least[part], row(out, 0, part))
	}
	finish()
}
