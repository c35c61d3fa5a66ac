// This file checks that no matching has more pairs than the claim.
//
// The proof is a cover, which may be any set of rows and columns. A pair of a matching either has an end in the
// cover, and uses up one of that end's maximum, or is one of the allowed pairs that have no end in it. So no
// matching has more pairs than the sum of the cover's maxima, plus the number of those uncovered pairs. A matching
// that reaches this bound is maximum. In a one-to-one problem with no uncovered pair, this is König's theorem.

package verify

// checkCover checks that the claim has as many pairs as its cover leaves room for.
func (v *verifier) checkCover() {
	cover := v.claim.Cover
	if cover == nil {
		refute("the result has no cover, so no proof: solve with `duals`")
	}

	inCover := v.readMarks("cover", cover.Rows, cover.Cols)
	if v.masses != nil {
		v.checkCoverOfMasses(inCover)
		return
	}
	bound := v.coverBound(inCover, &v.limits.max)
	if bound != len(v.claim.Pairs) {
		refute("the cover leaves room for %d pairs, and the result has %d", bound, len(v.claim.Pairs))
	}
}

// coverBound is the most pairs that a cover leaves room for, in a matching that is within those maxima.
func (v *verifier) coverBound(inCover [2][]bool, maxima *[2][]int) int {
	uncovered := block{marks: inCover, marked: [2]bool{false, false}}
	bound := v.countAllowed(uncovered)

	for side := range inCover {
		for k, covers := range inCover[side] {
			if covers {
				bound += min(maxima[side][k], v.limits.size[1-side])
			}
		}
	}
	return bound
}
