// Package densepath solves dense one-to-one problems by searches that read whole rows, without copying the matrix.
//
// It suits matrices in which many columns tie for a row and some columns stay free. Augmenting paths are short there,
// and a list of each row's few best columns is of no use.
//
// It is the method of successive shortest augmenting paths (Tomizawa, "On some techniques useful for solution of
// transportation network problems", 1971): Dijkstra's algorithm on the reduced costs, from one free row at a time.
//
// Invariant (complementary slackness): every matched row holds a column of least value, which is cost − price. No
// price is above 0, and a free column's is 0.
//
// Cost: O(rows² × cols) at worst, which is why the engine has a budget.
//
// Departures: a step of the search is three vector kernels over a row's length, with no heap, so it does not slow
// down where thousands of columns tie. Among those it takes a free one. A path may also end in a row's exit, which is
// its choice to stay unmatched at a fixed cost.
package densepath

import (
	"math/bits"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

const (
	// none stands for no row, or no column.
	none = -1
	// wordBits is the number of columns in one word of a bit set.
	wordBits = 64
)

// Engine holds a problem and its solution. W must be float64.
type Engine[W number.Number] struct {
	problem *costs.Problem[W]
	machine *machine.Machine
	// scanner runs the kernels on a row of the costs.
	scanner costs.Scanner[W]

	price    []W
	rowOfCol []int32
	colOfRow []int32
	// heldCost is the cost of each matched row's pair.
	heldCost []W
	// freeCols has a bit for each free column.
	freeCols []uint64
	// waiting lists the rows that the greedy matching left to the searches.
	waiting []int32
	// scanned marks the rows that any search has been through.
	scanned []bool

	search search[W]
}

// Solve needs a view whose rows are contiguous in memory. It declines if a row cannot be placed, or if its searches
// are on course to read more than maxScans rows.
func (e *Engine[W]) Solve(
	p *costs.Problem[W], m *machine.Machine, maxScans int, out *answer.Answer[W],
) answer.Outcome {
	defer e.scanner.Forget()
	e.reset(p, m)

	costRange := e.matchGreedily()
	if !p.AcceptRange(costRange) {
		return answer.UnexpectedCost
	}

	m.Team.Enter(shard.Search)
	readBefore := m.Work.RowsRead
	for placed, row := range e.waiting {
		end, found := e.shortestPath(row)
		if !found {
			return answer.Declined
		}
		e.lowerPrices(end.distance)
		e.augment(end)
		if plan.OverBudget(m.Work.RowsRead-readBefore, maxScans, placed, len(e.waiting)) {
			return answer.Declined
		}
	}

	e.writeAnswer(out)
	return answer.Solved
}

// reset starts from an empty matching, at prices of 0.
func (e *Engine[W]) reset(p *costs.Problem[W], m *machine.Machine) {
	m.Team.Enter(shard.Reading)
	e.problem = p
	e.machine = m
	e.scanner.Use(m.Kernel, p.Sign)

	rows, cols := p.Shape()
	e.price = slab.Fill(e.price, cols, 0)
	e.rowOfCol = slab.Fill(e.rowOfCol, cols, none)
	e.colOfRow = slab.Fill(e.colOfRow, rows, none)
	e.heldCost = slab.Resize(e.heldCost, rows)
	e.freeCols = slab.Fill(e.freeCols, (cols+wordBits-1)/wordBits, ^uint64(0))
	e.waiting = e.waiting[:0]
	e.scanned = slab.Fill(e.scanned, rows, false)
}

// matchGreedily gives each row in turn a free column of its least cost, or lists the row as waiting if it has none.
// This may be the first pass over the costs, so it returns their range, to be checked.
func (e *Engine[W]) matchGreedily() kernel.Range {
	p := e.problem
	rows, cols := p.Shape()
	costRange := kernel.EmptyRange()
	for row := range rows {
		e.machine.CountRows(1, cols)
		e.scanner.ReadBefore(&p.View, row, min(row+1, rows-1))
		rowRange := e.scanner.Survey()
		costRange.Add(rowRange)

		least := W(rowRange.Least)
		if least >= p.Exit && p.HasExit() {
			continue // Prices only fall, so no column will ever be better for this row than its exit.
		}

		e.scanner.Mark(e.price, least)
		col := e.firstFree(e.scanner.Masks)
		if col != none {
			e.match(int32(row), col, least)
		} else {
			e.waiting = append(e.waiting, int32(row))
		}
	}
	return costRange
}

// firstFree returns the first free column in a bit set of columns, or none.
func (e *Engine[W]) firstFree(cols []uint64) int32 {
	for k, word := range cols {
		free := word & e.freeCols[k]
		if free != 0 {
			return int32(wordBits*k + bits.TrailingZeros64(free))
		}
	}
	return none
}

func (e *Engine[W]) match(row, col int32, cost W) {
	e.rowOfCol[col] = row
	e.colOfRow[row] = col
	e.heldCost[row] = cost
	e.freeCols[uint32(col)/wordBits] &^= 1 << (uint32(col) % wordBits)
}

func (e *Engine[W]) writeAnswer(out *answer.Answer[W]) {
	for row, col := range e.colOfRow {
		if col != none {
			out.Add(int32(row), col, e.heldCost[row])
		}
	}
	out.SetPrices(e.price)
	if e.problem.WantsDuals {
		e.writeRowDuals(out)
	}
}

// writeRowDuals gives each row its least value as its dual. That is the value of what it holds, but for rounding, so
// only the rows in which a search may have built up some rounding are read again.
func (e *Engine[W]) writeRowDuals(out *answer.Answer[W]) {
	duals := slab.Resize(out.Duals[costs.RowSide], len(e.colOfRow))
	out.Duals[costs.RowSide] = duals
	for row, col := range e.colOfRow {
		duals[row] = e.problem.Exit
		if col != none {
			duals[row] = min(duals[row], e.heldCost[row]-e.price[col])
		}
	}

	if e.problem.Whole {
		return // Sums of integers are exact.
	}
	for row, scanned := range e.scanned {
		if scanned {
			e.machine.CountRows(1, len(e.price))
			e.scanner.Read(&e.problem.View, row)
			duals[row] = min(duals[row], e.scanner.Least(e.price))
		}
	}
}
