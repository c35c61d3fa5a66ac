// Package answer defines the outcome of solving a problem: its pairs and duals, or the conflict that makes
// it infeasible. An engine fills in an answer, each reduction maps it back to the problem that it reduced,
// and package report puts it in the caller's terms.
package answer

import (
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// Outcome is how a method ended.
type Outcome uint8

const (
	// Declined means that the method does not suit the problem, and has nothing to hand on.
	Declined Outcome = iota
	// Priced means that the method stopped early, because its budget ran out or its job was only to
	// estimate prices. The next method starts from its prices.
	Priced
	// Solved means that the pairs are optimal, and the duals prove it if they were asked for.
	Solved
	// Infeasible means that there is no solution, and the conflict says why.
	Infeasible
	// UnexpectedCost means that the first pass over the matrix met a cost that the problem's number type
	// cannot take.
	UnexpectedCost
)

// Pair is a row, its column and their cost.
type Pair[W number.Number] struct {
	Row, Col int32
	Cost     W
}

// Answer is what a method found. Its rows and columns are numbered as in its problem's view of the matrix.
//
// Beyond reduced costs of 0 or more, its duals meet two conditions of complementary slackness. No column
// with room for another pair has a price under 0. No row that may still exit (leave a pair unmade, at the
// cost of the problem's Exit) has a dual over that cost.
type Answer[W number.Number] struct {
	// Pairs are the matching, in any order.
	Pairs []Pair[W]
	// Amounts has the grains that each of those carries, if the problem has masses. Otherwise it is empty.
	Amounts []int64
	// SortBuffer is memory for the report to sort the pairs in.
	SortBuffer []Pair[W]
	// Duals holds the rows' duals and then the columns', which are called prices.
	Duals [2][]W

	// Conflict says why the problem is infeasible, or why a maximum matching has no more pairs.
	Conflict
	// NoBetter is the proof of a bottleneck: why no matching has only pairs that are better than its worst.
	NoBetter Conflict
	// Alternatives are the next best matchings, in order.
	Alternatives [][]Pair[W]

	// Approximate says that the pairs are only near the optimum, which the duals bound.
	Approximate bool
	// LargestPrice is the largest magnitude that any price had while the engine ran.
	LargestPrice float64
	// RelativeSlack is how far the pairs' reduced costs are from 0, as a share of their terms.
	RelativeSlack float64
}

// Reset empties the answer, and keeps its memory.
func (a *Answer[W]) Reset() {
	a.Pairs = a.Pairs[:0]
	a.Amounts = a.Amounts[:0]
	a.Approximate = false
	a.LargestPrice = 0
	a.RelativeSlack = 0
	a.NoBetter.ShortBy = 0
	a.Alternatives = nil
	a.Conflict = Conflict{Marked: [2][]bool{a.Marked[costs.RowSide][:0], a.Marked[costs.ColSide][:0]}}
}

// Add adds a pair.
func (a *Answer[W]) Add(row, col int32, cost W) {
	// The fields are written in place. A literal would be built on the stack, field by field, and reading
	// it back whole stalls the CPU.
	a.Pairs = append(a.Pairs, Pair[W]{})
	pair := &a.Pairs[len(a.Pairs)-1]
	pair.Row, pair.Col = row, col
	pair.Cost = cost
}

// AmountOf is what pair k carries, which is 1 if there are no masses.
func (a *Answer[W]) AmountOf(k int) int64 {
	if len(a.Amounts) == 0 {
		return 1
	}
	return a.Amounts[k]
}

// Size is the number of pairs, or of the grains that they carry.
func (a *Answer[W]) Size() int {
	return max(len(a.Pairs), int(costs.TotalMass(a.Amounts)))
}

// Loads returns what the pairs of each of a side's rows or columns carry, in the given memory. Without masses that is
// their number. The answer must have its duals.
func (a *Answer[W]) Loads(side int, memory []int64) []int64 {
	loads := slab.Fill(memory, len(a.Duals[side]), 0)
	for k, pair := range a.Pairs {
		ends := [2]int32{pair.Row, pair.Col}
		loads[ends[side]] += a.AmountOf(k)
	}
	return loads
}

// Tighten brings each used pair's reduced cost up to 0, by lowering the dual of its end on one side, which must be in
// no other pair. With limits such a reduced cost may be negative, but without them it may not.
func (a *Answer[W]) Tighten(side int) {
	for _, pair := range a.Pairs {
		ends := [2]int32{pair.Row, pair.Col}
		dual := &a.Duals[side][ends[side]]
		*dual = min(*dual, pair.Cost-a.Duals[1-side][ends[1-side]])
	}
}

// ZeroDuals gives every row and column a dual of 0.
func (a *Answer[W]) ZeroDuals(rows, cols int) {
	a.Duals = [2][]W{
		slab.Fill(a.Duals[costs.RowSide], rows, 0),
		slab.Fill(a.Duals[costs.ColSide], cols, 0),
	}
}

// SetPrices copies the columns' prices, and brings LargestPrice up to date.
func (a *Answer[W]) SetPrices(prices []W) {
	a.Duals[costs.ColSide] = append(a.Duals[costs.ColSide][:0], prices...)

	var largest W
	for _, price := range prices {
		if price > largest || -price > largest {
			largest = number.Abs(price)
		}
	}
	a.LargestPrice = max(a.LargestPrice, float64(largest))
}

// Worst is the greatest cost of some pairs.
func Worst[W number.Number](pairs []Pair[W]) W {
	worst := -number.Inf[W]()
	for _, pair := range pairs {
		worst = max(worst, pair.Cost)
	}
	return worst
}
