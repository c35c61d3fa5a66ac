// This file checks that a claim's duals prove it optimal, by weak duality.
//
// Every row and column has a dual. A pair's reduced cost is its cost, less its row's dual and its column's. Whatever
// the duals are, any matching satisfies
//
//	total = Σ over its pairs of (reduced cost) + Σ over all rows and columns of (dual × degree),
//
// where a degree is a number of pairs. With masses each pair counts by its amount, in both sums. Now take a number
// for each side, its level, away from that side's duals. With an unmatched cost, the level is that cost, which also
// accounts for what the unused places pay. Without one, all the matchings that compete have as many pairs as the
// claim, and any level will do. In both cases
//
//	objective = Σ (reduced cost) + Σ (dual − level) × degree + a constant.
//
// So a rival matching can beat the claim in only three ways:
//
//  1. It adds a pair whose reduced cost is negative. feasibility.go checks that there is none to add.
//  2. It drops one of the claim's pairs whose reduced cost is positive.
//  3. It lowers a degree whose dual is above the level, as far as its minimum, or raises one whose dual is below the
//     level, as far as its maximum.
//
// The most that the last two could gain is the duality gap. It is 0 just if complementary slackness holds, and then
// no matching is better. tolerance.go says what is allowed for rounding. Everything here is stated for minimizing:
// to maximize, the costs and duals are negated.

package verify

import (
	"math"
	"sync"
)

// dualProof checks one claim's duals. N is int64 if the check is exact, and float64 otherwise.
type dualProof[N float64 | int64] struct {
	verifier *verifier
	// duals has the rows' and the columns', times the sign.
	duals [2][]N
	// exact says that the costs and the duals are all integers, so that there is no tolerance.
	exact bool

	// dualCap is the most that the duals count for in a tolerance. widerCap replaces it before a claim is refused,
	// and is computed only then, once.
	dualCap      float64
	widerCap     float64
	widerCapOnce sync.Once

	// screenDuals are the duals along a line of a dense matrix, as the vector kernel is to take them.
	screenDuals []float64
}

// checkDuals checks the claim's duals: exactly, if they and the problem's costs are all integers.
func (v *verifier) checkDuals() {
	c := v.claim
	if len(c.RowDuals) != v.matrix.Rows || len(c.ColDuals) != v.matrix.Cols {
		refute("the result has %d row duals and %d column duals for a %d x %d matrix, so no proof: solve with `duals`",
			len(c.RowDuals), len(c.ColDuals), v.matrix.Rows, v.matrix.Cols)
	}

	given := [2][]float64{c.RowDuals, c.ColDuals}
	exact := v.integerObjective()
	for side, duals := range given {
		for k, dual := range duals {
			if !isFinite(dual) {
				refute("the dual of %s %d is %v", sideNames[side], k, dual)
			}
			exact = exact && isWhole(dual)
		}
	}

	if exact {
		proof := dualProof[int64]{verifier: v, duals: v.signedIntegerDuals(given), exact: true}
		proof.check()
	} else {
		proof := dualProof[float64]{verifier: v, duals: v.signedFloatDuals(given)}
		proof.check()
	}
}

func (v *verifier) signedFloatDuals(given [2][]float64) (signed [2][]float64) {
	for side, duals := range given {
		signed[side] = make([]float64, len(duals))
		for k, dual := range duals {
			signed[side][k] = v.rules.sign() * dual
		}
	}
	return signed
}

// signedIntegerDuals takes the claim's exact duals if it has them, and checks that they round to the given ones.
func (v *verifier) signedIntegerDuals(given [2][]float64) (signed [2][]int64) {
	var exact [2][]int64
	if v.claim.Exact != nil {
		exact = [2][]int64{v.claim.Exact.RowDuals, v.claim.Exact.ColDuals}
	}
	hasExact := len(exact[rowSide]) > 0 || len(exact[colSide]) > 0
	if hasExact && (len(exact[rowSide]) != v.matrix.Rows || len(exact[colSide]) != v.matrix.Cols) {
		refute("the exact duals are not one for each row and column")
	}

	for side, duals := range given {
		signed[side] = make([]int64, len(duals))
		for k, rounded := range duals {
			dual := int64(rounded)
			if hasExact {
				dual = exact[side][k]
			}
			if float64(dual) != rounded {
				refute("the dual of %s %d differs from its exact form", sideNames[side], k)
			}
			signed[side][k] = int64(v.rules.sign()) * dual
		}
	}
	return signed
}

