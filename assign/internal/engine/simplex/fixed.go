package simplex

// This file turns costs into the network's integers, and its potentials back.
//
// Whole costs are taken as they are. Others are multiplied by a power of two, which puts the largest dual near 2^60. So
// the integers hold seven more bits of it than a float64 does, however large or small the costs are.

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/number"
)

const (
	// dualBits is the size of the largest dual. A reduced cost is number.FarCost and two duals at most, which is
	// under 2^63.
	dualBits = 60
	// During a round a potential may stray by a few steps for each arc on its path. So a step counts as a dual of
	// stepHeadroom times its size, which leaves room for 512 of them.
	stepHeadroom = 64
	// The scale is kept while the largest dual is within driftBits under that, as a new one means converting every cost.
	driftBits = 1
)

// fixedPoint is the scale.
type fixedPoint[W number.Number] struct {
	whole bool
	// A cost is multiplied by 2^exponent, which is scale.
	exponent int
	scale    float64
}

func (f *fixedPoint[W]) reset(whole bool) { *f = fixedPoint[W]{whole: whole, scale: 1} }

// fit chooses the scale for duals of up to that magnitude in boxes of that step, and reports whether it has changed.
func (f *fixedPoint[W]) fit(largest, step float64) (changed bool) {
	if f.whole {
		return false
	}
	_, bits := math.Frexp(largest + stepHeadroom*step)
	ideal := min(dualBits-bits, number.MostExponent)
	if f.exponent <= ideal && f.exponent >= ideal-driftBits {
		return false
	}
	f.exponent = ideal
	f.scale = math.Ldexp(1, ideal)
	return true
}

// fromCost converts a cost, or a dual.
func (f *fixedPoint[W]) fromCost(cost W) int64 {
	if f.whole {
		return int64(cost)
	}
	return f.fromFloat(float64(cost))
}

func (f *fixedPoint[W]) fromFloat(x float64) int64 { return number.FixedPoint(x, f.scale) }

// toDual converts a potential.
func (f *fixedPoint[W]) toDual(potential int64) W {
	if f.whole {
		return W(potential)
	}
	return W(float64(potential) / f.scale)
}

// givenCost is a pair's cost as the problem has it, from the two forms that its arc holds.
func (f *fixedPoint[W]) givenCost(cost int64, given float64) W {
	if f.whole {
		return W(cost)
	}
	return W(given)
}
