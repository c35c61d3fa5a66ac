// This file checks what a result claims beyond the best total: its bottleneck, and its next best matchings.

package verify

import (
	"fmt"
	"math"
	"math/big"
)

// checkBottleneck checks that no matching of the claim's size has a better worst pair. The proof is a conflict in
// the problem that allows only the better pairs.
//
// It leaves the worse pairs forbidden. The duals must then prove the claim to be the best of the matchings that
// have the same bottleneck.
func (v *verifier) checkBottleneck() {
	c := v.claim
	if !v.rules.Bottleneck || len(c.Pairs) == 0 {
		if c.Worst != nil || c.NoBetter != nil {
			refute("the result has a worst pair, which only one with `bottleneck` and some pairs has")
		}
		return
	}

	worst := v.chosen[0]
	for _, cost := range v.chosen {
		if v.compare(cost, worst) > 0 {
			worst = cost
		}
	}
	floatDiffers := c.Worst == nil || *c.Worst != worst.rounded
	exactDiffers := c.Exact != nil && c.Exact.Worst != worst.whole
	if floatDiffers || exactDiffers {
		refute("the result does not give its worst pair's cost, %v", worst.rounded)
	}
	if c.NoBetter == nil || c.NoBetter.ShortBy < 1 {
		refute("the result does not show that no better worst pair exists, so has no proof: solve with `duals`")
	}

	v.bottleneck = &worst
	v.bottleneckForbidsTies = true
	v.checkConflict(c.NoBetter, new(len(c.Pairs)))
	v.bottleneckForbidsTies = false
}

// checkAlternatives checks that the alternatives are matchings with true totals, all different, and in order.
// It does not prove that no better one has been left out. It must be the last check, as it replaces v.claim.
func (v *verifier) checkAlternatives() {
	alternatives := v.claim.Alternatives
	if len(alternatives) == 0 {
		return
	}
	if len(alternatives) > max(0, v.rules.Best-1) {
		refute("the result has %d alternatives, which is more than `best` asks for", len(alternatives))
	}

	seen := map[string]bool{fmt.Sprint(v.claim.Pairs): true}
	previous, previousTolerance := v.signedObjective()
	for k := range alternatives {
		v.team.Check()
		v.claim = &alternatives[k]
		v.errorPrefix = fmt.Sprintf("alternative %d: ", k+1)
		v.checkPairs()
		v.checkPairCount()
		v.checkListedCosts()
		v.checkTotals()

		key := fmt.Sprint(v.claim.Pairs)
		objective, tolerance := v.signedObjective()
		improvement := difference(previous, objective)
		if seen[key] || improvement > previousTolerance+tolerance {
			refute("it is repeated, or better than the one before it")
		}

		seen[key] = true
		previous = objective
		previousTolerance = tolerance
	}
}

// signedObjective returns sign × the exact objective of the claim's pairs. It also returns how far rounding may
// have moved that objective when the solver put the alternatives in order.
func (v *verifier) signedObjective() (objective *big.Float, tolerance float64) {
	objective, roundingError := v.exactTotal()
	objective.Add(objective, v.exactPenalty())
	objective.Mul(objective, exactly(v.rules.sign()))

	if !v.integerObjective() {
		roundingError += rounding * math.Abs(v.rules.unmatchedCost()) * float64(v.unusedPlaces())
	}
	return objective, sumRoundings * roundingError
}
