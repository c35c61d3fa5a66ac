// This file has what the verifier is given. The types repeat those of package assign, which documents them in
// full, and which imports this package.

package verify

import (
	"fmt"
	"time"
)

// The two sides of a matrix, as indices. The side opposite to side is 1 − side.
const (
	rowSide = 0
	colSide = 1
)

var sideNames = [2]string{"row", "col"}

// The statuses of a claim.
const (
	Optimal     = "optimal"
	Infeasible  = "infeasible"
	Approximate = "approximate"
)

// Claim is a result that is yet to be checked. It has the members of assign.Result.
type Claim struct {
	Status        string
	Total         float64
	Objective     float64
	Bound         float64
	Pairs         [][2]int
	Costs         []float64
	Amounts       []float64
	RowDuals      []float64
	ColDuals      []float64
	UnmatchedRows []int
	UnmatchedCols []int
	Cover         *Cover
	Conflict      *Conflict
	Exact         *Exact
	Worst         *float64
	NoBetter      *Conflict
	// Alternatives have only their totals and pairs.
	Alternatives []Claim
}

func (c *Claim) hasDuals() bool {
	return len(c.RowDuals) > 0 || len(c.ColDuals) > 0
}

// hasGoals reports whether the claim has any member that belongs to a bottleneck or to a list of the best.
func (c *Claim) hasGoals() bool {
	return c.Worst != nil || c.NoBetter != nil || len(c.Alternatives) > 0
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

// Rules has the members of assign.Options that the verifier needs.
type Rules struct {
	// These state the problem.
	Maximize      bool
	Partial       bool
	NaNForbids    bool
	UnmatchedCost *float64
	Threshold     *float64
	MissingCost   *float64
	PairCount     *int
	Bottleneck    bool
	Best          int
	// Min and Max have the rows' limits, and then the columns'.
	Min, Max [2][]int
	// Mass has their masses.
	Mass      [2][]float64
	MovedMass *float64

	// These say how to run the check.
	Kernel   string
	Threads  int
	Timeout  time.Duration
	Progress func(phase string, done float64)
}

// sign is 1 or -1. Every problem is checked as one of minimizing sign × cost, which is called the signed cost.
func (r *Rules) sign() float64 {
	if r.Maximize {
		return -1
	}
	return 1
}

// wantsFullSize reports whether the side with the smaller sum of maxima must reach all of them.
func (r *Rules) wantsFullSize() bool {
	return !r.Partial && r.UnmatchedCost == nil && r.PairCount == nil && r.MovedMass == nil
}

// unmatchedCost is what each unused place adds to the objective, which is 0 if the rules give no cost.
func (r *Rules) unmatchedCost() float64 {
	if r.UnmatchedCost == nil {
		return 0
	}
	return *r.UnmatchedCost
}

// BadCost is the error for a NaN, or for the infinity that does not mean a forbidden pair.
type BadCost struct {
	Row, Col int
	Cost     float64
}

func (e *BadCost) Error() string {
	return fmt.Sprintf("row %d, column %d is %v", e.Row, e.Col, e.Cost)
}
