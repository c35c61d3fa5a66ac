// This file reads the masses of a transport problem, and says how far the amounts may be from them.
//
// Whole masses are allowed nothing, unless they are huge. Others are allowed a tolerance, which is a share
// of the larger sum. So an accepted claim is the optimum for masses that are each within the tolerance of those given.

package verify

import (
	"math"
	"math/big"
	"slices"
)

const (
	// massTolerance is that share. It grows by as much again for every linesPerTolerance rows and columns.
	massTolerance     = 0x1p-46
	linesPerTolerance = 1024
	// float32Tolerance is the share that may stay unmoved, besides, if a side's masses were rounded to float32.
	float32Tolerance = 0x1p-21
	// Whole masses are held to be exact if their sums are under exactSumLimit, and those of one side at most
	// exactMassLimit, so that a float holds every amount.
	exactSumLimit  = 0x1p61
	exactMassLimit = 0x1p53
)

// masses are those of a problem, with what a claim makes of them. Each array has the rows' entry and then the columns'.
type masses struct {
	of  [2][]float64
	sum [2]*big.Float
	// whole says that the amounts must be integers, and sum to the masses exactly.
	whole bool
	// tolerance is how far one row's or column's amounts may be from its mass. shortfall is how much of what must be
	// moved may stay, in all.
	tolerance, shortfall float64

	// load is the sum of each one's amounts, and room what that leaves of its mass, or 0 if that is within the
	// tolerance, or its side's within the shortfall.
	load, room [2][]float64
	// moved is the sum of all the amounts.
	moved *big.Float
	// unused is the mass that they leave on both sides, or 0 if that is no more than the shortfall.
	unused float64
}

// readMasses returns the masses that the rules give, or nil if they give none. It refutes those that make no sense.
func readMasses(rules *Rules, size [2]int) *masses {
	if len(rules.Mass[rowSide]) == 0 && len(rules.Mass[colSide]) == 0 {
		return nil
	}
	m := &masses{whole: true}
	for side, given := range rules.Mass {
		m.of[side] = expandMasses(given, size[side], side)
		m.sum[side] = exactSum(m.of[side])
	}
	for side, given := range rules.Mass {
		if len(given) == 0 && size[side] > 0 {
			m.sum[side] = m.sum[1-side]
			m.of[side] = slices.Repeat([]float64{rounded(m.sum[side]) / float64(size[side])}, size[side])
			m.whole = rounded(m.sum[side]) < exactMassLimit && exactSum(m.of[side]).Cmp(m.sum[side]) == 0
		}
	}
	m.setTolerances(rules.MovedMass)
	return m
}

func expandMasses(given []float64, size, side int) []float64 {
	for k, mass := range given {
		if mass < 0 || !isFinite(mass) {
			refute("`%s_mass` has %v at position %d, but must be a finite number, 0 or more", sideNames[side], mass, k)
		}
	}
	if len(given) == 1 {
		return slices.Repeat(given, size)
	}
	if len(given) != 0 && len(given) != size {
		refute("`%s_mass` has %d numbers, but needs one, or %d", sideNames[side], len(given), size)
	}
	return given
}

func exactSum(terms []float64) *big.Float {
	sum, term := exactly(0), exactly(0)
	for _, x := range terms {
		sum.Add(sum, term.SetFloat64(x))
	}
	return sum
}

func (m *masses) setTolerances(moved *float64) {
	// A mass counts for at most twice what can be moved, so that one which stands for no limit excuses nothing.
	movable := min(rounded(m.sum[rowSide]), rounded(m.sum[colSide]))
	if moved != nil {
		movable = min(movable, *moved)
		m.whole = m.whole && *moved == math.Floor(*moved)
	}
	scale := 0.0
	for _, side := range m.of {
		sum := 0.0
		for _, mass := range side {
			sum += min(mass, 2*movable)
			m.whole = m.whole && mass == math.Floor(mass)
		}
		scale = max(scale, sum)
	}
	isHuge := func(mass float64) bool { return mass > exactMassLimit }
	mayRoundAmounts := slices.ContainsFunc(m.of[rowSide], isHuge) && slices.ContainsFunc(m.of[colSide], isHuge)
	m.whole = m.whole && scale < exactSumLimit && !mayRoundAmounts
	if m.whole {
		return
	}

	lines := float64(len(m.of[rowSide]) + len(m.of[colSide]))
	m.tolerance = massTolerance * (1 + lines/linesPerTolerance) * scale
	m.shortfall = m.tolerance
	if wereFloat32(m.of[rowSide]) || wereFloat32(m.of[colSide]) {
		m.shortfall += float32Tolerance * scale
	}
}

// wereFloat32 reports whether all the masses are float32s, and some fraction among them needs 20 bits or more.
func wereFloat32(masses []float64) bool {
	const fewBits = 19
	isLongFraction := func(mass float64) bool {
		short, _ := new(big.Float).SetPrec(fewBits).SetFloat64(mass).Float64()
		return short != mass && mass != math.Floor(mass)
	}
	needsFloat64 := func(mass float64) bool { return float64(float32(mass)) != mass }
	return !slices.ContainsFunc(masses, needsFloat64) && slices.ContainsFunc(masses, isLongFraction)
}

// mustMoveAll reports whether a side is the one that is moved whole, when nothing else decides how much is moved. Both
// are if their sums are within the tolerance.
func (m *masses) mustMoveAll(side int) bool {
	return difference(m.sum[side], m.sum[1-side]) <= m.tolerance/2
}

// sumOfMarked adds up the masses of those of a side that are marked, or of those that are not.
func (m *masses) sumOfMarked(b block, side int) *big.Float {
	var inBlock []float64
	for k, mass := range m.of[side] {
		if b.has(side, k) {
			inBlock = append(inBlock, mass)
		}
	}
	return exactSum(inBlock)
}
