package answer

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/number"
)

// A price may be peakRatio times the chosen costs' total magnitude before its rounding shows in
// them, and the pairs may be mostSlack from tight. The verifier allows for more of both.
const peakRatio, mostSlack = 16, 24 * number.Rounding

// wholePeak is where float64 stops holding whole prices, and their sums with costs, exactly.
const wholePeak = 0x1p52

// Accurate reports whether the engine's prices stayed too small to swamp the costs that it chose.
// exits is the total magnitude of the exits that were taken.
func (a *Answer[W]) Accurate(whole bool, exits float64) bool {
	if whole {
		return !number.IsFloat[W]() || a.LargestPrice < wholePeak
	}
	return a.LargestPrice <= peakRatio*(a.CostMagnitude()+exits) && a.Tight()
}

// Tight reports whether the pairs are as near to their duals as a proof needs.
func (a *Answer[W]) Tight() bool { return a.RelativeSlack <= mostSlack }

// CostMagnitude is the total magnitude of the pairs' costs.
func (a *Answer[W]) CostMagnitude() (total float64) {
	for k := range a.Pairs {
		total += math.Abs(float64(a.Pairs[k].Cost))
	}
	return total
}

// Shifted is dual + by. One that cancels keeps the rounding of its old size, so it gives that much away.
func Shifted[W number.Number](dual, by W, whole bool) W {
	if !whole && number.Abs(dual+by) < number.Abs(by)/2 {
		return dual + by - W(number.Rounding*float64(number.Abs(dual)))
	}
	return dual + by
}
