package main

// This file emits kernel.Table.Bounds for the cityblock and Chebyshev distances. It takes the steps of that package's
// bounds_linear.go, with the same names.

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (s isa) cityblockBounds() {
	k := s.beginBounds("CityblockBounds")
	k.measure(absolutes)

	lowest := s.copies(parts, zeros)
	k.eachAxis("lowest", func(part int, side side) {
		low, high := side.faces()
		best := side.nearest(low, high)
		steep := s.absolute(side.slope)
		b.VCMPPD(greater, ones, steep, steep)
		b.VBLENDVPD(steep, side.uphillFace(low, high), best, best)

		// value = |best − coordinate| − slope × (best − middle)
		value := s.vector()
		fromMiddle := s.vector()
		b.VSUBPD(side.coordinate, best, value)
		b.VANDPD(magnitude, value, value)
		b.VSUBPD(side.middle, best, fromMiddle)
		b.VFNMADD231PD(side.slope, fromMiddle, value)
		b.VADDPD(value, lowest[part], lowest[part])
	})
	k.storeGreaterBound(lowest, k.linearRounding())
}

func (s isa) chebyshevBounds() {
	k := s.beginBounds("ChebyshevBounds")
	k.measure(greatest)

	rise := s.copies(parts, zeros)
	givenBack := s.copies(parts, zeros)
	steepness := s.copies(parts, zeros)
	k.eachAxis("lowest", func(part int, side side) {
		face := side.uphillFace(side.faces())
		fromMiddle := s.vector()
		b.VSUBPD(side.middle, face, fromMiddle)
		b.VFMADD231PD(side.slope, fromMiddle, rise[part])

		// shortfall = ±(face − coordinate) − toBox, with the sign of the slope.
		slope := s.absolute(side.slope)
		sign := s.vector()
		shortfall := s.vector()
		b.VXORPD(side.slope, slope, sign)
		b.VSUBPD(side.coordinate, face, shortfall)
		b.VXORPD(sign, shortfall, shortfall)
		b.VSUBPD(k.toBox[part], shortfall, shortfall)

		// The slope counts as 0 where there is no shortfall.
		short := s.vector()
		b.VCMPPD(greater, zeros, shortfall, short)
		b.VANDPD(short, slope, slope)
		b.VFMADD231PD(slope, shortfall, givenBack[part])
		b.VADDPD(slope, steepness[part], steepness[part])
	})

	// lowest = toBox + givenBack / max(steepness, 1) − rise
	lowest := givenBack
	for part := range parts {
		b.VMAXPD(ones, steepness[part], steepness[part])
		b.VDIVPD(steepness[part], givenBack[part], lowest[part])
		b.VADDPD(k.toBox[part], lowest[part], lowest[part])
		b.VSUBPD(rise[part], lowest[part], lowest[part])
	}
	k.storeGreaterBound(lowest, k.linearRounding())
}

// measure sets toBox, and sets magnitudes to toBox plus the sum of (|slope| + 1) × width.
func (k boundKernel) measure(sum sum) {
	k.eachAxis("measure", func(part int, s side) {
		low, high := s.faces()
		sum.add(s.nearest(low, high), s.coordinate, k.vector(), k.toBox[part])

		width := k.vector()
		rate := k.absolute(s.slope)
		b.VSUBPD(low, high, width)
		b.VADDPD(ones, rate, rate)
		b.VFMADD231PD(rate, width, k.magnitudes[part])
	})
	for part := range parts {
		b.VADDPD(k.toBox[part], k.magnitudes[part], k.magnitudes[part])
	}
}

// uphillFace returns the face at which the plane is higher. The blend looks only at the slope's sign.
func (s side) uphillFace(low, high reg.VecVirtual) reg.VecVirtual {
	face := s.vector()
	b.VBLENDVPD(s.load(s.slope), low, high, face)
	return face
}

// linearRounding returns (dimensions + 4) × 2^−52 in every lane.
func (k boundKernel) linearRounding() reg.VecVirtual {
	count := b.GP64()
	rounding := k.vector()
	b.LEAQ(operand.Mem{Base: k.dimensions, Disp: 4}, count)
	b.VCVTSI2SDQ(count, k.load(zeros).AsX(), rounding.AsX())
	b.VBROADCASTSD(rounding.AsX(), rounding)
	b.VMULPD(epsilons, rounding, rounding)
	return rounding
}
