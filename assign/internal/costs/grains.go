package costs

// This file turns masses into whole numbers of grains. Flows in grains are exact, so no rounding can make an engine
// cycle, or leave it short.

import (
	"math"
	"math/bits"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

const (
	// grainBits is the size of the larger sum in grains. It leaves a bit for rounding up, under the 2^61 that the
	// simplex can carry.
	grainBits = 60
	// wholeSumLimit is the sum from which integers have to be rounded to grains too.
	wholeSumLimit = 0x1p61
	// Up to wholeFloatLimit, a float64 holds every integer.
	wholeFloatLimit = 0x1p53
	// crumbRoundings is how many roundings of the sum count as crumbs, besides a grain for each row and column. The
	// verifier allows eight times as much.
	crumbRoundings = 8
	// float32Slack is the share of the sum that may be lost to float32. The verifier allows twice that.
	float32Slack = 0x1p-22
	// A mass looks rounded to float32 if it is one, and has at least float32Digits significant bits.
	float32Digits = 20
)

// chooseGrain takes the first of three grains that suits the masses.
func (w *Weights) chooseGrain(moved *float64) {
	largerSum := 0.0
	w.Unusable = 0
	largestAmount := math.Inf(1)
	for _, masses := range w.Given {
		sum := 0.0
		largest := 0.0
		for _, mass := range masses {
			sum += min(mass, w.usable)
			largest = max(largest, mass)
			w.Unusable += max(0, mass-w.usable)
			w.Whole = w.Whole && mass == math.Floor(mass)
		}
		largerSum = max(largerSum, sum)
		largestAmount = min(largestAmount, largest)
	}
	w.Whole = w.Whole && largerSum < wholeSumLimit && largestAmount <= wholeFloatLimit
	w.Crumbs = 0
	w.Slack = 0

	switch {
	case w.Whole:
		w.countGrains(1, moved)
		w.divideByCommonFactor()
	case moved == nil && w.areEqualShares():
		w.countEqualShares()
	default:
		_, exponent := math.Frexp(largerSum)
		w.countGrains(max(math.Ldexp(1, exponent-grainBits), math.SmallestNonzeroFloat64), moved)
		lines := len(w.Of[RowSide]) + len(w.Of[ColSide])
		w.Crumbs = int64(crumbRoundings*number.Rounding*(largerSum/w.Grain)) + int64(lines)
		w.Slack = w.Crumbs
		if w.lookLikeFloat32() {
			w.Slack += int64(float32Slack * (largerSum / w.Grain))
		}
		w.balance()
	}
}

// countGrains rounds each mass to the nearest number of grains.
func (w *Weights) countGrains(grain float64, moved *float64) {
	w.Grain = grain
	for side, masses := range w.Given {
		// The extra element keeps the slice of an empty side from being nil, which would mean that it has no masses.
		w.Of[side] = slab.Resize(w.Of[side], len(masses)+1)[:len(masses)]
		for k, mass := range masses {
			w.Of[side][k] = int64(math.Round(min(mass, w.usable) / grain))
		}
	}
	w.Moved = 0
	if moved != nil {
		w.Moved = int64(math.Round(min(*moved/grain, 2*wholeSumLimit)))
	}
}

// divideByCommonFactor makes the grain as large as it can be. If that leaves a side with one grain each, the problem is
// one with limits.
func (w *Weights) divideByCommonFactor() {
	factor := w.Moved
	for _, masses := range w.Of {
		for k := 0; k < len(masses) && factor != 1; k++ {
			factor = greatestCommonDivisor(factor, masses[k])
		}
	}
	if factor <= 1 {
		return
	}
	w.Grain = float64(factor)
	w.Moved /= factor
	for _, masses := range w.Of {
		for k := range masses {
			masses[k] /= factor
		}
	}
}

func greatestCommonDivisor(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// areEqualShares reports whether each side shares one sum equally, but for rounding, among those that have any mass.
func (w *Weights) areEqualShares() bool {
	for _, masses := range w.Given {
		if len(masses) == 0 {
			return false
		}
		share := slices.Max(masses)
		if slices.ContainsFunc(masses, func(mass float64) bool { return mass != 0 && mass != share }) {
			return false
		}
	}
	const smallestSum = 1e-250 // A grain of this is still a normal float.
	difference := math.Abs(w.Sum[RowSide] - w.Sum[ColSide])
	return w.Sum[RowSide] > smallestSum && difference <= crumbRoundings*number.Rounding*w.Sum[RowSide]
}

// countEqualShares gives shares such as a third their exact ratio, which no float has.
func (w *Weights) countEqualShares() {
	w.countGrains(1, nil)
	var sharers [2]int64
	for side, masses := range w.Given {
		for _, mass := range masses {
			sharers[side] += int64(number.Bit(mass > 0))
		}
	}
	factor := greatestCommonDivisor(sharers[RowSide], sharers[ColSide])
	w.Grain = w.Sum[RowSide] / float64(sharers[RowSide]/factor*sharers[ColSide])
	for side, masses := range w.Given {
		for k, mass := range masses {
			w.Of[side][k] = sharers[1-side] / factor * int64(number.Bit(mass > 0))
		}
	}
}

// lookLikeFloat32 reports whether the masses of either side seem to have been rounded to float32.
func (w *Weights) lookLikeFloat32() bool {
	const float64Digits = 53
	for _, masses := range w.Given {
		allFit := true
		someIsLong := false
		for _, mass := range masses {
			allFit = allFit && float64(float32(mass)) == mass
			digits := float64Digits - bits.TrailingZeros64(math.Float64bits(mass))
			someIsLong = someIsLong || digits >= float32Digits && mass != math.Floor(mass)
		}
		if allFit && someIsLong {
			return true
		}
	}
	return false
}

// balance makes the sums equal if they differ only by crumbs. It takes those from the largest mass.
func (w *Weights) balance() {
	excess := TotalMass(w.Of[RowSide]) - TotalMass(w.Of[ColSide])
	heavier := w.Of[RowSide]
	if excess < 0 {
		heavier = w.Of[ColSide]
		excess = -excess
	}
	if excess == 0 || excess > w.Crumbs {
		return
	}
	if largest := slices.Max(heavier); largest > excess {
		heavier[slices.Index(heavier, largest)] -= excess
	}
}
