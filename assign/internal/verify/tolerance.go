// This file says how much the check of the duals (duals.go) allows for rounding, and why that cannot excuse a wrong
// answer.
//
// Integer costs with integer duals are allowed nothing. Otherwise there are two allowances. Each pair's reduced cost
// may be negative by pairTolerance times the magnitude of its terms, which are its cost and its two duals. The
// duality gap may be gapTolerance times the sum of those terms over the claim's pairs. So an accepted claim is worse
// than the optimum by at most the gap's allowance, plus those of the optimum's pairs.
//
// No allowance is absolute, so tiny costs are held to as many digits as large ones. Nor can a claim buy more by
// inflating its duals, say by adding 10^30 to every row's and taking it from every column's. The duals count only up
// to a cap that the costs set: those that the claim pays, and the matrix's most negative one.
//
// The unmatched cost is one of those costs if it is paid or, with limits, if it is a reward. If it then dwarfs the
// pairs' costs, only the objective's leading digits are proven. Any other counts at most as far as unpaidRatio says.

package verify

import "math"

const (
	// rounding is the spacing of float64 at 1. One operation's relative error is at most half of it.
	rounding = 0x1p-52

	// pairTolerance is how negative one reduced cost may be, as a share of its terms.
	pairTolerance = 16 * rounding

	// sumRoundings is how many roundings of each of its terms a sum may be off by.
	sumRoundings = 64
	// gapTolerance is how large the duality gap may be, as a share of the terms of the claim's pairs.
	gapTolerance = sumRoundings * rounding

	// dualCapRatio is how many times the total magnitude of what the claim pays the duals may count for.
	dualCapRatio = 64

	// unpaidRatio is how many times the chosen costs' total magnitude an unmatched cost that is not paid may count
	// for. Stored results with limits have duals that are stated against such a cost, and rounded at its scale.
	unpaidRatio = 1 << 12

	// With masses, the pair with the largest terms may carry next to nothing, and still set the scale at which the
	// others were compared. So all the mass that is moved gets largestShare of that pair's allowance, which is one
	// rounding.
	largestShare = 1.0 / sumRoundings

	// maxIntegerAllowance bounds the gap's allowance if the objective is an integer. Such a claim is wrong by at
	// least 1 if it is wrong at all, so rounding must stay well under that.
	maxIntegerAllowance = 0.5
)

// chosenMagnitude is the total magnitude of the costs of the claim's pairs.
func (v *verifier) chosenMagnitude() (total float64) {
	for _, cost := range v.chosen {
		total += math.Abs(cost.rounded)
	}
	return total
}

// penaltyMagnitude is the magnitude of what the unmatched cost adds to the terms of the proof.
func (d *dualProof[N]) penaltyMagnitude() float64 {
	v := d.verifier
	unmatchedCost := math.Abs(v.rules.unmatchedCost())
	paid := unmatchedCost * v.unusedPlaces()
	if v.masses != nil {
		// A mass may be of any size, so the cost is that of one unit.
		paid = unmatchedCost * min(1, math.Ceil(v.unusedPlaces()))
	} else if v.limits.oneToOne {
		return paid
	}

	// Minima can leave a reward unpaid, and the duals of the pairs that they force must then outweigh it.
	isReward := v.rules.sign()*v.rules.unmatchedCost() < 0
	if paid > 0 || isReward {
		return paid + unmatchedCost
	}
	return min(unmatchedCost, unpaidRatio*v.chosenMagnitude())
}

// setDualCap sets the most that the duals count for, from what the claim pays.
func (d *dualProof[N]) setDualCap() {
	d.dualCap = dualCapRatio * (d.penaltyMagnitude() + d.verifier.chosenMagnitude())
}

// widerDualCap allows for a matrix with large negative costs, in which honest duals can be large although the chosen
// costs are small. A dual may be a sum along a path through every row and column, so the cap grows by the most
// negative cost for each. Finding that cost reads the whole matrix, so it is done only to save a claim from refusal.
func (d *dualProof[N]) widerDualCap() float64 {
	if d.exact {
		return d.dualCap
	}

	d.widerCapOnce.Do(func() {
		v := d.verifier
		d.widerCap = d.dualCap - v.costFloor()*float64(v.matrix.Rows+v.matrix.Cols)
	})
	return d.widerCap
}

// allowance is a tolerance times the magnitude of one pair's terms, of which the duals count only up to dualCap.
func (d *dualProof[N]) allowance(tolerance float64, row, col int, cost pairCost, dualCap float64) float64 {
	if d.exact {
		return 0
	}

	v := d.verifier
	duals := math.Abs(float64(d.duals[rowSide][row])) + math.Abs(float64(d.duals[colSide][col]))
	if v.unusedPlaces() > 0 {
		// Each of the two duals has been shifted by the unmatched cost, and so rounded at its scale.
		duals += 2 * math.Abs(v.rules.unmatchedCost())
	}
	return tolerance*math.Abs(cost.rounded) + tolerance*min(duals, dualCap)
}

// gapAllowance is how large rounding may make the duality gap. It refutes a claim about integers for which that is
// large enough to hide a worse matching.
func (d *dualProof[N]) gapAllowance(dualCap float64) float64 {
	if d.exact {
		return 0
	}

	v := d.verifier
	allowance := gapTolerance * d.penaltyMagnitude()
	largest := 0.0
	if v.masses != nil {
		allowance *= v.unusedPlaces() + rounded(v.masses.moved)
	}
	for k, pair := range v.claim.Pairs {
		ofPair := d.allowance(gapTolerance, pair[rowSide], pair[colSide], v.chosen[k], dualCap)
		allowance += ofPair * v.amount(k)
		largest = max(largest, ofPair)
	}
	if v.masses != nil {
		allowance += largestShare * largest * rounded(v.masses.moved)
	}

	if v.integerObjective() && allowance >= maxIntegerAllowance {
		refute("integer costs this large can be proved only by integer duals")
	}
	return allowance
}
