// Package costs is the first step of a solve. It checks the caller's matrix and limits (Input), states them in the
// engines' terms (Problem), and finds the facts that a plan is chosen by (Facts). Read Problem first.
//
// It also holds the means by which the later steps read costs: a View of a matrix, a Scanner of its lines, and the
// Copier, Transposer and Writer, which store the costs in another form. A line is a row or a column that is
// contiguous in memory.
package costs

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/kernel"
)

// Problem is an assignment problem as every engine and reduction takes it. It always minimizes, and W is the type
// that it is solved in.
//
// # The linear programme
//
// Let c[i,j] be Cost(i, j), which is Sign × the caller's cost. Let x[i,j] be 1 if row i is paired with column j. A
// forbidden pair has no variable. Each row is to make its maximum of pairs, but it may leave those above its minimum
// unmade, at a cost of Exit each. We say that it exits, and e[i] counts how often.
//
//	minimize    Σ c[i,j] x[i,j] + Exit × Σ e[i]
//
//	subject to  Σ_j x[i,j] + e[i] = rowMax[i]         for each row i
//	            colMin[j] ≤ Σ_i x[i,j] ≤ colMax[j]    for each column j
//	            0 ≤ e[i] ≤ rowMax[i] − rowMin[i]
//	            0 ≤ x[i,j] ≤ 1
//
// If Exit is Inf, every e[i] is 0, and the rows' maxima must not sum to more than the columns'. In the classic
// one-to-one problem every maximum is 1 and every minimum is 0. This is a minimum-cost flow, so if it has a solution,
// it has an optimal one in whole numbers.
//
// # Its dual
//
// Each row has a dual u[i], and each column has a dual v[j], which is called its price. The reduced cost of a pair is
// r[i,j] = c[i,j] − u[i] − v[j]. With the multipliers of the upper bounds eliminated, the dual is to choose any u and
// v so as to
//
//	maximize    Σ_i (rowMax[i] u[i] − (rowMax[i] − rowMin[i]) max(0, u[i] − Exit))
//	          + Σ_j (colMin[j] max(0, v[j]) + colMax[j] min(0, v[j]))
//	          + Σ_ij min(0, r[i,j])
//
// By weak duality, no matching costs less than that. For a one-to-one problem it comes down to the familiar form:
// maximize Σ u[i] + Σ v[j], subject to r[i,j] ≥ 0, u[i] ≤ Exit and v[j] ≤ 0.
//
// # Complementary slackness
//
// A matching within the limits is optimal exactly when there are duals that meet these conditions:
//
//  1. An unused pair has r[i,j] ≥ 0, and a used pair has r[i,j] ≤ 0.
//  2. A row under its maximum has u[i] ≥ Exit, and a row over its minimum has u[i] ≤ Exit.
//  3. A column under its maximum has v[j] ≥ 0, and a column over its minimum has v[j] ≤ 0.
//
// The engines call c[i,j] − v[j] the value of column j to row i. In a one-to-one problem the conditions then say that
// each row takes a column of least value, or exits if that is cheaper; that no price is above 0; and that a free
// column has a price of 0.
//
// # Masses
//
// In a transport problem the maxima are masses, and x[i,j] has no upper bound. So no reduced cost may be negative, and
// that of a used pair is 0.
type Problem[W number.Number] struct {
	// View gives the shape, and the costs before they are multiplied by Sign.
	View
	// Sign multiplies every cost. It is negative to maximize, and its magnitude is a power of two, which scales the
	// costs without rounding them. It is 0 to ask only whether there is a solution.
	Sign W
	// Exit is the cost to a row of each pair that it leaves unmade, or Inf if rows may not exit.
	Exit W
	// MissingCost is CostSign × the cost of the pairs that a sparse matrix lacks, if the view HasMissingCost.
	MissingCost W
	// HasThreshold says that a pair is forbidden if CostSign × its cost is above Threshold.
	HasThreshold bool
	Threshold    W
	// CostSign is the last Sign that was not 0. With it, the threshold forbids the same pairs when Sign becomes 0.
	CostSign W
	// Goals are what is asked beyond the least total.
	Goals
	// Limits holds the minima and maxima of the view's rows and columns, at RowSide and ColSide. Both are empty if
	// the problem is one-to-one.
	Limits [2]Limits
	// Masses are those of the view's rows and columns, if it has any. It then has no Limits.
	Masses Masses
	// Whole says that all costs are integers, so the prices must be too.
	Whole bool
	// Partial asks for as many pairs as can be made, if not every row can be served.
	Partial bool
	// WantsDuals asks for the duals that prove the answer.
	WantsDuals bool
	// Approximate allows a matching that is only near the optimum.
	Approximate bool
	// ExitIsFiller says that Exit stands for fillers, the huge costs that users put in place of forbidden pairs.
	ExitIsFiller bool
	// ExitIsModerate says that Exit stands in for a huge one, and so is not to be restated again.
	ExitIsModerate bool
	// Shuffled says that the view's order was drawn at random to break ties, so the order in which the matrix is
	// stored must not affect the answer.
	Shuffled bool
	// KnownFeasible says that a matching which serves every row is known to exist.
	KnownFeasible bool
	// Shards is the number of shards to cut the problem into, or 0 to let the solver choose.
	Shards int
	// Start has the caller's duals, or is nil. A reduction that renumbers the rows or columns must renumber it too.
	Start *Start
	// Known is what has been learnt about the costs so far.
	Known
}

