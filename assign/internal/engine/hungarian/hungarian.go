// Package hungarian solves dense one-to-one problems that fit in the cache.
//
// It is the Hungarian method (Kuhn, "The Hungarian method for the assignment problem", 1955), in the form of Jonker
// and Volgenant ("A shortest augmenting path algorithm for dense and sparse linear assignment problems", 1987):
//
//  1. Copy the matrix to float64, and take the first prices (the columns' duals) from a row and column reduction.
//  2. Match greedily on the tight pairs, which are those whose reduced cost is 0.
//  3. Place each remaining row by a shortest augmenting path.
//
// Invariant (complementary slackness): every matched row holds a column of least value, which is cost − price. If
// there are more columns than rows, no price is above 0, and a free column's is 0.
//
// Cost: O(rows² × cols). A whole search is one call to a vector kernel.
//
// Departures: unlike Kuhn's method, it changes the prices once a path, and not once a step. It leaves out Jonker and
// Volgenant's augmenting row reduction, which can take seconds on geometric costs.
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

// minLabelledCells is the least size at which a solve labels its phase for profiles. Under it, setting the label
// would show in the solve's time.
const minLabelledCells = 1 << 12

// Engine holds a problem and its solution. W must be float64.
type Engine[W number.Number] struct {
	rows, cols int
	// packed is what the search kernel works on: the copy of the costs, the prices and each column's row.
	packed   kernel.Packed
	colOfRow []int32
	// pricesFinite is false if the column reduction met a column with no allowed pair.
	pricesFinite bool

	// waiting lists the rows that the greedy matching left free.
	waiting []int32
	// placed is how many of the waiting rows have been placed since.
	placed int

	// gathered is a buffer for the cells of a view that picks some rows or columns of its matrix.
	gathered []float64
	// freeRanks caches the kernel.Rank that each column has while it is free.
	freeRanks []float64
}

// Solve matches every row of a problem whose costs have been surveyed. It declines if there is no such matching, or
// if its searches are on course to read more than maxScans rows.
func (e *Engine[W]) Solve(
	p *costs.Problem[W], m *machine.Machine, maxScans int, out *answer.Answer[W],
) answer.Outcome {
	e.rows, e.cols = p.Shape()
	if e.rows*e.cols >= minLabelledCells {
		m.Team.Enter(shard.Search)
	}

	// A row may exit, which is to stay unmatched at the cost p.Exit. With every cost capped at that, all the rows can
	// be matched, and a pair at the cap stands for an exit.
	e.pricesFinite = e.packAndReduce(p.View, float64(p.Sign), float64(p.Exit), m.Kernel)
	if e.pricesFinite {
		m.CountRows(2*e.rows, e.cols) // one pass to pack, and one to match greedily
		e.matchGreedily(m.Kernel)
	}
	return e.finish(p, m, maxScans, out)
}

// Resume goes on with the problem that Solve last declined, under a new budget.
func (e *Engine[W]) Resume(
	p *costs.Problem[W], m *machine.Machine, maxScans int, out *answer.Answer[W],
) answer.Outcome {
	m.Team.Enter(shard.Search)
	return e.finish(p, m, maxScans, out)
}

// finish places the rows that are still waiting, and writes the answer.
func (e *Engine[W]) finish(
	p *costs.Problem[W], m *machine.Machine, maxScans int, out *answer.Answer[W],
) answer.Outcome {
	if !e.pricesFinite {
		return answer.Declined
	}
	if !e.placeWaiting(m, maxScans) {
		return answer.Declined
	}

	for row, col := range e.colOfRow {
		cost := W(e.packed.Costs[row*e.packed.Stride+int(col)])
		if cost < p.Exit {
			out.Add(int32(row), col, cost)
		} else {
			// The row exits, so the column is really free. Its price is 0 already, but for rounding.
			e.packed.Price[col] = 0
		}
	}
	if p.WantsDuals {
		e.writeDuals(m.Kernel, out)
	}
	return answer.Solved
}

// packAndReduce copies sign × the costs, capped at maxCost, and sets the first prices. It reports whether those
// are all finite.
func (e *Engine[W]) packAndReduce(view costs.View, sign, maxCost float64, table *kernel.Table) bool {
	packed := &e.packed
	packed.Stride = kernel.Stride(e.cols)
	packed.Costs = slab.Resize(packed.Costs, e.rows*packed.Stride)
	packed.Price = slab.Resize(packed.Price, packed.Stride)
	packed.Slack = slab.Resize(packed.Slack, packed.Stride)
	packed.Rank = slab.Resize(packed.Rank, packed.Stride)
	packed.RowOfCol = slab.Resize(packed.RowOfCol, packed.Stride)
	packed.Steps = slab.Resize(packed.Steps, e.rows)
	e.colOfRow = slab.Resize(e.colOfRow, e.rows)

	if view.Strided() {
		table.PackAcross(packed, e.contiguousCells(view), e.rows, e.cols, sign, maxCost)
	} else {
		table.Pack(packed, e.contiguousCells(view), e.rows, e.cols, sign, maxCost)
	}

	// The prices of a column reduction are valid only if every column will be matched, and PackAcross makes none.
	if e.rows < e.cols || view.Strided() {
		clear(packed.Price)
		return true
	}
	clear(packed.Price[e.cols:]) // the padding
	return !slices.Contains(packed.Price, math.Inf(1))
}

