// This file checks that a problem has no solution.
//
// The proof is a conflict, which is a Hall violator: some rows, say, that need more pairs than they can get. It
// lists those rows and some columns. The rows can get no more pairs from the listed columns than those columns'
// maxima, and no more from the other columns than they have allowed pairs there. If those two numbers together
// fall short of the rows' need, no matching meets it. The same holds with rows and columns exchanged.

package verify

// checkInfeasible checks a claim that the problem has no solution.
func (v *verifier) checkInfeasible() {
	c := v.claim
	isShort := c.Conflict != nil && (c.Conflict.ShortBy >= 1 || v.masses != nil)
	if !isShort || len(c.Pairs) > 0 || len(c.Costs) > 0 || len(c.Amounts) > 0 {
		refute("an infeasible result needs a conflict that is short by 1 or more, and no pairs")
	}
	hasTotals := c.Total != 0 || c.Objective != 0 || c.Exact != nil
	if hasTotals || c.Cover != nil || c.hasDuals() || c.hasGoals() {
		refute("an infeasible result has no total, objective, cover, duals, worst pair or alternatives")
	}

	v.checkConflict(c.Conflict, v.rules.PairCount)

	// The lists of the unmatched may be left out. If they are given, they have every row and column.
	if len(c.UnmatchedRows) > 0 || len(c.UnmatchedCols) > 0 {
		v.resetDegrees()
		v.checkUnmatched()
	}
}

// checkConflict checks that a conflict falls short by just as much as it claims. pairCount is the number of pairs
// that is asked for, or nil.
func (v *verifier) checkConflict(c *Conflict, pairCount *int) {
	marks := v.readMarks("conflict", c.Rows, c.Cols)
	needy := rowSide
	if c.ColsInNeed {
		needy = colSide
	}

	if v.masses != nil {
		v.checkConflictOfMasses(c, marks, needy)
		return
	}
	if c.PairCount == "" {
		v.checkHallViolator(c, marks, needy)
		return
	}

	// The cover is the needy side's members that are not listed, with the other side's that are.
	for k, marked := range marks[needy] {
		marks[needy][k] = !marked
	}
	v.checkPairCountConflict(c, marks, pairCount)
}

// checkHallViolator compares what the listed members of the needy side need with what they can get.
func (v *verifier) checkHallViolator(c *Conflict, marks [2][]bool, needy int) {
	listed := [2][]int{c.Rows, c.Cols}
	other := 1 - needy

	toUnlisted := block{marks: marks}
	toUnlisted.marked[needy] = true
	supply := v.countAllowed(toUnlisted)
	for _, k := range listed[other] {
		supply += v.limits.max[other][k]
	}

	// They always need their minima. On a side that must be full they need their maxima too, and a shortfall
	// against either need is a proof.
	var minimaNeed, fullNeed int
	for _, k := range listed[needy] {
		minimaNeed += v.limits.min[needy][k]
		fullNeed += max(v.limits.min[needy][k], v.limits.max[needy][k])
	}
	need := minimaNeed
	mustBeFull := v.rules.wantsFullSize() && v.limits.places[needy] == v.limits.fullSize()
	if mustBeFull && !c.Minima {
		need = fullNeed
	}

	if c.ShortBy != minimaNeed-supply && c.ShortBy != need-supply {
		refute("the conflict is short by %d on the side of its %ss, not by %d",
			max(0, need-supply), sideNames[needy], c.ShortBy)
	}
}

// checkPairCountConflict checks that a cover (see cover.go) puts a number of pairs out of reach.
func (v *verifier) checkPairCountConflict(c *Conflict, inCover [2][]bool, pairCount *int) {
	if pairCount == nil || c.Minima {
		refute("the conflict is one of a number of pairs, but the problem has no `pair_count`")
	}

	var offBy int
	switch c.PairCount {
	case "too many":
		offBy = *pairCount - v.coverBound(inCover, &v.limits.max)
	case "too few":
		// The minima need as many pairs as their sum, less one for each pair that counts towards both a row's and
		// a column's. Such pairs form a matching that has the minima as its maxima, so the cover bounds them.
		pairsNeeded := v.sumOfMinima() - v.coverBound(inCover, &v.limits.min)
		offBy = pairsNeeded - *pairCount
	}

	if offBy != c.ShortBy {
		refute("the conflict shows the number of pairs to be off by %d, not by %d", max(0, offBy), c.ShortBy)
	}
}

// sumOfMinima adds up the minima of both sides.
func (v *verifier) sumOfMinima() (sum int) {
	for _, minima := range v.limits.min {
		for _, minimum := range minima {
			sum += minimum
		}
	}
	return sum
}
