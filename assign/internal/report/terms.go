// This file has what Build takes and gives. Package assign imports this one, so the types of its result are
// repeated here, and are documented in full there.

package report

import (
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// Terms are what the caller asked for. Each array has an entry for the matrix's rows, and then for its columns.
type Terms[W number.Number] struct {
	// Size is the number of rows, and of columns.
	Size [2]int
	// Places is the sum of a side's maxima of pairs.
	Places [2]int
	// Weights are the masses, or nil. MovedMass is how much was to be moved, or nil.
	Weights   *costs.Weights
	MovedMass *float64
	// Flipped says that the answer's rows are the matrix's columns.
	Flipped bool
	// OnlyMinimaBind says of each side that a conflict there can only be one of its minima.
	OnlyMinimaBind [2]bool

	// Sign is the factor by which the solver multiplied the costs: a power of two, or its negative to maximize.
	// It is 0 for a maximum matching, in which each pair counts as 1.
	Sign W
	// Exit is what a row paid in the solver for leaving a pair unmade: Sign × twice the unmatched cost.
	Exit W
	// UnmatchedCost is the caller's cost of an unused place, or nil.
	UnmatchedCost *float64

	// Whole says that all costs are integers.
	Whole bool
	// OneToOne says that every minimum is 0 and every maximum is 1.
	OneToOne bool
	// Partial says that as many pairs as can be made were asked for.
	Partial bool
	// Duals asks for the proof.
	Duals bool
	// Approximate asks for a bound on the optimum.
	Approximate bool
	// HasPairCount says that a number of pairs was asked for.
	HasPairCount bool
	// Bottleneck asks for the cost of the worst pair.
	Bottleneck bool
}

// Report has the members of assign.Result. Building into the same one again reuses its memory.
type Report struct {
	Total     float64
	Objective float64
	Bound     float64
	Pairs     [][2]int
	Costs     []float64
	Amounts   []float64
	// Unmatched lists the rows that are in no pair, and then the columns.
	Unmatched [2][]int
	// Duals has the rows' and then the columns'. They are nil unless they were asked for.
	Duals    [2][]float64
	Cover    *Cover
	Conflict *Conflict
	Exact    *Exact
	Worst    *float64
	NoBetter *Conflict
	// Alternatives are the next best matchings. They have only their totals and pairs.
	Alternatives []Report

	// The rest is memory that is kept from one Build to the next.
	sortPositions []int32
	colUsed       []bool
	dualsMemory   [2][]float64
	amountsMemory []float64
}

// Cover is assign.Cover: a vertex cover, which bounds the number of pairs.
type Cover struct {
	Rows []int
	Cols []int
}

// Conflict is assign.Conflict: rows, or columns, that need more pairs than they can get.
type Conflict struct {
	Rows       []int
	Cols       []int
	ShortBy    int
	ColsInNeed bool
	Minima     bool
	PairCount  string
	ShortMass  float64
	MovedMass  bool
}

// Exact is assign.Exact: a result's numbers as integers, for when float64 would round them.
type Exact struct {
	Total     int64
	Objective int64
	Fraction  float64
	Bound     int64
	Costs     []int64
	RowDuals  []int64
	ColDuals  []int64
	Worst     int64
}
