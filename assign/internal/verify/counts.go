package verify

import "slices"

// members turns a proof's rows and columns into marks.
func (v *verifier) members(what string, rows, cols []int) (in [2][]bool) {
	for side, numbers := range [2][]int{rows, cols} {
		in[side] = make([]bool, v.limits.size[side])
		for _, k := range numbers {
			if k < 0 || k >= len(in[side]) || in[side][k] {
				refute("the %s's %s %d is repeated or outside the matrix", what, sideNames[side], k)
			}
			in[side][k] = true
		}
	}
	return in
}

// cover checks that no matching has more pairs.
func (v *verifier) cover() {
	cover := v.result.Cover
	if cover == nil {
		refute("the result has no cover, so no proof: solve with `duals`")
	}
	if most := v.covered(v.members("cover", cover.Rows, cover.Cols), &v.limits.max); most != len(v.result.Pairs) {
		refute("the cover leaves room for %d pairs, and the result has %d", most, len(v.result.Pairs))
	}
}

// covered is the most pairs that a cover leaves room for, under those maxima.
func (v *verifier) covered(in [2][]bool, maxima *[2][]int) int {
	most := v.countAllowed(in, [2]bool{false, false})
	for side, marks := range in {
		for k, marked := range marks {
			if marked {
				most += min(maxima[side][k], v.limits.size[1-side])
			}
		}
	}
	return most
}

func (v *verifier) infeasible() {
	r, c := v.result, v.result.Conflict
	if c == nil || c.ShortBy < 1 || len(r.Pairs)+len(r.Costs) > 0 {
		refute("an infeasible result needs a conflict that is short by 1 or more, and no pairs")
	}
	if r.Total != 0 || r.Objective != 0 || r.Exact != nil || r.Cover != nil || len(r.RowDuals)+len(r.ColDuals) > 0 || r.hasGoals() {
		refute("an infeasible result has no total, objective, cover, duals, worst pair or alternatives")
	}
	if v.conflict(c, v.options.PairCount); len(r.UnmatchedRows)+len(r.UnmatchedCols) > 0 {
		v.degree = [2][]int{make([]int, v.matrix.Rows), make([]int, v.matrix.Cols)}
		v.unmatched()
	}
}

// conflict checks that some rows or columns need more than they can get, by just what is claimed.
// pairs is the number that is asked for, if one is.
func (v *verifier) conflict(c *Conflict, pairs *int) {
	in, numbers, needy := v.members("conflict", c.Rows, c.Cols), [2][]int{c.Rows, c.Cols}, rowSide
	if c.ColsInNeed {
		needy = colSide
	}
	if c.PairCount != "" {
		for k := range in[needy] {
			in[needy][k] = !in[needy][k]
		}
		v.wrongCount(c, in, pairs)
		return
	}
	offered := v.countAllowed(in, [2]bool{needy == rowSide, needy == colSide})
	for _, k := range numbers[1-needy] {
		offered += v.limits.most(1-needy, k)
	}
	// The need is that of the minima or, on a side that must be full, that of its places.
	minima, places, full := 0, 0, !c.Minima && v.options.fullSize() && v.limits.places[needy] == v.limits.pairs()
	for _, k := range numbers[needy] {
		minima += v.limits.least(needy, k)
		places += max(v.limits.least(needy, k), v.limits.most(needy, k))
	}
	if !full {
		places = minima
	}
	if c.ShortBy != minima-offered && c.ShortBy != places-offered {
		refute("the conflict is short by %d on the side of its %ss, not by %d", max(0, places-offered), sideNames[needy], c.ShortBy)
	}
}

// wrongCount checks that a cover puts a number of pairs out of reach.
func (v *verifier) wrongCount(c *Conflict, cover [2][]bool, pairs *int) {
	var off int
	switch {
	case pairs == nil || c.Minima:
		refute("the conflict is one of a number of pairs, but the problem has no `pair_count`")
	case c.PairCount == "too many":
		off = *pairs - v.covered(cover, &v.limits.max)
	case c.PairCount == "too few":
		// Each minimum needs a pair of its own, but for those that a pair serves two of.
		off = -v.covered(cover, &v.limits.min) - *pairs
		for _, least := range slices.Concat(v.limits.min[:]...) {
			off += least
		}
	}
	if off != c.ShortBy {
		refute("the conflict shows the number of pairs to be off by %d, not by %d", max(0, off), c.ShortBy)
	}
}
