package murty

// This file bounds what a child adds to its parent's total, without solving it.
//
// A child bans a row from its column. The row must then take another column, and the column must take another row or
// stay free. Each adds at least its slack, which is the least reduced cost among those choices.

import (
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// A round of centring reads every pair, and its better bounds save searches. On uniform costs with 100 rows, more
// rounds than these cost more than they save.
const (
	// firstCentringRounds is for the best matching, whose prices all the others start from.
	firstCentringRounds = 20
	// laterCentringRounds is for each of the others.
	laterCentringRounds = 1
)

// appendRowBounds appends each row that can move, keyed by a lower bound on what moving it would add to the total.
func (e *Engine[W]) appendRowBounds(rows []number.Item[W]) []number.Item[W] {
	e.findSlacks()
	for row, col := range e.state.ColOfRow {
		rowSlack, colSlack := e.rowSlack[row], e.colSlack[col]
		canMove := max(rowSlack, colSlack) != number.Inf[W]()
		if canMove {
			rows = append(rows, number.Item[W]{Key: rowSlack + colSlack, ID: int32(row)})
		}
	}
	return rows
}

// findSlacks finds the slack of each row and column. It is Inf for one that has no other choice, or is kept in place.
func (e *Engine[W]) findSlacks() {
	s := &e.state
	inf := number.Inf[W]()
	e.rowSlack = slab.Fill(e.rowSlack, len(s.Rows), inf)
	e.colSlack = slab.Fill(e.colSlack, len(s.Price), inf)

	for row, heldCol := range s.ColOfRow {
		keptInPlace := s.Price[heldCol] == -inf
		if keptInPlace {
			continue
		}

		list := &s.Rows[row]
		rowDual := s.HeldCost[row] - s.Price[heldCol]
		for k, col := range list.Cols {
			price := s.Price[col]
			if col == heldCol || price == -inf {
				continue
			}
			reducedCost := list.Costs[k] - price - rowDual
			e.rowSlack[row] = min(e.rowSlack[row], reducedCost)
			e.colSlack[col] = min(e.colSlack[col], reducedCost)
		}

		if e.hasFreeCols {
			// To stay free, the column's price must rise to 0.
			e.colSlack[heldCol] = min(e.colSlack[heldCol], -s.Price[heldCol])
		}
	}
}

// centrePrices moves each pair's price towards where its row and its column have the same slack. A search leaves many
// unused pairs with a reduced cost of 0, which makes the bounds 0. Centring spreads the cost of each alternating cycle
// over all its pairs.
func (e *Engine[W]) centrePrices(rounds int) {
	s := &e.state
	inf := number.Inf[W]()
	for range rounds {
		e.findSlacks()
		for row, col := range s.ColOfRow {
			rowSlack, colSlack := e.rowSlack[row], e.colSlack[col]
			if rowSlack == inf && colSlack == inf {
				continue
			}

			// Lowering the price takes slack from the row, and gives as much to the column. The limit keeps the
			// change finite where one of them is Inf.
			limit := min(rowSlack, colSlack) + e.maxImbalance
			change := (min(rowSlack, limit) - min(colSlack, limit)) / 2
			if s.Whole {
				change = W(int64(change)) // Prices stay integers.
			}
			s.Price[col] -= change
		}
	}
}
