// Package small solves dense problems that fit in the cache.
//
// It packs the matrix into float64, reduces its rows and columns, matches greedily on the zeros,
// and places each remaining row by a shortest augmenting path, in O(rows² × cols). It keeps the
// rules of package core. Unlike Kuhn and Munkres it updates prices once a path, and unlike Jonker
// and Volgenant it has no augmenting row reduction, which can take seconds on geometric costs.
package small

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/core"
	"github.com/kmd-solver/kmd/assign/internal/dense"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// Engine holds a problem and its solution.
type Engine struct {
	kernel.Packed
	ColOfRow   []int32
	rows, cols int
	waiting    []int32
	turned     kernel.Packed
	monge      dense.Monge[float64]
}

// Cost is the packed cost of a pair.
func (e *Engine) Cost(row, col int) float64 { return e.Costs[row*e.Stride+col] }

// Problem is a whole view, with min(Sign × cost, Ceiling) as its costs.
type Problem struct {
	View          core.View
	Sign, Ceiling float64
	// Finite says that no pair is forbidden, and Whole that the prices must be integers.
	Finite, Whole bool
}

// mongeRows is the size from which a crowded start is worth a test for Monge structure.
const mongeRows = 24

// Past hardCells, a problem whose greedy start leaves over hardShare of its rows waiting has long
// searches ahead, and an auction is faster. The lowrank and geometric families set them.
const hardCells, hardShare = 160_000, 0.5

// Solve matches every row. It returns false if that cannot be done, or is better done elsewhere.
func (e *Engine) Solve(p Problem, table *kernel.Table, team *shard.Team) bool {
	e.rows, e.cols = p.View.Shape()
	if !e.pack(p.View, p.Sign, p.Ceiling, table) {
		return false
	}
	e.matchGreedily(table)
	crowded := e.rows >= mongeRows && 4*len(e.waiting) > 3*e.rows
	if !crowded || e.rows != e.cols || !p.Finite || !e.monge.Price(e, e.rows, e.Price) {
		hard := e.rows*e.cols > hardCells && float64(len(e.waiting)) > hardShare*float64(e.rows)
		return !hard && e.placeWaiting(table, team)
	}
	for col := 0; col < e.cols && p.Whole; col++ {
		e.Price[col] = math.Floor(e.Price[col])
	}
	e.matchGreedily(table)
	peak := max(slices.Max(e.Price), -slices.Min(e.Price))
	p.Finite = false
	return e.placeWaiting(table, team) && (p.Whole || e.accurate(peak)) || e.Solve(p, table, team)
}

// accurate reports whether guessed prices have stayed small beside the chosen costs.
func (e *Engine) accurate(peak float64) bool {
	chosen := 0.0
	for row, col := range e.ColOfRow {
		chosen += math.Abs(e.Cost(row, int(col)))
	}
	return peak <= core.AccurateRatio*chosen
}

func (e *Engine) placeWaiting(table *kernel.Table, team *shard.Team) bool {
	scanned := 0
	for _, row := range e.waiting {
		steps := table.Search(&e.Packed, int(row), e.rows)
		if math.IsInf(steps[len(steps)-1].Distance, 1) {
			return false
		}
		e.augment(row, steps)
		if scanned += len(steps) * e.Stride; scanned > 1<<20 {
			scanned = 0
			team.Check()
		}
	}
	if e.rows == e.cols {
		top := slices.Max(e.Price[:e.cols])
		for col := range e.cols {
			e.Price[col] -= top
		}
	}
	return true
}

func size(p *kernel.Packed, rows, cols int) {
	p.Stride = kernel.Stride(cols)
	p.Costs, p.Price = core.Resize(p.Costs, rows*p.Stride), core.Resize(p.Price, p.Stride)
}

func (e *Engine) pack(view core.View, sign, ceiling float64, table *kernel.Table) bool {
	size(&e.Packed, e.rows, e.cols)
	e.Slack, e.Rank = core.Resize(e.Slack, e.Stride), core.Resize(e.Rank, e.Stride)
	e.RowOfCol, e.ColOfRow = core.Resize(e.RowOfCol, e.Stride), core.Resize(e.ColOfRow, e.rows)
	e.Steps = core.Resize(e.Steps, e.rows)
	if view.Flipped == view.Matrix.ColumnMajor {
		table.Pack(&e.Packed, view.Matrix.Values, e.rows, e.cols, sign, ceiling)
	} else {
		e.packAcross(view, sign, ceiling, table)
	}
	// Reduced columns are safe only when every one of them will be matched.
	if e.rows < e.cols {
		clear(e.Price)
	}
	clear(e.Price[e.cols:])
	return !slices.Contains(e.Price, math.Inf(1))
}

// packAcross transposes a matrix that is never square, as a square one is solved as it lies.
func (e *Engine) packAcross(view core.View, sign, ceiling float64, table *kernel.Table) {
	size(&e.turned, e.cols, e.rows)
	table.Pack(&e.turned, view.Matrix.Values, e.cols, e.rows, sign, ceiling)
	for row := range e.rows {
		line := e.Costs[row*e.Stride:][:e.Stride]
		for col := range e.cols {
			line[col] = e.turned.Costs[col*e.turned.Stride+row]
		}
		core.Fill(line[e.cols:], e.Stride-e.cols, math.Inf(1))
	}
	clear(e.Price)
}

func (e *Engine) matchGreedily(table *kernel.Table) {
	for col := range e.RowOfCol {
		e.RowOfCol[col], e.Rank[col] = core.Free, kernel.Rank(col, false)
	}
	e.waiting = e.waiting[:0]
	for row := range int32(e.rows) {
		if best := table.Search(&e.Packed, int(row), 1)[0]; best.Distance < math.Inf(1) && e.RowOfCol[best.Col] < 0 {
			e.ColOfRow[row], e.RowOfCol[best.Col], e.Rank[best.Col] = int32(best.Col), row, kernel.Rank(int(best.Col), true)
		} else {
			e.waiting = append(e.waiting, row)
		}
	}
}

// augment follows a search's path back to its root, and lowers the closed columns' prices.
// The kernel records no predecessors, to keep its loop short: a column's is the row whose
// scan gives its distance, to the bit.
func (e *Engine) augment(root int32, steps []kernel.Step) {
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
		e.ColOfRow[row], e.RowOfCol[col] = int32(col), row
	}
	for _, step := range steps[:len(steps)-1] {
		e.Price[step.Col] -= max(0, end.Distance-step.Distance)
	}
}

// RowDual is the least value in a row.
func (e *Engine) RowDual(row int, table *kernel.Table) float64 {
	return table.Search(&e.Packed, row, 1)[0].Distance
}
