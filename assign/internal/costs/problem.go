// Package costs is the first step of a solve. It checks the caller's matrix, states the problem
// in the engines' terms, and finds the facts that a plan is chosen by.
package costs

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/kernel"
)

// Problem is to give each row its maximum of pairs, at the least total of Sign × cost, with each
// column within its limits. A row may leave the pairs above its minimum unmade, at Exit each.
// Unless it can, the rows have no more places than the columns.
type Problem[W number.Number] struct {
	View
	// Sign is a power of two, its negative, or 0 to ask only whether there is a solution.
	Sign W
	// Exit is Inf if rows may not exit.
	Exit W
	// MissingCost is Sign × the cost of the pairs that a Filled view lacks.
	MissingCost W
	// If HasThreshold, a pair is forbidden if Sign × its cost is above Ceiling. Both keep the last sign that
	// was not 0, which is CutSign.
	HasThreshold        bool
	Threshold, CostSign W
	Goals
	// Limits are those of the view's rows and columns, and are empty if OneToOne.
	Limits [2]Limits
	// Whole says that all costs are integers, so prices must be too.
	Whole bool
	// Partial asks for as many pairs as can be made, WantsDuals for duals, and Approximate allows
	// pairs that are only near the optimum.
	Partial, WantsDuals, Approximate bool
	// ExitIsFiller says that Exit stands for fillers.
	ExitIsFiller bool
	// ExitIsModerate says that Exit stands in for a huge one, and so is not to be restated again.
	ExitIsModerate bool
	// Shuffled says that the view's order was drawn by lot, so that the matrix's own must not show through.
	Shuffled bool
	// Feasible says that every row is known to have a place.
	Feasible bool
	// Shards forces that many shards, if it is not 0.
	Shards int
	Known
}

// Goals are what may be asked beyond the best total. Each is met by solving problems that lack it.
type Goals struct {
	// HasSeed asks for ties to be broken by Seed's lottery.
	HasSeed bool
	Seed    uint64
	// Bottleneck asks first for the best worst pair.
	Bottleneck bool
	// HasPairCount asks for exactly Count pairs.
	HasPairCount bool
	PairCount    int
	// Best is how many matchings are wanted, or 0 if only the best one is.
	Best int
}

// Known is what has been learnt about a problem's costs, which holds for its parts too.
type Known struct {
	// Range is that of Sign × the costs, once they are Surveyed.
	Range    kernel.Range
	Surveyed bool
	// Until then they are taken to be valid, and of no greater magnitude than AssumedMagnitude.
	AssumedMagnitude float64
	NaNForbids       bool
	Layout           Layout
}

// AcceptRange records the range that a first pass found, and reports whether it is as was assumed.
// A large matrix is surveyed by whichever method reads it first, as a pass of its own would
// take as long as an easy solve.
func (k *Known) AcceptRange(seen kernel.Range) bool {
	if k.Surveyed {
		return true
	}
	k.Range, k.Surveyed = seen, true
	return (!seen.HasNaN || k.NaNForbids) && seen.Magnitude() <= k.AssumedMagnitude
}

// MayForbid reports whether a stored cost may be that of a forbidden pair.
func (k *Known) MayForbid() bool { return k.Range.HasInf || k.Range.HasNaN }

// StoredPairsOnly is the problem of a Filled view's stored pairs alone.
func (p Problem[W]) StoredPairsOnly() Problem[W] {
	p.HasMissingCost = false
	return p
}

// OneToOne reports whether every maximum is 1 and every minimum 0.
func (p *Problem[W]) OneToOne() bool { return p.Limits[RowSide].Max == nil }

// HasExit reports whether rows may exit.
func (p *Problem[W]) HasExit() bool { return p.Exit != number.Inf[W]() }

// ExitCost is Exit as a float, which is +Inf if rows may not exit.
func (p *Problem[W]) ExitCost() float64 {
	if p.HasExit() {
		return float64(p.Exit)
	}
	return math.Inf(1)
}

// Places is the sum of a side's maxima.
func (p *Problem[W]) Places(side int) int {
	rows, cols := p.Shape()
	if p.OneToOne() {
		return [2]int{rows, cols}[side]
	}
	return Total(p.Limits[side].Max)
}

// Cost is Sign × the cost of one pair, or Inf. In a sparse view that is not Filled it must be stored.
func (p *Problem[W]) Cost(row, col int) W {
	if p.IsStored() {
		return Cost(p.Matrix.Values, p.At(row, col), p.Sign)
	}
	return p.computed(row, col)
}

// Flip exchanges the rows and the columns, with their limits.
func (p Problem[W]) Flip() Problem[W] {
	p.View, p.Limits = p.View.Flip(), [2]Limits{p.Limits[ColSide], p.Limits[RowSide]}
	return p
}

// FullAndExact is the problem as one that is to be solved in full and exactly.
func (p Problem[W]) FullAndExact() Problem[W] {
	p.Partial, p.Approximate = false, false
	return p
}
