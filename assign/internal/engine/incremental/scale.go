package incremental

// This file turns costs into the engine's integers.
//
// A pair of the last answer gets a bonus, which is taken off its cost. The bonus is too small to make a worse matching
// look better. So among the best matchings, the engine finds one that keeps the most of those pairs.
//
// Whole costs are multiplied by a power of two above the number of columns, and the bonus is 1. All the bonuses along a
// cycle then come to less than one unit of cost, and the answer is exact. Other costs are rounded down to a grid that
// is about one rounding of the usual duals, and the bonus is a few roundings, which also covers ties that rounding
// has hidden.

import (
	"math"
	"math/bits"

	"github.com/kmd-solver/kmd/assign/internal/number"
)

const (
	// dualBits is the most that the largest dual takes at a restart.
	dualBits = 58
	// tooFar bounds the duals and the length of a path. With number.FarCost, no sum of the three overflows.
	tooFar = 1 << 60
	// floatBonus is the bonus, in roundings of the usual terms of a reduced cost.
	floatBonus = 4
	// mantissaBits is the precision of a float64.
	mantissaBits = 53
	// growthBits leaves room on an exact scale for the columns to double.
	growthBits = 1
)

// scale is the grid of the integers.
type scale struct {
	// A cost is multiplied by 2^exponent, which is factor.
	exponent int
	factor   float64
	bonus    int64
	// usual is the usual magnitude of the terms of a reduced cost, as it was when the scale was chosen.
	usual float64
	// isExact says that the costs are whole, and none is rounded.
	isExact bool
}

// chooseScale fits a scale to that many columns, to duals of up to the largest magnitude, and to reduced costs whose
// terms have the usual magnitude.
func chooseScale(goal Goal, cols int, largest, usual float64) scale {
	_, largestBits := math.Frexp(largest)
	finest := min(dualBits-largestBits, number.MostExponent)
	s := scale{exponent: bits.Len(uint(cols+1)) + growthBits, bonus: 1, usual: usual}
	s.isExact = goal.Whole && s.exponent <= finest
	if !s.isExact {
		_, usualBits := math.Frexp(usual)
		s.exponent = min(mantissaBits-usualBits, finest)
		s.bonus = int64(floatBonus * number.Rounding * math.Ldexp(usual, s.exponent))
	}
	s.factor = math.Ldexp(1, s.exponent)
	return s
}

// suits reports whether the scale serves a goal, with that many columns.
func (s *scale) suits(goal Goal, cols int) bool {
	if s.isExact {
		return goal.Whole && float64(cols+1) < s.factor
	}
	return !goal.MustBeExact
}

// of converts a cost or a dual.
func (s *scale) of(cost float64) int64 { return number.FixedPoint(cost, s.factor) }

// ofArc is an arc's cost, less any bonus.
func (s *scale) ofArc(a arc) int64 {
	return number.FixedPoint(a.cost, s.factor) - s.bonus*int64(number.Bit(a.wasUsed))
}

// ofExit rounds the exit up, so that duals which are brought down to the true one stay feasible.
func (s *scale) ofExit(exit float64) int64 { return -s.of(-exit) }

func (s *scale) toFloat(dual int64) float64 { return float64(dual) / s.factor }

// setDual stops the engine if the dual is out of range.
func (e *Engine) setDual(dual *int64, value int64) {
	if value <= -tooFar || value >= tooFar {
		e.started = false
		return
	}
	*dual = value
}

// recentre brings the columns' level back to 0 once it has drifted far. That changes no reduced cost.
func (e *Engine) recentre() {
	const farDrift = tooFar / 16
	drift := e.sides[colSide].level
	if number.Abs(drift) < farDrift {
		return
	}
	for k, change := range [2]int64{rowSide: drift, colSide: -drift} {
		s := &e.sides[k]
		e.setDual(&s.level, s.level+change)
		for slot := range s.dual {
			e.setDual(&s.dual[slot], s.dual[slot]+change)
			s.ceiling[slot] = min(s.ceiling[slot]+change, tooFar)
		}
	}
}
