package answer

import (
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// Conflict is a Hall violator, which proves that a problem is infeasible. In the plainest case it marks
// some rows, and every column that they may take, and those columns are fewer than the rows.
//
// In general, the marked members of one side need more pairs than they can get: from the marked members of
// the other side, up to their maxima, and from each of their allowed pairs with an unmarked one.
type Conflict struct {
	// Marked has a mark for each row and for each column. It is empty if there is no conflict.
	Marked [2][]bool
	// ShortBy is the number of pairs that are lacking, or 0 if there is no conflict.
	ShortBy int
	// NeedySide is the side whose marked members lack them.
	NeedySide int
	Kind      Kind
}

// Kind says what a conflict's marks prove.
type Kind uint8

const (
	// Unserved says that the marked members of the needy side cannot all have the pairs that they need.
	Unserved Kind = iota
	// TooMany says that the pair count which was asked for cannot be reached. The marks are those of a
	// maximum matching.
	TooMany
	// TooFew says that the minima need more pairs than the pair count. The marks are those of a maximum
	// matching that has the minima as its maxima.
	TooFew
)

// Begin starts a conflict in which the rows are in need, with nothing marked.
func (c *Conflict) Begin(rows, cols, shortBy int) {
	*c = Conflict{
		Marked: [2][]bool{
			slab.Fill(c.Marked[costs.RowSide], rows, false),
			slab.Fill(c.Marked[costs.ColSide], cols, false),
		},
		ShortBy: shortBy,
	}
}

// MarkReached marks the Hall violator of a maximum one-to-one matching: the rows that it leaves free, the
// columns that alternating paths reach from them, and the rows that are matched to those columns.
func (c *Conflict) MarkReached(freeRows, rowOfCol []int32, reached func(col int) bool) {
	for _, row := range freeRows {
		c.Marked[costs.RowSide][row] = true
	}
	for col, row := range rowOfCol {
		if reached(col) {
			c.Marked[costs.ColSide][col] = true
			c.Marked[costs.RowSide][row] = true
		}
	}
}

// ListMarked lists those of a side's n rows or columns that are marked or, if marked is false, those that
// are not. The list is never nil.
func ListMarked[N int | int32](c *Conflict, side, n int, marked bool) []N {
	numbers := []N{}
	for k := range n {
		isMarked := c.ShortBy > 0 && c.Marked[side][k]
		if isMarked == marked {
			numbers = append(numbers, N(k))
		}
	}
	return numbers
}

// BlameColumns turns the conflict of a maximum matching's rows into that of its columns, which are short by that many.
// It marks all the rows and columns that were not marked.
func (c *Conflict) BlameColumns(shortBy int) {
	c.NeedySide = costs.ColSide
	c.ShortBy = shortBy
	for _, marks := range c.Marked {
		for k := range marks {
			marks[k] = !marks[k]
		}
	}
}