// Goals are what may be asked beyond the least total. Each is met by solving problems that do not have it.
type Goals struct {
	// HasSeed asks for ties between optimal matchings to be broken at random, from Seed.
	HasSeed bool
	Seed    uint64
	// Bottleneck asks for the worst pair to be as good as it can be, and only then for the least total.
	Bottleneck bool
	// HasPairCount asks for exactly PairCount pairs, or grains.
	HasPairCount bool
	PairCount    int
	// Even asks for the optimum whose rows and columns have the least sum of squared numbers of pairs.
	Even bool
	// Best is how many of the best matchings are wanted, or 0 if only the optimum is.
	Best int
}

// Known is what has been learnt about a problem's costs. It holds for any part of the problem too.
//
// To survey the costs is to read them all, and find their range. A large dense matrix is surveyed by whichever method
// reads it first, because a pass for that alone would take as long as an easy solve.
type Known struct {
	// Range covers Sign × the costs, once they are Surveyed.
	Range    kernel.Range
	Surveyed bool
	// AssumedMagnitude is the greatest magnitude that the costs are taken to have until they are surveyed.
	AssumedMagnitude float64
	// NaNForbids says that a NaN marks a forbidden pair, and is not an error.
	NaNForbids bool
	// Layout says whether the pairs of a sparse matrix form a band.
	Layout Layout
}

// AcceptRange records the range that a first pass has found, and reports whether the costs are as was assumed. If they
// are not, the method must give up, and the solve starts again from a full survey.
func (k *Known) AcceptRange(seen kernel.Range) bool {
	if k.Surveyed {
		return true
	}
	k.Range = seen
	k.Surveyed = true
	if seen.HasNaN && !k.NaNForbids {
		return false
	}
	return seen.Magnitude() <= k.AssumedMagnitude
}

// MayForbid reports whether a stored cost may be that of a forbidden pair.
func (k *Known) MayForbid() bool { return k.Range.HasInf || k.Range.HasNaN }

// OneToOne reports whether every maximum is 1 and every minimum is 0.
func (p *Problem[W]) OneToOne() bool { return p.Limits[RowSide].Max == nil && !p.HasMasses() }

// HasMasses reports whether it is a transport problem.
func (p *Problem[W]) HasMasses() bool { return p.Masses.Of[RowSide] != nil }

// CouldBeMasses reports whether the problem has the same solutions if its maxima are taken as masses. That is so if no
// pair could carry more than 1, and no minimum binds.
func (p *Problem[W]) CouldBeMasses() bool {
	if p.OneToOne() || p.HasMasses() {
		return !p.Masses.ColsMustFill
	}
	rows, cols := p.Limits[RowSide], p.Limits[ColSide]
	for row, least := range rows.Min {
		if least > rows.Max[row] || least > 0 && (p.HasExit() || p.Partial) {
			return false
		}
	}
	return Total(cols.Min) == 0 && (rows.OnePairEach() || cols.OnePairEach())
}

