// This file is the verifier's own reading of what a pair costs, and of whether it is allowed.

package verify

import (
	"cmp"
	"math"

	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/shard"
)

// pairCost is a pair's cost in two forms, because float64 cannot hold every int64.
type pairCost struct {
	rounded float64
	// whole has a meaning only if the costs are integers.
	whole int64
}

// costOf converts a cost that the rules give.
func costOf(x float64) pairCost {
	return pairCost{rounded: x, whole: int64(x)}
}

// isFinite is false for either infinity, and for NaN.
func isFinite(x float64) bool {
	return math.Abs(x) <= math.MaxFloat64
}

// wholeLimit bounds the numbers that are treated as integers. The sum of two that are under it fits in an int64.
const wholeLimit = 0x1p62

func isWhole(x float64) bool {
	return x == math.Floor(x) && math.Abs(x) < wholeLimit
}

// readCosts finds out what form the costs have.
func (v *verifier) readCosts() error {
	v.integerCosts = v.matrix.IsInteger()
	if v.matrix.Points != nil {
		v.clouds = new(metric.Clouds)
		return v.clouds.Read(v.matrix.Points)
	}

	if v.missingCostApplies() {
		missing := *v.rules.MissingCost
		v.missing = new(costOf(missing))
		v.integerCosts = v.integerCosts && isWhole(missing)
	}
	return nil
}

// missingCostApplies reports whether the rules give a missing cost that some pair has, and that the threshold does
// not forbid. Any other is ignored, so that a fraction in it does not stop integers from being checked exactly.
func (v *verifier) missingCostApplies() bool {
	m := &v.matrix
	if v.rules.MissingCost == nil || !m.IsSparse() {
		return false
	}

	// Nothing is marked, so the unmarked rows and columns are all of them.
	everything := block{marks: [2][]bool{make([]bool, m.Rows), make([]bool, m.Cols)}}
	if v.countStored(everything, anyPair) == m.Rows*m.Cols {
		return false
	}

	sign := v.rules.sign()
	missing := *v.rules.MissingCost
	forbidden := v.rules.Threshold != nil && sign*missing > sign*(*v.rules.Threshold)
	return !forbidden
}

// integerObjective reports whether every matching's objective is an integer.
func (v *verifier) integerObjective() bool {
	return v.integerCosts && isWhole(v.rules.unmatchedCost())
}

// storedCost is the cost at a position among the matrix's values.
func (v *verifier) storedCost(at int) pairCost {
	return pairCost{rounded: v.matrix.Values.Float(at), whole: v.matrix.Values.Int(at)}
}

// lookUp returns a pair's cost, and whether the pair is allowed.
func (v *verifier) lookUp(row, col int) (cost pairCost, allowed bool) {
	at := v.matrix.Find(row, col)
	switch {
	case v.clouds != nil:
		cost.rounded = v.clouds.Cost(row, col)
	case at >= 0:
		cost = v.storedCost(at)
	case v.missing != nil:
		cost = *v.missing
	default:
		return cost, false
	}
	return cost, v.allowed(row, col, cost)
}

// compare is positive if a is the worse cost, negative if it is the better, and 0 if they are equal.
func (v *verifier) compare(a, b pairCost) int {
	order := cmp.Compare(a.rounded, b.rounded)
	if order == 0 && v.integerCosts {
		order = cmp.Compare(a.whole, b.whole)
	}
	return int(v.rules.sign()) * order
}

// allowed reports whether a pair of that cost may be used. If the cost is not valid at all, it ends the
// verification with a BadCost, and row and col serve only to say where.
func (v *verifier) allowed(row, col int, cost pairCost) bool {
	if !isFinite(cost.rounded) {
		unexpectedNaN := math.IsNaN(cost.rounded) && !v.rules.NaNForbids
		infinitelyGood := v.rules.sign()*cost.rounded < 0
		if unexpectedNaN || infinitelyGood {
			shard.Abort(&BadCost{Row: row, Col: col, Cost: cost.rounded})
		}
		return false
	}

	if v.rules.Threshold != nil && v.compare(cost, costOf(*v.rules.Threshold)) > 0 {
		return false
	}
	if v.bottleneck != nil {
		order := v.compare(cost, *v.bottleneck)
		return order < 0 || order == 0 && !v.bottleneckForbidsTies
	}
	return cost.rounded != 0 || !v.zeroForbids
}

// missingPairsAllowed reports whether the pairs that a sparse matrix does not store may be used.
func (v *verifier) missingPairsAllowed() bool {
	return v.missing != nil && v.allowed(0, 0, *v.missing)
}

// signedDistanceAllowed reports whether two points may be paired if sign × their distance is that.
func (v *verifier) signedDistanceAllowed(signed float64) bool {
	return v.allowed(0, 0, pairCost{rounded: v.rules.sign() * signed})
}

// costFloor returns a number that is at most 0, and at most sign × any cost.
func (v *verifier) costFloor() (floor float64) {
	sign := v.rules.sign()
	if v.missing != nil {
		floor = min(0, sign*v.missing.rounded)
	}

	v.matrix.Each(func(_, _, at int) bool {
		cost := sign * v.matrix.Values.Float(at)
		if cost < floor { // Unlike min, this passes over a NaN.
			floor = cost
		}
		return true
	})

	if v.clouds != nil {
		// The outermost box bounds all of a row's costs, so the walk need not enter it.
		takeBound := func(_ *box, least, _ float64) (enter bool) {
			floor = min(floor, least)
			return false
		}
		tree := v.newBoxTree(nil, nil)
		for row := range v.matrix.Rows {
			tree.walk(row, takeBound, nil)
		}
	}
	return floor
}
