package kernel

// This file bounds the two distances that are piecewise linear, cityblock and Chebyshev. They need no tangent, because
// the least of distance − plane in a box can be found directly. Each function rounds exactly as the assembly does.

import (
	"math"

	"github.com/kmd-solver/kmd/internal/metric"
)

// linearRounding returns the share of its terms' magnitudes by which a bound from the plane is lowered.
//
// Where prices slope exactly as the distance does, many values tie, so the share is no more than is safe. In d
// dimensions no term passes through more than 2d + 7 roundings of 2^−53 each, counting those of the bound, of a point's
// distance and of the plane's height. The share is 2d + 8 of them.
func linearRounding(dimensions int) float64 { return float64(dimensions+4) * 0x1p-52 }

// cityblockBound is Bounds for one box. Along each axis, distance − plane is convex and has one kink, at x. So it is
// least at the place nearest to x, unless the plane is steeper than the distance, and then at the uphill face.
func cityblockBound(x []float64, b box) float64 {
	toBox, magnitudes := measure(metric.Absolutes, x, b)

	var lowest float64
	for axis, coordinate := range x {
		side := b.side(axis)
		best := side.nearest(coordinate)
		if math.Abs(side.slope) > 1 {
			best = side.uphillFace()
		}
		lowest += math.FMA(-side.slope, best-side.middle, math.Abs(best-coordinate))
	}
	return b.greaterBound(toBox, lowest, magnitudes, linearRounding(len(x)))
}

// chebyshevBound is Bounds for one box.
//
// The plane is highest at the uphill corner, by rise. A point at the least distance, toBox, falls short of that corner
// along some axes, and so gives back slope × shortfall on each. Going further costs 1 for each unit of distance, and
// wins at most steepness, the sum of those axes' slopes. If that is at most 1, it never pays, and the bound is exact.
// Otherwise the same argument holds for the slopes divided by steepness, which give back less.
func chebyshevBound(x []float64, b box) float64 {
	toBox, magnitudes := measure(metric.Greatest, x, b)

	var rise, givenBack, steepness float64
	for axis, coordinate := range x {
		side := b.side(axis)
		face := side.uphillFace()
		rise = math.FMA(side.slope, face-side.middle, rise)

		toFace := face - coordinate
		if math.Signbit(side.slope) {
			toFace = -toFace
		}
		shortfall := toFace - toBox
		if shortfall > 0 {
			givenBack = math.FMA(math.Abs(side.slope), shortfall, givenBack)
			steepness += math.Abs(side.slope)
		}
	}
	lowest := toBox + givenBack/max(steepness, 1) - rise
	return b.greaterBound(toBox, lowest, magnitudes, linearRounding(len(x)))
}

// measure returns the least distance from x to the box. It also returns a ceiling on the distance to any place in the
// box plus the plane's rise to that place, which are the terms that are rounded.
func measure(sum metric.Sum, x []float64, b box) (toBox, magnitudes float64) {
	for axis, coordinate := range x {
		side := b.side(axis)
		toBox = sum.Add(toBox, side.nearest(coordinate), coordinate)
		magnitudes = math.FMA(math.Abs(side.slope)+1, side.high()-side.low(), magnitudes)
	}
	return toBox, magnitudes + toBox
}
