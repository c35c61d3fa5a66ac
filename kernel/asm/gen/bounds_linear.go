package main

// This file emits kernel.Table.Bounds for the cityblock and Chebyshev distances. It takes the steps of that package's
// bounds_linear.go, with the same names.

import "github.com/kmd-solver/kmd/kernel/asm/gen/isa"

func (g generator) cityblockBounds() {
	k := g.beginBounds("CityblockBounds")
	k.measure(absolutes)

	lowest := g.copies(g.parts(), isa.Zeros)
	k.eachAxis("lowest", func(part int, side side) {
		low, high := side.faces()
		best := side.nearest(low, high)
		steep := g.absolute(side.slope)
		g.Greater(steep, steep, isa.Ones)
		g.Select(best, steep, side.uphillFace(low, high), best)

		// value = |best − coordinate| − slope × (best − middle)
		value := g.NewVector()
		fromMiddle := g.NewVector()
		g.Sub(value, best, side.coordinate)
		g.Abs(value, value)
		g.Sub(fromMiddle, best, side.middle)
		g.SubProduct(value, fromMiddle, side.slope)
		g.Add(lowest[part], lowest[part], value)
	})
	k.storeGreaterBound(lowest, k.linearRounding())
}

func (g generator) chebyshevBounds() {
	k := g.beginBounds("ChebyshevBounds")
	k.measure(greatest)

	rise := g.copies(g.parts(), isa.Zeros)
	givenBack := g.copies(g.parts(), isa.Zeros)
	steepness := g.copies(g.parts(), isa.Zeros)
	k.eachAxis("lowest", func(part int, side side) {
		face := side.uphillFace(side.faces())
		fromMiddle := g.NewVector()
		g.Sub(fromMiddle, face, side.middle)
		g.AddProduct(rise[part], fromMiddle, side.slope)

		// shortfall = ±(face − coordinate) − toBox, with the sign of the slope.
		slope := g.absolute(side.slope)
		sign := g.NewVector()
		shortfall := g.NewVector()
		g.Xor(sign, slope, side.slope)
		g.Sub(shortfall, face, side.coordinate)
		g.Xor(shortfall, shortfall, sign)
		g.Sub(shortfall, shortfall, k.toBox[part])

		// The slope counts as 0 where there is no shortfall.
		short := g.NewVector()
		g.Greater(short, shortfall, isa.Zeros)
		g.And(slope, slope, short)
		g.AddProduct(givenBack[part], shortfall, slope)
		g.Add(steepness[part], steepness[part], slope)
	})

	// lowest = toBox + givenBack / max(steepness, 1) − rise
	lowest := givenBack
	for part := range k.parts() {
		g.QuickMax(steepness[part], steepness[part], isa.Ones)
		g.Div(lowest[part], givenBack[part], steepness[part])
		g.Add(lowest[part], lowest[part], k.toBox[part])
		g.Sub(lowest[part], lowest[part], rise[part])
	}
	k.storeGreaterBound(lowest, k.linearRounding())
}

// measure sets toBox, and sets magnitudes to toBox plus the sum of (|slope| + 1) × width.
func (k boundKernel) measure(sum sum) {
	k.eachAxis("measure", func(part int, s side) {
		low, high := s.faces()
		sum.add(k.generator, k.toBox[part], s.nearest(low, high), s.coordinate)

		width := k.NewVector()
		rate := k.absolute(s.slope)
		k.Sub(width, high, low)
		k.Add(rate, rate, isa.Ones)
		k.AddProduct(k.magnitudes[part], width, rate)
	})
	for part := range k.parts() {
		k.Add(k.magnitudes[part], k.magnitudes[part], k.toBox[part])
	}
}

// uphillFace returns the face at which the plane is higher.
func (s side) uphillFace(low, high isa.Vector) isa.Vector {
	face := s.NewVector()
	s.Select(face, s.Signs(s.slope), low, high)
	return face
}

// linearRounding returns (dimensions + 4) × 2^−52 in every lane.
func (k boundKernel) linearRounding() isa.Vector {
	rounding := k.NewVector()
	k.BroadcastInteger(rounding, k.plus(k.dimensions, 4))
	k.Mul(rounding, rounding, isa.Epsilons)
	return rounding
}
