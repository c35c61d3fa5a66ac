// This file checks that a claim's pairs are a matching that the problem allows, and that its lists agree with them.

package verify

// checkPairs checks that the pairs are allowed, distinct and within the limits. It records their costs and each
// row's and column's degree, which the later checks use.
func (v *verifier) checkPairs() {
	rows, cols := v.matrix.Rows, v.matrix.Cols
	v.chosen = v.chosen[:0]
	v.resetDegrees()

	for k, pair := range v.claim.Pairs {
		row, col := pair[rowSide], pair[colSide]
		if row < 0 || row >= rows || col < 0 || col >= cols {
			refute("pair [%d, %d] is outside the %d x %d matrix", row, col, rows, cols)
		}
		// Pairs in strictly increasing order are distinct.
		if k > 0 && !precedes(v.claim.Pairs[k-1], pair) {
			refute("pair [%d, %d] is repeated or out of order", row, col)
		}
		cost, allowed := v.lookUp(row, col)
		if !allowed {
			refute("pair [%d, %d] is forbidden", row, col)
		}

		v.chosen = append(v.chosen, cost)
		v.degree[rowSide][row]++
		v.degree[colSide][col]++
	}

	v.firstPair = make([]int, rows+1)
	for row, degree := range v.degree[rowSide] {
		v.firstPair[row+1] = v.firstPair[row] + degree
	}
	if v.masses != nil {
		v.checkAmounts()
		return
	}
	if len(v.claim.Amounts) > 0 {
		refute("the result has amounts, but the problem has no masses: give `row_mass` and `col_mass` as when solving")
	}
	v.checkDegrees()
}

// precedes orders pairs by row, and then by column.
func precedes(a, b [2]int) bool {
	if a[rowSide] != b[rowSide] {
		return a[rowSide] < b[rowSide]
	}
	return a[colSide] < b[colSide]
}

func (v *verifier) resetDegrees() {
	v.degree = [2][]int{make([]int, v.matrix.Rows), make([]int, v.matrix.Cols)}
}

// checkDegrees checks that every row's and column's number of pairs is within its limits.
func (v *verifier) checkDegrees() {
	for side, degrees := range v.degree {
		for k, degree := range degrees {
			minimum := v.limits.min[side][k]
			maximum := v.limits.max[side][k]
			if degree < minimum || degree > maximum {
				refute("%s %d is in %d pairs, but must be in %d to %d", sideNames[side], k, degree, minimum, maximum)
			}
		}
	}
}

// checkPairCount checks the number of pairs, if the problem fixes it.
func (v *verifier) checkPairCount() {
	var need int
	switch {
	case v.masses != nil:
		v.checkMovedMass()
		return
	case v.rules.PairCount != nil:
		need = *v.rules.PairCount
	case v.rules.wantsFullSize():
		need = v.limits.fullSize()
	default:
		return
	}

	if len(v.claim.Pairs) != need {
		refute("the result has %d pairs, but the problem needs %d", len(v.claim.Pairs), need)
	}
}

// checkListedCosts checks the costs that the claim gives its pairs, if it gives any. One read from JSON does not.
func (v *verifier) checkListedCosts() {
	c := v.claim
	var exactCosts []int64
	if c.Exact != nil {
		exactCosts = c.Exact.Costs
	}

	for _, count := range [2]int{len(c.Costs), len(exactCosts)} {
		if count > 0 && count != len(c.Pairs) {
			refute("the result has %d costs for %d pairs", count, len(c.Pairs))
		}
	}

	for k, cost := range v.chosen {
		floatDiffers := len(c.Costs) > 0 && c.Costs[k] != cost.rounded
		exactDiffers := len(exactCosts) > 0 && exactCosts[k] != cost.whole
		if floatDiffers || exactDiffers {
			refute("the result gives pair [%d, %d] another cost than its own, %v",
				c.Pairs[k][rowSide], c.Pairs[k][colSide], cost.rounded)
		}
	}
}

// checkUnmatched checks that the claim lists just the rows and columns that are in no pair, in order.
func (v *verifier) checkUnmatched() {
	for side, listed := range [2][]int{v.claim.UnmatchedRows, v.claim.UnmatchedCols} {
		for k, degree := range v.degree[side] {
			if degree > 0 {
				continue
			}
			if len(listed) == 0 || listed[0] != k {
				refute("unmatched_%ss does not have %d in its place", sideNames[side], k)
			}
			listed = listed[1:]
		}

		if len(listed) > 0 {
			refute("unmatched_%ss should not have %d", sideNames[side], listed[0])
		}
	}
}
