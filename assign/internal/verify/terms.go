package verify

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// The two sides of a matrix, as indices.
const rowSide, colSide = 0, 1

var sideNames = [2]string{"row", "col"}

// The statuses of a claim.
const (
	Optimal     = "optimal"
	Infeasible  = "infeasible"
	Approximate = "approximate"
)

// Claim has the members of assign.Result, which documents them.
type Claim struct {
	Status                       string
	Total, Objective, Bound      float64
	Pairs                        [][2]int
	Costs, RowDuals, ColDuals    []float64
	UnmatchedRows, UnmatchedCols []int
	Cover                        *Cover
	Conflict                     *Conflict
	Exact                        *Exact
	Worst                        *float64
	NoBetter                     *Conflict
	// Alternatives have only their totals and pairs.
	Alternatives []Claim
}

// Cover is assign.Cover.
type Cover struct{ Rows, Cols []int }

// Conflict is assign.Conflict.
type Conflict struct {
	Rows, Cols         []int
	ShortBy            int
	ColsInNeed, Minima bool
	PairCount          string
}

// Exact is assign.Exact.
type Exact struct {
	Total, Objective          int64
	Fraction                  float64
	Bound                     int64
	Costs, RowDuals, ColDuals []int64
	Worst                     int64
}

// Rules has the members of assign.Options that a proof depends on, or that say how to check it.
type Rules struct {
	Maximize, Partial, NaNForbids         bool
	UnmatchedCost, Threshold, MissingCost *float64
	PairCount                             *int
	Bottleneck                            bool
	Best                                  int
	// Min and Max have the rows' limits, and then the columns'.
	Min, Max [2][]int

	Kernel   string
	Threads  int
	Timeout  time.Duration
	Progress func(phase string, done float64)
}

func (r *Rules) sign() float64 {
	if r.Maximize {
		return -1
	}
	return 1
}

func (r *Rules) fullSize() bool { return !r.Partial && r.UnmatchedCost == nil && r.PairCount == nil }

// BadCost is a NaN, or the infinity that does not mean a forbidden pair.
type BadCost struct {
	Row, Col int
	Cost     float64
}

func (e *BadCost) Error() string { return fmt.Sprintf("row %d, column %d is %v", e.Row, e.Col, e.Cost) }

// limits are the rules' minima and maxima, for each row and column.
type limits struct {
	size, places [2]int
	min, max     [2][]int
	oneToOne     bool
}

func (l *limits) read(rows, cols int, rules *Rules) {
	l.size, l.oneToOne = [2]int{rows, cols}, true
	for side, size := range l.size {
		l.min[side], l.max[side] = spread(rules.Min[side], size, side, "min"), spread(rules.Max[side], size, side, "max")
		for k, least := range l.min[side] {
			most := l.max[side][k]
			if len(rules.Max[side]) == 0 {
				most = max(least, 1)
			} else if most < least {
				refute("`%s_min` is %d for %[1]s %[3]d, which is more than its `%[1]s_max`", sideNames[side], least, k)
			}
			// No pair is used twice, so a maximum counts up to the other side's size, if that has any.
			if others := l.size[1-side]; most > others && most > 1 {
				most = max(others, 1)
			}
			l.max[side][k], l.places[side], l.oneToOne = most, l.places[side]+most, l.oneToOne && least == 0 && most == 1
		}
	}
}

// spread gives each of a side its own limit, which is 0 if none is given.
func spread(given []int, size, side int, kind string) []int {
	switch {
	case slices.ContainsFunc(given, func(limit int) bool { return limit < 0 || kind == "min" && limit > math.MaxInt32 }):
		refute("`%s_%s` has a number that is negative, or more than any matrix can give", sideNames[side], kind)
	case len(given) == 0:
		return make([]int, size)
	case len(given) == 1:
		return slices.Repeat(given, size)
	case len(given) != size:
		refute("`%s_%s` has %d numbers, but needs one, or %d", sideNames[side], kind, len(given), size)
	}
	return slices.Clone(given)
}

func (l *limits) least(side, k int) int { return l.min[side][k] }
func (l *limits) most(side, k int) int  { return l.max[side][k] }

// pairs is the number of pairs in a matching of full size.
func (l *limits) pairs() int {
	return min(l.places[rowSide], l.places[colSide]) * min(1, l.size[rowSide], l.size[colSide])
}
