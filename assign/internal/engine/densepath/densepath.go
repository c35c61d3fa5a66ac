// Package densepath solves one-to-one problems by searches over whole rows, read where they lie.
//
// It is Dijkstra's algorithm from one free row at a time, with the rules of package shortestpath. Each step
// is three kernels over a row's length and no heap, so it does not slow down where thousands of
// columns tie, and among those it takes a free one. That is O(rows² × cols) at worst, so it has a
// budget. It suits plateaus with columns to spare, where paths are short and shortlists of no use.
package densepath

import (
	"math/bits"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// Engine holds a problem and its solution. W must be float64.
type Engine[W number.Number] struct {
	problem          *costs.Problem[W]
	machine          *machine.Machine
	scanner, chooser costs.Scanner[W]

	price, held        []W
	rowOfCol, colOfRow []int32
	free               []uint64
	// least is each column's price + distance so far. gate is its price, or -Inf once it is closed.
	least, gate []W
	steps       []step[W]
	waiting     []int32
	// scanned marks the rows that a search has been through.
	scanned []bool
}

// step is a row's scan, which lowered each column's least to its cost − base.
type step[W number.Number] struct {
	row            int32
	base, distance W
}

const unplaced = -1

// Solve needs a Direct view. It declines if a row has no place, or if it is on course to read more
// than scans rows.
func (e *Engine[W]) Solve(p *costs.Problem[W], m *machine.Machine, scans int, out *answer.Answer[W]) answer.Outcome {
	defer e.scanner.Forget()
	if e.problem, e.machine = p, m; !e.takeFreeBests() {
		return answer.UnexpectedCost
	}
	m.Team.Enter(shard.Search)
	read := m.Work.RowsRead
	for done, row := range e.waiting {
		if !e.place(row) || plan.OverBudget(m.Work.RowsRead-read, scans, done, len(e.waiting)) {
			return answer.Declined
		}
	}
	for row, col := range e.colOfRow {
		if col >= 0 {
			out.Add(int32(row), col, e.held[row])
		}
	}
	if out.SetPrices(e.price); p.WantsDuals {
		e.rowDuals(out)
	}
	return answer.Solved
}

// takeFreeBests gives each row a free column of its least cost, if there is one.
func (e *Engine[W]) takeFreeBests() bool {
	p, s, seen := e.problem, &e.scanner, kernel.EmptyRange()
	rows, cols := p.Shape()
	e.machine.Team.Enter(shard.Reading)
	s.Use(e.machine.Kernel, p.Sign)
	e.price, e.held, e.waiting = slab.Fill(e.price, cols, 0), slab.Resize(e.held, rows), e.waiting[:0]
	e.rowOfCol, e.colOfRow = slab.Fill(e.rowOfCol, cols, unplaced), slab.Fill(e.colOfRow, rows, unplaced)
	e.free, e.scanned = slab.Fill(e.free, (cols+63)/64, ^uint64(0)), slab.Fill(e.scanned, rows, false)
	for row := range rows {
		e.machine.CountRows(1, cols)
		s.ReadBefore(&p.View, row, min(row+1, rows-1))
		line := s.Survey()
		if seen.Add(line); W(line.Least) >= p.Exit && p.HasExit() {
			continue
		}
		s.Mark(e.price, W(line.Least))
		if col := e.firstFree(s.Masks); col >= 0 {
			e.match(int32(row), col, W(line.Least))
		} else {
			e.waiting = append(e.waiting, int32(row))
		}
	}
	return p.AcceptRange(seen)
}

func (e *Engine[W]) firstFree(masks []uint64) int32 {
	for k, word := range masks {
		if word &= e.free[k]; word != 0 {
			return int32(64*k + bits.TrailingZeros64(word))
		}
	}
	return unplaced
}

func (e *Engine[W]) match(row, col int32, cost W) {
	e.rowOfCol[col], e.colOfRow[row], e.held[row] = row, col, cost
	e.free[col>>6] &^= 1 << (col & 63)
}

func (e *Engine[W]) place(root int32) bool {
	e.machine.Work.Searches++
	cols, inf := len(e.price), number.Inf[W]()
	e.least, e.gate, e.steps = slab.Fill(e.least, cols, inf), append(e.gate[:0], e.price...), e.steps[:0]
	e.chooser.Use(e.machine.Kernel, 1)
	e.chooser.Line, e.chooser.Ahead = matrix.ValuesOf(e.least), matrix.ValuesOf(e.least)
	leaver, leaving := 0, inf
	for s := (step[W]{row: root}); ; {
		e.machine.CountRows(1, cols)
		e.scanner.Read(&e.problem.View, int(s.row))
		e.scanner.Lower(s.base, e.least)
		if out := e.problem.Exit - s.base; out < leaving {
			leaver, leaving = len(e.steps), out
		}
		e.steps, e.scanned[s.row] = append(e.steps, s), true
		nearest := e.chooser.Least(e.gate)
		if leaving <= nearest {
			return leaving < inf && e.shift(leaver, unplaced, leaving)
		}
		e.chooser.Mark(e.gate, nearest)
		if col := e.firstFree(e.chooser.Masks); col >= 0 {
			return e.shift(e.cameFrom(col, len(e.steps)), col, nearest)
		}
		k := slices.IndexFunc(e.chooser.Masks, func(word uint64) bool { return word != 0 })
		col := 64*k + bits.TrailingZeros64(e.chooser.Masks[k])
		e.gate[col], s.row, s.distance = -inf, e.rowOfCol[col], nearest
		s.base = e.held[s.row] - e.price[col] - nearest
	}
}

// cameFrom finds which of the first steps reached a column soonest.
func (e *Engine[W]) cameFrom(col int32, steps int) (from int) {
	least := number.Inf[W]()
	for k, s := range e.steps[:steps] {
		if reach := e.problem.Cost(int(s.row), int(col)) - s.base; reach < least {
			if from, least = k, reach; reach == e.least[col] {
				break
			}
		}
	}
	return from
}

// shift lowers the closed columns' prices, moves the k-th step's row to col, and each row before it along.
func (e *Engine[W]) shift(k int, col int32, distance W) bool {
	for _, s := range e.steps[1:] {
		e.price[e.colOfRow[s.row]] -= max(0, distance-s.distance)
	}
	for {
		row := e.steps[k].row
		left := e.colOfRow[row]
		if e.colOfRow[row] = unplaced; col != unplaced {
			e.match(row, col, e.problem.Cost(int(row), int(col)))
		}
		if k == 0 {
			return true
		}
		k, col = e.cameFrom(left, k), left
	}
}

// rowDuals reads again only the rows in which rounding may have built up.
func (e *Engine[W]) rowDuals(out *answer.Answer[W]) {
	duals := slab.Resize(out.Duals[costs.RowSide], len(e.held))
	for row, col := range e.colOfRow {
		if duals[row] = e.problem.Exit; col >= 0 {
			duals[row] = min(duals[row], e.held[row]-e.price[col])
		}
	}
	for row, moved := range e.scanned {
		if moved && !e.problem.Whole {
			e.machine.CountRows(1, len(e.price))
			e.scanner.Read(&e.problem.View, row)
			duals[row] = min(duals[row], e.scanner.Least(e.price))
		}
	}
	out.Duals[costs.RowSide] = duals
}
