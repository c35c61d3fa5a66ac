// This file checks a claim's total and objective against sums that are not rounded at all.

package verify

import (
	"math"
	"math/big"
)

// exactBits is the precision that keeps sums of floats exact. All of float64 lies between 2^-1074 and 2^1024, which
// is 2,098 bits, and the rest is room for carries.
const exactBits = 2200

// exactly converts a float to a number whose sums are not rounded.
func exactly(x float64) *big.Float {
	return new(big.Float).SetPrec(exactBits).SetFloat64(x)
}

// difference is a − b, rounded to a float.
func difference(a, b *big.Float) float64 {
	return rounded(new(big.Float).Sub(a, b))
}

func rounded(x *big.Float) float64 {
	nearest, _ := x.Float64()
	return nearest
}

// unusedPlaces is the number of places that the claim's pairs leave. A place is one of the pairs that a row or
// column may be in, so each pair uses two. With masses it is the mass that is left, unless that is within the
// tolerance.
func (v *verifier) unusedPlaces() float64 {
	if m := v.masses; m != nil {
		return m.unused
	}
	return float64(v.limits.places[rowSide] + v.limits.places[colSide] - 2*len(v.chosen))
}

// exactTotal returns the sum of the pairs' costs. It also returns the sum of one rounding error in each of them,
// which is 0 for integers.
func (v *verifier) exactTotal() (total *big.Float, roundingError float64) {
	total = exactly(0)
	term := exactly(0)
	amount := exactly(0)
	magnitude := 0.0
	for k, cost := range v.chosen {
		if v.integerCosts {
			term.SetInt64(cost.whole)
		} else {
			term.SetFloat64(cost.rounded)
			roundingError += rounding * math.Abs(cost.rounded)
		}
		if v.masses != nil {
			term.Mul(term, amount.SetFloat64(v.amount(k)))
			magnitude += math.Abs(rounded(term))
		}
		total.Add(total, term)
	}
	// A product of integers is rounded too, once it is past what a float holds, unless the claim gives its exact form.
	isExact := v.integerCosts && (magnitude <= 0x1p53 || v.claim.Exact != nil)
	if v.masses != nil && !isExact {
		roundingError = rounding*magnitude + math.SmallestNonzeroFloat64*float64(len(v.chosen))
	}
	return total, roundingError
}

// exactPenalty is what the unused places add to the objective.
func (v *verifier) exactPenalty() *big.Float {
	return new(big.Float).Mul(exactly(v.rules.unmatchedCost()), exactly(v.unusedPlaces()))
}

// checkTotals checks that the total is the sum of the pairs' costs, and that the objective adds the penalty to it.
func (v *verifier) checkTotals() {
	c := v.claim
	claimedTotal, claimedObjective := v.claimedTotals()

	total, roundingError := v.exactTotal()
	checkSum("total", claimedTotal, total, roundingError)

	unmatchedCost := v.rules.unmatchedCost()
	isPastFloats := v.masses != nil && math.Abs(c.Total)+math.Abs(unmatchedCost)*v.unusedPlaces() > 0x1p53
	if v.masses != nil && v.masses.unused > 0 {
		roundingError += math.Abs(unmatchedCost) * 4 * v.masses.shortfall / sumRoundings
	}
	if !v.integerCosts || unmatchedCost != math.Floor(unmatchedCost) || isPastFloats {
		roundingError += rounding * math.Abs(unmatchedCost) * v.unusedPlaces()
		if c.Exact == nil {
			roundingError += rounding * math.Abs(c.Total) // The penalty was added to the total in floats.
		}
	}
	objective := new(big.Float).Add(total, v.exactPenalty())
	checkSum("objective", claimedObjective, objective, roundingError)
}

func checkSum(name string, claimed, actual *big.Float, roundingError float64) {
	const printedDigits = 20 // enough for any int64
	agrees := math.Abs(difference(claimed, actual)) <= sumRoundings*roundingError
	if !agrees {
		refute("the %s is %s, but the pairs make it %s",
			name, claimed.Text('g', printedDigits), actual.Text('g', printedDigits))
	}
}

// claimedTotals returns the claim's total and objective. If it gives them as integers too, those are returned, once
// the floats have been checked against them.
func (v *verifier) claimedTotals() (total, objective *big.Float) {
	c := v.claim
	if math.IsNaN(c.Total + c.Objective) {
		refute("the total or the objective is not a number")
	}
	if c.Exact == nil {
		return exactly(c.Total), exactly(c.Objective)
	}

	if !v.integerCosts || !c.floatsAgreeWithExact() {
		refute("the total, the objective or the bound differs from its exact form")
	}
	total = exactly(0).SetInt64(c.Exact.Total)
	objective = exactly(0).SetInt64(c.Exact.Objective)
	objective.Add(objective, exactly(c.Exact.Fraction))
	return total, objective
}

// floatsAgreeWithExact reports whether the total, the objective and the bound are their exact forms, rounded.
func (c *Claim) floatsAgreeWithExact() bool {
	// The objective in floats is the sum of a rounded total and a rounded penalty. They may cancel, so its error is
	// measured against the total too.
	const objectiveTolerance = 4 * rounding
	objective := float64(c.Exact.Objective) + c.Exact.Fraction
	terms := math.Abs(c.Total) + math.Abs(objective)

	totalAgrees := c.Total == float64(c.Exact.Total)
	objectiveAgrees := math.Abs(c.Objective-objective) <= objectiveTolerance*terms
	boundAgrees := c.Status != Approximate || c.Bound == float64(c.Exact.Bound)
	return totalAgrees && objectiveAgrees && boundAgrees
}