// IsOnLine reports whether the costs rise, convexly, with the distance between points that have one coordinate.
func (p *Problem[W]) IsOnLine() bool {
	if p.Clouds == nil || p.Clouds.Dimensions != 1 || p.CostSign != 1 {
		return false
	}
	return p.Clouds.Metric != metric.Cosine && p.Clouds.Metric != metric.Dot
}

// MaxOf returns the maximum of a row or column, or its mass.
func (p *Problem[W]) MaxOf(side int, k int32) int64 {
	if p.HasMasses() {
		return p.Masses.Of[side][k]
	}
	return int64(p.Limits[side].MaxOf(int(k)))
}

// MinOf returns the minimum of a row or column.
func (p *Problem[W]) MinOf(side int, k int32) int64 {
	if p.Masses.ColsMustFill && side == ColSide {
		return p.Masses.Of[side][k]
	}
	return int64(p.Limits[side].MinOf(int(k)))
}

// LightenRows takes some grains from each row's mass, in a new copy of the masses.
func (p *Problem[W]) LightenRows(grains []int64) {
	lighter := slices.Clone(p.Masses.Of[RowSide])
	for row := range lighter {
		lighter[row] -= grains[row]
	}
	p.Masses.Of[RowSide] = lighter
}

// HasExit reports whether rows may exit.
func (p *Problem[W]) HasExit() bool { return p.Exit != number.Inf[W]() }

// ExitCost returns Exit as a float, which is +Inf if rows may not exit.
func (p *Problem[W]) ExitCost() float64 {
	if p.HasExit() {
		return float64(p.Exit)
	}
	return math.Inf(1)
}

// Places returns the sum of a side's maxima, which is the most pairs that the side can be in.
func (p *Problem[W]) Places(side int) int {
	rows, cols := p.Shape()
	if p.HasMasses() {
		return int(TotalMass(p.Masses.Of[side]))
	}
	if p.OneToOne() {
		return [2]int{RowSide: rows, ColSide: cols}[side]
	}
	return Total(p.Limits[side].Max)
}

// Cost returns Sign × the cost of one pair, or Inf if the pair is forbidden. A sparse matrix must hold the pair,
// unless the view HasMissingCost.
//
// A threshold is applied only to a view that is not stored. A problem with a stored one is restated without its
// threshold before any engine runs.
func (p *Problem[W]) Cost(row, col int) W {
	if p.IsStored() {
		return Cost(p.Matrix.Values, p.PositionOf(row, col), p.Sign)
	}
	return p.computedCost(row, col)
}

// Flip returns the problem with its rows and columns exchanged, along with their limits, masses and start.
func (p Problem[W]) Flip() Problem[W] {
	p.View = p.View.Flip()
	p.Start = p.Start.Flip()
	p.Limits[RowSide], p.Limits[ColSide] = p.Limits[ColSide], p.Limits[RowSide]
	p.Masses.Of[RowSide], p.Masses.Of[ColSide] = p.Masses.Of[ColSide], p.Masses.Of[RowSide]
	return p
}

// FullAndExact returns the problem as one that must serve every row, and be solved to the optimum.
func (p Problem[W]) FullAndExact() Problem[W] {
	p.Partial = false
	p.Approximate = false
	return p
}

// StoredPairsOnly returns the problem in which the pairs that a sparse matrix lacks are forbidden, where they had
// the missing cost.
func (p Problem[W]) StoredPairsOnly() Problem[W] {
	p.HasMissingCost = false
	return p
}

// WithView returns the problem on another view, which must hold the costs as Cost gives them: multiplied by Sign,
// and with the threshold applied.
func (p *Problem[W]) WithView(view View) Problem[W] {
	inner := *p
	inner.View = view
	inner.HasThreshold = false
	inner.Layout = Unseen
	inner.CostSign = 1
	if p.Sign != 0 {
		inner.Sign = 1
	}
	return inner
}
