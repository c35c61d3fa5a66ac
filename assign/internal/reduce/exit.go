package reduce

// This file takes a huge exit out of a problem. An exit is what a row pays to leave a pair unmade.
//
// One more pair changes the best total by the cost of an augmenting path, which is bounded by the costs' range. An
// exit beyond that bound decides the number of pairs alone. A huge cost asks for as many pairs as can be made, and a
// huge reward for as few as the minima allow. So the pairs can be found with no exit, or with a moderate one, and
// no sum rounds the costs away.
//
// Only the duals depend on the true exit. They are linear in it, and their slope is the dual solution of the
// unweighted problem, which is 0 or ±1 everywhere: it marks the vertex cover of a maximum matching.

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/kernel"
)

// DecisiveExits returns the exits beyond which a matching's number of pairs counts before its total, in ranking
// any two matchings. mostPairs bounds the pairs of a matching or, if only optima are compared, of a path.
func DecisiveExits(costRange kernel.Range, mostPairs int) (reward, cost float64) {
	// A matching of k + 1 pairs costs at most MostFinite + k × spread more than one of k, and likewise at least.
	// The magnitude keeps the exits strictly outside those bounds, whatever was rounded.
	spread := costRange.MostFinite - costRange.Least
	margin := float64(mostPairs)*spread + costRange.Magnitude()
	if margin == 0 {
		margin = 1
	}
	return costRange.Least - margin, costRange.MostFinite + margin
}

// ModerateExit is the exit of a surveyed problem, brought as near to the costs as leaves the answer the same.
func ModerateExit[W number.Number](p *costs.Problem[W]) W {
	if !p.HasExit() || p.Range.Least > p.Range.MostFinite {
		return p.Exit
	}
	rows, cols := p.Shape()
	reward, cost := DecisiveExits(p.Range, min(rows, cols))
	switch exit := float64(p.Exit); {
	case exit < reward:
		return W(reward)
	case exit > cost:
		return W(cost)
	}
	return p.Exit
}

// ExitMover holds the memory of RaiseExit.
type ExitMover[W number.Number] struct {
	// loads has the number of pairs, or of grains, of each of one side's rows or columns.
	loads []int64
}

// RaiseExit turns the answer to a partial problem, with its duals and its conflict, into the answer to p, which has an
// exit. It reports false, and changes nothing, if the duals do not show the exit to be far enough.
func (e *ExitMover[W]) RaiseExit(p *costs.Problem[W], a *answer.Answer[W]) bool {
	rowMargin := e.marginalDual(p, a, costs.RowSide)
	colMargin := e.marginalDual(p, a, costs.ColSide)
	// The two marginal duals sum to an exit at which these duals already prove the answer.
	if rowMargin+colMargin > p.Exit {
		return false
	}
	// At an exit that is only just far enough, a pair may save nothing, and even loads would drop it.
	const tiedShare = 0x1p-40
	if p.Even && float64(p.Exit-rowMargin-colMargin) <= tiedShare*float64(number.Abs(p.Exit)) {
		return false
	}
	// A row that is left short must have the exit as its dual, and a column with room a price of 0. So the marked
	// rows rise by exit − rowMargin, the others by colMargin, and the columns fall likewise.
	moveToRows(a, &a.Conflict, p.Exit-rowMargin, colMargin, p.Whole)
	a.ShortBy = 0
	return true
}

// marginalDual is the least dual of one side's rows or columns that have room. If none has, it is the greatest of
// those that could give up a pair, and 0 if there are none of those either.
func (e *ExitMover[W]) marginalDual(p *costs.Problem[W], a *answer.Answer[W], side int) W {
	leastWithRoom := number.Inf[W]()
	greatestOverMinimum := -number.Inf[W]()
	e.loads = a.Loads(side, e.loads)
	for k, dual := range a.Duals[side] {
		load := e.loads[k]
		if load < p.MaxOf(side, int32(k))-p.Masses.Tolerance() {
			leastWithRoom = min(leastWithRoom, dual)
		}
		if load > p.MinOf(side, int32(k)) {
			greatestOverMinimum = max(greatestOverMinimum, dual)
		}
	}
	switch {
	case number.Finite(leastWithRoom):
		return leastWithRoom
	case number.Finite(greatestOverMinimum):
		return greatestOverMinimum
	}
	return 0
}

// LowerExit moves the duals of an answer with the fewest pairs to a greater reward: an exit that is lower by
// -change. withinMinima is the conflict of a maximum matching that has the minima as its maxima.
func LowerExit[W number.Number](a *answer.Answer[W], withinMinima *answer.Conflict, change W, whole bool) {
	moveToRows(a, withinMinima, 0, change, whole)
}

// moveToRows adds an amount to each row's dual, and takes it from each column's price. The amount is one for those
// that the conflict marks, and another for the rest, so a pair within either set keeps its reduced cost.
func moveToRows[W number.Number](a *answer.Answer[W], conflict *answer.Conflict, marked, unmarked W, whole bool) {
	for side, sign := range [2]W{costs.RowSide: 1, costs.ColSide: -1} {
		for k, dual := range a.Duals[side] {
			amount := unmarked
			if conflict.ShortBy > 0 && conflict.Marked[side][k] {
				amount = marked
			}
			a.Duals[side][k] = answer.Shifted(dual, sign*amount, whole)
		}
	}
}