// check checks that the duals are feasible, and that they leave no gap.
func (d *dualProof[N]) check() {
	d.setDualCap()
	d.checkFeasibility()

	gap := d.dualityGap()
	if d.verifier.claim.Status == Approximate {
		gap -= d.admittedGap()
	}
	proven := gap <= d.gapAllowance(d.dualCap) || gap <= d.gapAllowance(d.widerDualCap())
	if !proven {
		refute("the duals do not prove the result: they leave a gap of %v", gap)
	}
}

// maxExactReducedCost is the magnitude up to which a reduced cost is computed in int64. A larger one might overflow
// there, and its value in floats, which is off by a few thousand at most, already has the right sign.
const maxExactReducedCost = 0x1p60

// reducedCost is sign × cost, less the row's dual and the column's. In an exact check its sign is never wrong, and
// it is 0 only if it truly is.
func (d *dualProof[N]) reducedCost(row, col int, cost pairCost) float64 {
	sign := d.verifier.rules.sign()
	duals := d.duals[rowSide][row] + d.duals[colSide][col]
	rounded := sign*cost.rounded - float64(duals)
	if !d.exact || math.Abs(rounded) > maxExactReducedCost {
		return rounded
	}
	return float64(int64(sign)*cost.whole - int64(duals))
}

// dualityGap is the most that any matching could gain over the claim, given that the duals are feasible. No term of
// it is negative, so one violation cannot hide another.
func (d *dualProof[N]) dualityGap() float64 {
	v := d.verifier
	gap := d.degreeSlack(rowSide) + d.degreeSlack(colSide)
	for k, pair := range v.claim.Pairs {
		gap += v.amount(k) * max(0, d.reducedCost(pair[rowSide], pair[colSide], v.chosen[k]))
	}
	return gap
}

// degreeSlack is the most that a matching could gain by giving one side's rows or columns other degrees.
func (d *dualProof[N]) degreeSlack(side int) (slack float64) {
	v := d.verifier
	level, degreesMayChange := d.level(side)
	if !degreesMayChange {
		return 0
	}

	for k, dual := range d.duals[side] {
		aboveLevel := float64(dual - level)
		mayFall, mayRise := v.leeway(side, k)
		if aboveLevel > 0 {
			slack += aboveLevel * mayFall
		} else {
			slack -= aboveLevel * mayRise
		}
	}
	return slack
}

// leeway is how far a row's or column's degree may fall, and how far it may rise.
func (v *verifier) leeway(side, k int) (fall, rise float64) {
	if m := v.masses; m != nil {
		return m.load[side][k], m.room[side][k]
	}
	degree := v.degree[side][k]
	return float64(degree - v.limits.min[side][k]), float64(v.limits.max[side][k] - degree)
}

// level returns the number that a side's duals are measured from. It reports false if the number of pairs is fixed
// and the side is full, because every matching then gives that side the same degrees.
func (d *dualProof[N]) level(side int) (level N, degreesMayChange bool) {
	v := d.verifier
	if v.rules.UnmatchedCost != nil {
		return N(v.rules.sign() * v.rules.unmatchedCost()), true
	}

	// Every level gives a true bound, so this choice can at worst refuse a good claim. The least dual among those
	// with room leaves no slack if any level does.
	for k, dual := range d.duals[side] {
		_, room := v.leeway(side, k)
		if room > 0 && (!degreesMayChange || dual < level) {
			level = dual
			degreesMayChange = true
		}
	}

	// An approximate claim's bound is the sum of its duals, which rests on a level that none of them is above.
	if v.claim.Status == Approximate {
		for _, dual := range d.duals[side] {
			level = max(level, dual)
		}
	}
	return level, degreesMayChange
}

// admittedGap is how far an approximate claim says that its total may be from the optimum. It allows one rounding for
// each pair, as the duality gap is summed in floats.
func (d *dualProof[N]) admittedGap() float64 {
	v := d.verifier
	gap := v.claim.Total - v.claim.Bound
	if v.claim.Exact != nil {
		gap = float64(v.claim.Exact.Total - v.claim.Exact.Bound)
	}
	return v.rules.sign() * gap * (1 + float64(len(v.chosen))*rounding)
}