// contiguousCells returns a view's cells in the order of the memory, with nothing between them.
func (e *Engine[W]) contiguousCells(view costs.View) matrix.Values {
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

// matchGreedily gives each row in turn a free column of least value, or lists the row as waiting if it has none.
func (e *Engine[W]) matchGreedily(table *kernel.Table) {
	packed := &e.packed
	for col := len(e.freeRanks); col < packed.Stride; col++ {
		e.freeRanks = append(e.freeRanks, kernel.Rank(col, false))
	}
	copy(packed.Rank, e.freeRanks)
	slab.Fill(packed.RowOfCol, packed.Stride, lists.Free)
	e.waiting = e.waiting[:0]
	e.placed = 0

	for row := range int32(e.rows) {
		// A search of one step finds the row's best column, and prefers a free one among ties.
		best := table.Search(packed, int(row), 1)[0]
		if best.Distance < math.Inf(1) && packed.RowOfCol[best.Col] < 0 {
			e.colOfRow[row] = int32(best.Col)
			packed.RowOfCol[best.Col] = row
			packed.Rank[best.Col] = kernel.Rank(int(best.Col), true)
		} else {
			e.waiting = append(e.waiting, row)
		}
	}
}

// placeWaiting places each waiting row by a shortest augmenting path. It returns false if a row has none, or if the
// budget runs out.
func (e *Engine[W]) placeWaiting(m *machine.Machine, maxScans int) bool {
	scans := 0
	for e.placed < len(e.waiting) {
		if plan.OverBudget(scans, maxScans, e.placed, len(e.waiting)) {
			return false
		}

		row := e.waiting[e.placed]
		steps := m.Kernel.Search(&e.packed, int(row), e.rows)
		m.Work.Searches++
		m.CountRows(len(steps), e.cols)
		scans += len(steps)
		if math.IsInf(steps[len(steps)-1].Distance, 1) {
			return false
		}

		e.augment(row, steps)
		e.placed++
	}

	// The column reduction of a square problem may leave prices above 0. No column is free, so all may move together.
	if e.rows == e.cols {
		highest := slices.Max(e.packed.Price[:e.cols])
		for col := range e.cols {
			e.packed.Price[col] -= highest
		}
	}
	return true
}

// augment moves each row on a search's path to its new column, and lowers the prices of the columns that it closed.
//
// Step 0 of the search scanned the root, and step k the row that holds the column of step k − 1. To keep its loop
// short, the kernel records no predecessors. A column's predecessor is found again here, as the row whose scan gives
// exactly the column's distance.
func (e *Engine[W]) augment(root int32, steps []kernel.Step) {
	packed := &e.packed
	end := steps[len(steps)-1]
	packed.Rank[end.Col] = kernel.Rank(int(end.Col), true)

	for k := len(steps) - 1; k >= 0; {
		col := steps[k].Col
		distance := steps[k].Distance
		price := packed.Price[col]
		colCosts := packed.Costs[col:] // a row's cost is at row × Stride

		predecessor := root
		scan := k
		for ; scan > 0; scan-- {
			row := packed.RowOfCol[steps[scan-1].Col]
			if colCosts[int(row)*packed.Stride]-price+steps[scan].Base == distance {
				predecessor = row
				break
			}
		}

		e.colOfRow[predecessor] = int32(col)
		packed.RowOfCol[col] = predecessor
		k = scan - 1 // the step that closed the column which the predecessor has just left
	}

	for _, step := range steps[:len(steps)-1] {
		packed.Price[step.Col] -= max(0, end.Distance-step.Distance)
	}
}

// writeDuals gives the answer the prices, and each row's least value as its dual.
func (e *Engine[W]) writeDuals(table *kernel.Table, out *answer.Answer[W]) {
	out.ZeroDuals(e.rows, e.cols)
	copy(number.Floats(out.Duals[costs.ColSide]), e.packed.Price)
	for row := range e.rows {
		best := table.Search(&e.packed, row, 1)[0]
		out.Duals[costs.RowSide][row] = W(best.Distance)
	}
}
