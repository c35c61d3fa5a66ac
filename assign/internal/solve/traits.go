package solve

import (
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// traits is a set of properties of a problem. The table of methods states its preconditions in them.
type traits uint64

const (
	// floats: the solve is in float64, so it can use the vector kernels.
	floats traits = 1 << iota
	// notEmpty: there is a row and a column. empty is the opposite.
	notEmpty
	empty
	// weighted: the costs matter. unweighted: only which pairs are allowed does.
	weighted
	unweighted

	// These are the options that a restatement takes out. restated: none of them is left, unless it is a
	// threshold on computed costs, which are checked against it as they are computed.
	hasSeed
	hasThreshold
	hasBottleneck
	hasPairCount
	hasBest
	restated
	// wantsEven: the loads are to be made even.
	wantsEven
	// onlyTotal: there is no bottleneck, which would count before the total.
	onlyTotal
	// thresholdApplied: no stored cost is above a threshold.
	thresholdApplied

	// byPairs: it has no masses.
	byPairs
	// unsettled: it has masses, and may have no solution. singleGrains: its masses could be limits.
	unsettled
	singleGrains
	// flippable: it has limits, or masses that have not been flipped already.
	flippable
	// couldBeMasses: it has masses that are only maxima, or its limits could be such. The amount to move is not fixed.
	couldBeMasses
	// oneToOne: every maximum is 1 and every minimum 0. hasLimits: it has other limits.
	oneToOne
	hasLimits
	// counted: the limits alone show no conflict, or only a maximum matching is wanted, or the masses are settled.
	counted
	// hasExit: a row may leave a pair unmade, at a cost.
	hasExit
	// rowsFit: the rows have no more places than the columns.
	rowsFit
	// mayCap: a filler's cost can become the exit.
	mayCap
	// fellShort: as many pairs as can be made are wanted, and the stage's answer shows that some rows go without.
	fellShort
	// hasStart: it has prices from the caller that have not been found wanting.
	hasStart
	// unpriced: no earlier method has handed on prices.
	unpriced

	// The costs are a dense matrix, a sparse one whose missing pairs are forbidden, or distances between points.
	dense
	sparse
	points
	// onLine: they are convex costs between points on a line.
	onLine
	// contiguous: they are dense, and each row is one stretch of memory.
	contiguous
	// stored: they are dense or sparse.
	stored
	// computedCosts: they are not stored, being distances, or a sparse matrix whose missing pairs have a cost.
	computedCosts
	// listable: they are stored or points, so shortlists can be made of them.
	listable
	// everyPair: they are dense or points.
	everyPair
	// matrixOfEveryPair: they are dense, or a sparse matrix whose missing pairs have a cost.
	matrixOfEveryPair
	// wholeMatrix: the problem has all of the matrix's rows and columns, in their own order.
	wholeMatrix

	// suitsMonge: the limits and the layout are those that package monge takes.
	suitsMonge
)

// addIf adds some traits if they hold.
func (t *traits) addIf(holds bool, some traits) {
	if holds {
		*t |= some
	}
}

// has reports whether the stage's problem has all the needed traits.
func (s *stage[W]) has(needs traits) bool {
	p := &s.problem
	found := optionTraits(p) | layoutTraits(p)
	found.addIf(s.limitsAreCounted || p.OneToOne() || p.Sign == 0 || p.HasMasses() && p.KnownFeasible, counted)
	found.addIf(p.Partial && s.answer.ShortBy > 0, fellShort)
	found.addIf(len(s.firstPrices) == 0, unpriced)
	// These take a look at every limit, so they are found only when they are asked for.
	if needs&(rowsFit|mayCap|suitsMonge|singleGrains|couldBeMasses|flippable) != 0 {
		found |= limitTraits(p, found)
	}
	return found&needs == needs
}

func optionTraits[W number.Number](p *costs.Problem[W]) (t traits) {
	t.addIf(number.IsFloat[W](), floats)
	t.addIf(p.Sign != 0, weighted)
	t.addIf(p.Sign == 0, unweighted)
	t.addIf(p.HasSeed, hasSeed)
	t.addIf(p.HasThreshold && p.IsStored(), hasThreshold)
	t.addIf(t&hasThreshold == 0, thresholdApplied)
	t.addIf(p.Bottleneck, hasBottleneck)
	t.addIf(!p.Bottleneck, onlyTotal)
	t.addIf(p.HasPairCount && !p.HasMasses(), hasPairCount)
	t.addIf(p.Best > 0, hasBest)
	t.addIf(p.Even, wantsEven)
	t.addIf(t&(hasSeed|hasThreshold|hasBottleneck|hasPairCount|hasBest) == 0, restated)
	t.addIf(p.OneToOne(), oneToOne)
	t.addIf(!p.OneToOne() && !p.HasMasses(), hasLimits)
	t.addIf(!p.HasMasses(), byPairs)
	t.addIf(p.HasMasses() && !p.KnownFeasible, unsettled)
	t.addIf(p.HasExit(), hasExit)
	t.addIf(p.Start != nil, hasStart)
	return t
}

func layoutTraits[W number.Number](p *costs.Problem[W]) (t traits) {
	switch {
	case p.Clouds != nil:
		t = points | computedCosts | listable | everyPair
		t.addIf(p.IsOnLine(), onLine)
	case p.HasMissingCost:
		t = computedCosts | matrixOfEveryPair
	case p.Matrix.IsSparse():
		t = sparse | stored | listable
	default:
		t = dense | stored | listable | everyPair | matrixOfEveryPair
		t.addIf(p.Contiguous(), contiguous)
	}
	rows, cols := p.Shape()
	t.addIf(rows > 0 && cols > 0, notEmpty)
	t.addIf(rows == 0 || cols == 0, empty)
	t.addIf(p.Rows == nil && p.Cols == nil, wholeMatrix)
	return t
}

func limitTraits[W number.Number](p *costs.Problem[W], known traits) (t traits) {
	vacancies := p.Places(costs.ColSide) - p.Places(costs.RowSide)
	t.addIf(vacancies >= 0, rowsFit)
	_, hasSingleGrains := p.Masses.SingleGrainSide()
	t.addIf(hasSingleGrains, singleGrains)
	t.addIf(p.CouldBeMasses() && !p.HasPairCount, couldBeMasses)
	t.addIf(known&hasLimits != 0, flippable)
	// Flipping adds the exit to the duals. If all the mass may be moved, no exit is paid that would excuse its rounding.
	mayLeaveExitUnpaid := p.HasExit() && int64(vacancies) <= 2*p.Masses.Tolerance()
	t.addIf(p.HasMasses() && !p.Masses.ColsMustFill && !mayLeaveExitUnpaid, flippable)
	t.addIf(vacancies >= 0 && (p.OneToOne() || !p.HasExit()), mayCap)

	// With vacancies Monge's method fills a table, which reads whole rows and knows no minima.
	isDiagonal := vacancies == 0 && known&everyPair != 0 && !p.HasThreshold
	fillsTable := vacancies > 0 && known&contiguous != 0 && costs.Total(p.Limits[costs.ColSide].Min) == 0
	onePairEach := p.Limits[costs.RowSide].OnePairEach() || p.Limits[costs.ColSide].OnePairEach()
	t.addIf((isDiagonal || fillsTable) && onePairEach && !p.HasExit(), suitsMonge)
	return t
}
