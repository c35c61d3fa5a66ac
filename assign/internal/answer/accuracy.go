// This file judges whether floating-point rounding may have spoilt an answer.

package answer

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

const (
	// maxPriceRatio is how many times the chosen costs' total magnitude a price may be. A larger price
	// rounds away the low digits of the costs that it is added to. The verifier allows 64.
	maxPriceRatio = 16

	// maxRelativeSlack is how far the pairs' reduced costs may be from 0, as a share of their terms.
	// The verifier allows 64 roundings.
	maxRelativeSlack = 24 * number.Rounding

	// maxWholePrice bounds the prices of integer costs. float64 holds every integer up to 2^53, so a
	// price under 2^52 is exact, and so is its sum with a cost of no greater magnitude.
	maxWholePrice = 0x1p52
)

// Accurate reports whether the engine's prices stayed too small for their rounding to affect the pairs
// that it chose. whole says that the costs are integers. exits is the total magnitude of what the rows
// paid to leave pairs unmade.
func (a *Answer[W]) Accurate(whole bool, exits float64) bool {
	if whole {
		return !number.IsFloat[W]() || a.LargestPrice < maxWholePrice
	}
	return IsAccurate(a.LargestPrice, a.CostMagnitude()+exits, a.RelativeSlack)
}

// IsAccurate is Accurate for costs that are not whole. paid is the total magnitude of the costs and the exits.
func IsAccurate(largestPrice, paid, relativeSlack float64) bool {
	return largestPrice <= maxPriceRatio*paid && relativeSlack <= maxRelativeSlack
}

// MeasureSlack records how far the pairs' reduced costs are above 0, as a share of their terms. Each counts by its
// amount, as it does in the duality gap.
func (a *Answer[W]) MeasureSlack() {
	var slack, terms float64
	size := float64(a.Size()) // Shares of this keep the sums from overflowing.
	for k, pair := range a.Pairs {
		amount := float64(a.AmountOf(k)) / size
		dual := float64(a.Duals[costs.RowSide][pair.Row])
		price := float64(a.Duals[costs.ColSide][pair.Col])
		cost := float64(pair.Cost)
		slack += amount * max(0, cost-price-dual)
		terms += amount * (math.Abs(cost) + math.Abs(dual) + math.Abs(price))
	}
	if slack > 0 {
		a.RelativeSlack = slack / terms
	}
}

// Tight reports whether the pairs' reduced costs are as near to 0 as a proof needs.
func (a *Answer[W]) Tight() bool {
	return a.RelativeSlack <= maxRelativeSlack
}

// CostMagnitude is the total magnitude of the pairs' costs.
func (a *Answer[W]) CostMagnitude() (total float64) {
	for k := range a.Pairs {
		total += math.Abs(float64(a.Pairs[k].Cost))
	}
	return total
}

// Shifted returns dual + by. whole says that the costs are integers, whose sums are exact.
//
// If two floats nearly cancel, their small sum still carries the rounding error of the large dual, which
// the verifier would not excuse. So the sum is lowered by that error, which keeps the dual feasible.
func Shifted[W number.Number](dual, by W, whole bool) W {
	if !whole && number.Abs(dual+by) < number.Abs(by)/2 {
		return dual + by - W(number.Rounding*float64(number.Abs(dual)))
	}
	return dual + by
}
