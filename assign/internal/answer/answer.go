// Package answer is what every engine gives, every reduction maps back, and the report takes.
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
	// Priced means that it has stopped, as its budget ran out or its job was only to guess.
	// The next method starts from its prices.
	Priced
	// Solved means that the pairs are optimal, and the duals prove it if they were asked for.
	Solved
	// Infeasible means that there is no solution, and the conflict says why.
	Infeasible
	// UnexpectedCost means that a first pass met a cost that the problem's number type cannot take.
	UnexpectedCost
)

// Pair is a row, its column and their cost.
type Pair[W number.Number] struct {
	Row, Col int32
	Cost     W
}

// Conflict is a set of rows and columns that those on one side cannot get out of.
type Conflict struct {
	// Marked marks them, for each side. It is empty if all are served.
	Marked [2][]bool
	// ShortBy is the number of pairs that the marked ones of side NeedySide lack.
	ShortBy, NeedySide int
	Kind               Kind
}

// Kind says what a conflict's marks prove.
type Kind uint8

const (
	// Unserved is as Conflict says.
	Unserved Kind = iota
	// TooMany says that the number of pairs which was asked for cannot be made: the marks are those of a
	// maximum matching. TooFew says that the minima need more: they are those of one within the minima.
	TooMany
	TooFew
)

// Answer goes by the numbers of its problem's view. No price of a column with room is under 0,
// and no dual of a row that may still exit is over Exit.
type Answer[W number.Number] struct {
	Pairs []Pair[W]
	// SortBuffer is room for the report to sort them in.
	SortBuffer []Pair[W]
	// Duals holds the rows' duals and the columns' prices.
	Duals [2][]W
	Conflict
	// NoBetter is, for a bottleneck, why no matching has only pairs that are better than its worst.
	NoBetter Conflict
	// Alternatives are the next best matchings, in order.
	Alternatives [][]Pair[W]
	// Approximate says that the pairs are only near the optimum, which the duals bound.
	Approximate bool
	// LargestPrice is the largest price that the engine passed through. RelativeSlack is how far its pairs are
	// from tight, as a share of their terms.
	LargestPrice, RelativeSlack float64
}

// Reset empties the answer, and keeps its memory.
func (a *Answer[W]) Reset() {
	a.Pairs, a.Approximate, a.LargestPrice, a.RelativeSlack = a.Pairs[:0], false, 0, 0
	a.NoBetter.ShortBy, a.Alternatives = 0, nil
	a.Conflict = Conflict{Marked: [2][]bool{a.Marked[0][:0], a.Marked[1][:0]}}
}

// Add adds a pair.
func (a *Answer[W]) Add(row, col int32, cost W) {
	// A literal would be built on the stack, and reading it back whole stalls the CPU.
	a.Pairs = append(a.Pairs, Pair[W]{})
	p := &a.Pairs[len(a.Pairs)-1]
	p.Row, p.Col, p.Cost = row, col, cost
}

// ZeroDuals gives every row and column a dual of 0.
func (a *Answer[W]) ZeroDuals(rows, cols int) {
	a.Duals = [2][]W{slab.Fill(a.Duals[costs.RowSide], rows, 0), slab.Fill(a.Duals[costs.ColSide], cols, 0)}
}

// SetPrices copies the columns' prices, and notes their peak.
func (a *Answer[W]) SetPrices(price []W) {
	a.Duals[costs.ColSide] = append(a.Duals[costs.ColSide][:0], price...)
	var peak W
	for _, p := range price {
		if p > peak || -p > peak {
			peak = number.Abs(p)
		}
	}
	a.LargestPrice = max(a.LargestPrice, float64(peak))
}

// Begin starts a conflict of the rows, with nothing marked.
func (c *Conflict) Begin(rows, cols, short int) {
	*c = Conflict{Marked: [2][]bool{slab.Fill(c.Marked[0], rows, false), slab.Fill(c.Marked[1], cols, false)}, ShortBy: short}
}

// MarkReached marks the rows that are left free in a one-to-one matching, the columns that they can get
// to, and the rows in those.
func (c *Conflict) MarkReached(unserved, rowOfCol []int32, reached func(col int) bool) {
	for _, row := range unserved {
		c.Marked[costs.RowSide][row] = true
	}
	for col, row := range rowOfCol {
		if reached(col) {
			c.Marked[costs.ColSide][col], c.Marked[costs.RowSide][row] = true, true
		}
	}
}

// Part says how a smaller problem's rows and columns lie in a larger one.
type Part struct {
	// Picked lists the larger one's numbers for the smaller one's rows and columns; nil keeps them.
	Picked [2][]int32
	// Flipped says that the smaller one's rows are the larger one's columns.
	Flipped bool
}

// Side is the larger problem's side for one of the part's.
func (p Part) Side(side int) int { return side ^ number.Bit(p.Flipped) }

func (p *Part) place(row, col int32) (int32, int32) {
	row, col = int32(costs.Pick(p.Picked[costs.RowSide], int(row))), int32(costs.Pick(p.Picked[costs.ColSide], int(col)))
	if p.Flipped {
		return col, row
	}
	return row, col
}

// Absorb adds a part's pairs, and its duals if they are wanted, for which there must be room.
func (a *Answer[W]) Absorb(inner *Answer[W], part Part, duals bool) {
	for k := range inner.Pairs {
		p := &inner.Pairs[k]
		row, col := part.place(p.Row, p.Col)
		a.Add(row, col, p.Cost)
	}
	for _, pairs := range inner.Alternatives {
		for k, p := range pairs {
			pairs[k].Row, pairs[k].Col = part.place(p.Row, p.Col)
		}
		a.Alternatives = append(a.Alternatives, pairs)
	}
	for side := 0; side < 2 && duals; side++ {
		for k, dual := range inner.Duals[side] {
			a.Duals[part.Side(side)][costs.Pick(part.Picked[side], k)] = dual
		}
	}
	a.Approximate = a.Approximate || inner.Approximate
}

// Absorb takes the conflict of a part that has all rows × cols of the larger problem.
func (c *Conflict) Absorb(inner *Conflict, part Part, rows, cols int) {
	if inner.ShortBy == 0 {
		return
	}
	c.Begin(rows, cols, inner.ShortBy)
	c.NeedySide, c.Kind = part.Side(inner.NeedySide), inner.Kind
	for side, marks := range inner.Marked {
		for k, stuck := range marks {
			c.Marked[part.Side(side)][costs.Pick(part.Picked[side], k)] = stuck
		}
	}
}

// ListMarked lists one side's n rows or columns that are stuck, or those that are not.
func ListMarked[N int | int32](c *Conflict, side, n int, stuck bool) []N {
	numbers := []N{}
	for k := range n {
		if (c.ShortBy > 0 && c.Marked[side][k]) == stuck {
			numbers = append(numbers, N(k))
		}
	}
	return numbers
}

// Worst is the greatest cost of some pairs.
func Worst[W number.Number](pairs []Pair[W]) W {
	worst := -number.Inf[W]()
	for _, pair := range pairs {
		worst = max(worst, pair.Cost)
	}
	return worst
}
