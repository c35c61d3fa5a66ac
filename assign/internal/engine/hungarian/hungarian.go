// Package hungarian solves dense problems that fit in the cache.
//
// It packs the matrix into float64, reduces its rows and columns, matches greedily on the zeros,
// and places each remaining row by a shortest augmenting path, in O(rows² × cols). It keeps the
// rules of package shortestpath. Unlike Kuhn and Munkres it updates prices once a path, and unlike Jonker
// and Volgenant it has no augmenting row reduction, which can take seconds on geometric costs.
package hungarian

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// labelledCells is the size from which entering a phase, for profiles, does not show in a solve's time.
const labelledCells = 1 << 12

// Engine holds a problem and its solution. W must be float64.
type Engine[W number.Number] struct {
	kernel.Packed
	colOfRow   []int32
	rows, cols int
	// waiting lists the rows that need a search, of which the first are placed.
	waiting             []int32
	placed              int
	packed              bool
	gathered, freeRanks []float64
}

// Solve matches every row of a surveyed problem. It declines if that cannot be done, or would take
// more than scans rows read.
func (e *Engine[W]) Solve(p *costs.Problem[W], m *machine.Machine, scans int, out *answer.Answer[W]) answer.Outcome {
	e.rows, e.cols = p.Shape()
	if e.rows*e.cols >= labelledCells {
		m.Team.Enter(shard.Search)
	}
	// Capping the costs at the exit's turns "any number of pairs" into "all of them".
	if e.packed = e.pack(p.View, float64(p.Sign), float64(p.Exit), m.Kernel); e.packed {
		m.CountRows(2*e.rows, e.cols)
		e.matchGreedily(m.Kernel)
	}
	return e.finish(p, m, scans, out)
}

// Resume goes on with the problem that Solve last declined, under a new budget.
func (e *Engine[W]) Resume(p *costs.Problem[W], m *machine.Machine, scans int, out *answer.Answer[W]) answer.Outcome {
	m.Team.Enter(shard.Search)
	return e.finish(p, m, scans, out)
}

func (e *Engine[W]) finish(p *costs.Problem[W], m *machine.Machine, scans int, out *answer.Answer[W]) answer.Outcome {
	if !e.packed || !e.placeWaiting(m, scans) {
		return answer.Declined
	}
	for row, col := range e.colOfRow {
		if cost := W(e.Costs[row*e.Stride+int(col)]); cost < p.Exit {
			out.Add(int32(row), col, cost)
		} else {
			e.Price[col] = 0 // as it is but for rounding
		}
	}
	if p.WantsDuals {
		out.ZeroDuals(e.rows, e.cols)
		copy(number.Floats(out.Duals[costs.ColSide]), e.Price)
		for row := range e.rows {
			out.Duals[costs.RowSide][row] = W(m.Kernel.Search(&e.Packed, row, 1)[0].Distance)
		}
	}
	return answer.Solved
}

func (e *Engine[W]) placeWaiting(m *machine.Machine, scans int) bool {
	for scanned := 0; e.placed < len(e.waiting); e.placed++ {
		if plan.OverBudget(scanned, scans, e.placed, len(e.waiting)) {
			return false
		}
		row := e.waiting[e.placed]
		steps := m.Kernel.Search(&e.Packed, int(row), e.rows)
		m.Work.Searches++
		m.CountRows(len(steps), e.cols)
		if scanned += len(steps); math.IsInf(steps[len(steps)-1].Distance, 1) {
			return false
		}
		e.augment(row, steps)
	}
	if e.rows == e.cols {
		top := slices.Max(e.Price[:e.cols])
		for col := range e.cols {
			e.Price[col] -= top
		}
	}
	return true
}

func (e *Engine[W]) pack(view costs.View, sign, ceiling float64, table *kernel.Table) bool {
	e.Stride = kernel.Stride(e.cols)
	e.Costs, e.Price = slab.Resize(e.Costs, e.rows*e.Stride), slab.Resize(e.Price, e.Stride)
	e.Slack, e.Rank = slab.Resize(e.Slack, e.Stride), slab.Resize(e.Rank, e.Stride)
	e.RowOfCol, e.colOfRow = slab.Resize(e.RowOfCol, e.Stride), slab.Resize(e.colOfRow, e.rows)
	e.Steps = slab.Resize(e.Steps, e.rows)
	if view.Strided() {
		table.PackAcross(&e.Packed, e.lines(view), e.rows, e.cols, sign, ceiling)
	} else {
		table.Pack(&e.Packed, e.lines(view), e.rows, e.cols, sign, ceiling)
	}
	// Reduced columns are safe only when every one of them will be matched.
	if e.rows < e.cols || view.Strided() {
		clear(e.Price)
		return true
	}
	clear(e.Price[e.cols:])
	return !slices.Contains(e.Price, math.Inf(1))
}

// lines returns a view's cells in the order of the memory, with nothing between them.
func (e *Engine[W]) lines(view costs.View) matrix.Values {
	if view.Rows == nil && view.Cols == nil {
		return view.Matrix.Values
	}
	view = view.AlongLines()
	lines, length := view.Shape()
	e.gathered = slab.Resize(e.gathered, lines*length)
	for line := range lines {
		costs.Widen(e.gathered[line*length:][:length], view.StoredLine(line), view.Cols, 1)
	}
	return matrix.ValuesOf(e.gathered)
}

func (e *Engine[W]) matchGreedily(table *kernel.Table) {
	for col := len(e.freeRanks); col < e.Stride; col++ {
		e.freeRanks = append(e.freeRanks, kernel.Rank(col, false))
	}
	copy(e.Rank, e.freeRanks)
	slab.Fill(e.RowOfCol, e.Stride, lists.Free)
	e.waiting, e.placed = e.waiting[:0], 0
	for row := range int32(e.rows) {
		if best := table.Search(&e.Packed, int(row), 1)[0]; best.Distance < math.Inf(1) && e.RowOfCol[best.Col] < 0 {
			e.colOfRow[row], e.RowOfCol[best.Col], e.Rank[best.Col] = int32(best.Col), row, kernel.Rank(int(best.Col), true)
		} else {
			e.waiting = append(e.waiting, row)
		}
	}
}

// augment follows a search's path back to its root, and lowers the closed columns' prices.
// The kernel records no predecessors, to keep its loop short: a column's is the row whose
// scan gives its distance, to the bit.
func (e *Engine[W]) augment(root int32, steps []kernel.Step) {
	end := steps[len(steps)-1]
	e.Rank[end.Col] = kernel.Rank(int(end.Col), true)
	for k := len(steps) - 1; k >= 0; k-- {
		col, distance := steps[k].Col, steps[k].Distance
		costs, price, row := e.Costs[col:], e.Price[col], root
		for ; k > 0; k-- {
			if holder := e.RowOfCol[steps[k-1].Col]; costs[int(holder)*e.Stride]-price+steps[k].Base == distance {
				row = holder
				break
			}
		}
		e.colOfRow[row], e.RowOfCol[col] = int32(col), row
	}
	for _, step := range steps[:len(steps)-1] {
		e.Price[step.Col] -= max(0, end.Distance-step.Distance)
	}
}
