// Package reduce holds the reductions. Each turns an outer problem into an inner one that is smaller or
// plainer, and has an inverse that turns the inner answer into an outer one. A reduction solves nothing:
// its caller solves the inner problem between the two.
//
//	Reduction              Inner problem                                     Inverse
//	Band, Order, Shuffle   the same, in another order                        Relabelled
//	Thinner.Thin           only the cheap pairs, in sparse form              Relabelled
//	Unweighted             the same pairs, without their costs               Relabelled
//	Flip                   the columns as rows                               Unflip
//	Filler.Cap             a huge and common cost as an exit                 Filler.Refill
//	Merger.Merge           one of each set of equal rows or columns          Merger.Unmerge
//	MassesAsLimits         a grain as a pair                                 LimitsAsMasses
//	Split                  the two parts that a maximum matching separates   Parts.Join
//	Sampler.Sample         some of the rows and columns                      Sampler.Extend (prices only)
//
// exit.go restates an exit whose cost is huge, blend.go combines two matchings to reach a pair count, crumbs.go
// takes out the amounts that only rounding causes, and start.go makes first prices of the caller's.
//
// Four words are used throughout. Limits are the minima and maxima of pairs that rows and columns may be in.
// A place is one of the pairs that a row or column may be in. An exit is a row's choice to leave a pair
// unmade, at a fixed cost. A price is a column's dual.
package reduce

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// Relabelled is the inverse of a reduction that only renumbers rows and columns, or drops pairs that are of
// no use. Such an inner problem has the same optimum, so its pairs, duals and conflicts need only their
// outer numbers.
func Relabelled[W number.Number](
	p *costs.Problem[W], part answer.Part, outcome answer.Outcome, inner, out *answer.Answer[W],
) {
	rows, cols := p.Shape()
	withDuals := p.WantsDuals && outcome == answer.Solved
	if withDuals {
		out.ZeroDuals(rows, cols)
	}

	out.Absorb(inner, part, withDuals)
	out.Conflict.Absorb(&inner.Conflict, part, rows, cols)
	out.NoBetter.Absorb(&inner.NoBetter, part, rows, cols)
}

// Flip makes the columns of a problem with limits or masses its rows, for an engine that wants them on that side.
//
// A column's unused places become exits. If the outer rows may exit, these cost the same: each pair saves one
// exit on either side, so the two objectives differ by a constant. If the outer rows must be full, these
// exits are free, and the inner columns' minima are raised to their maxima instead.
func Flip[W number.Number](p *costs.Problem[W]) costs.Problem[W] {
	inner := p.Flip().FullAndExact()
	isSymmetric := p.HasMasses() && (p.HasPairCount || p.Places(costs.RowSide) == p.Places(costs.ColSide))
	if !p.HasExit() && !isSymmetric {
		inner.Exit = 0
		inner.Masses.ColsMustFill = p.HasMasses()
		inner.Limits[costs.ColSide].Min = inner.Limits[costs.ColSide].Max
	}
	return inner
}

// Unflip is the inverse of Flip. An unused place has a dual of Exit on the rows' side, and of 0 on the
// columns', so that amount moves from one side to the other. No reduced cost changes.
func Unflip[W number.Number](p, flipped *costs.Problem[W], inner, out *answer.Answer[W]) {
	Relabelled(p, answer.Part{Flipped: true}, answer.Solved, inner, out)
	if p.WantsDuals && flipped.HasExit() {
		shift(out.Duals[costs.RowSide], nil, flipped.Exit, p.Whole)
		shift(out.Duals[costs.ColSide], nil, -flipped.Exit, p.Whole)
	}
}

// shift adds an amount to the picked duals, or to all if picked is nil. whole says that the costs are integers.
func shift[W number.Number](duals []W, picked []int32, by W, whole bool) {
	count := len(duals)
	if picked != nil {
		count = len(picked)
	}
	for k := range count {
		dual := &duals[costs.Pick(picked, k)]
		*dual = answer.Shifted(*dual, by, whole)
	}
}

// Unweighted drops the costs, and asks only whether each row can have as many pairs as need says, within the
// columns' maxima. need is nil for a one-to-one problem. The allowed pairs are the same, so a conflict in the
// inner problem is one in the outer problem too.
func Unweighted[W number.Number](p *costs.Problem[W], need []int32) costs.Problem[W] {
	inner := p.FullAndExact()
	inner.Goals = costs.Goals{}
	inner.Sign = 0 // Every allowed pair then costs 0.
	inner.Exit = number.Inf[W]()
	inner.Whole = true
	inner.WantsDuals = false
	inner.Start = nil

	if need != nil {
		colMaxima := p.Limits[costs.ColSide].Max
		inner.Limits[costs.RowSide] = costs.Limits{Min: need, Max: need}
		inner.Limits[costs.ColSide] = costs.Limits{Min: make([]int32, len(colMaxima)), Max: colMaxima}
	}
	return inner
}
