// Package sparse hands the engines the rows of a sparse matrix as shortlists that are complete.
// It uses the matrix's own memory where it can, and otherwise memory linear in the entries.
package sparse

import (
	"github.com/kmd-solver/kmd/assign/internal/core"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// parallelEntries is the least number of entries that repays starting the workers.
const parallelEntries = 1 << 18

// Pattern is where a sparse matrix has entries.
func Pattern(m *matrix.Matrix) shard.Pattern {
	offsets, indices := m.Offsets, m.Indices
	return shard.Pattern{Rows: m.Rows, Cols: m.Cols, Row: func(row int) []int32 { return indices[offsets[row]:offsets[row+1]] }}
}

// Loader fills in lists from a view.
type Loader[W core.Number] struct {
	lists      *core.Lists[W]
	view       core.View
	sign       W
	Transposer Transposer
	position   []int32
	starts     []int32
	indices    []int32
	costs      []W
	workers    int
}

// Load resets lists for a view of sign × the costs, whose range is seen. It leaves out
// forbidden pairs. With a sign of 0 the lists have no costs.
func (l *Loader[W]) Load(lists *core.Lists[W], view core.View, sign W, seen kernel.Range) {
	rows, cols := view.Shape()
	lists.Reset(rows, cols)
	if view.Flipped {
		view.Matrix, view.Flipped = l.Transposer.Transpose(view.Matrix, true, lists.Team), false
	}
	m := view.Matrix
	l.lists, l.view, l.sign = lists, view, sign
	defer func() { l.view = core.View{} }()
	if view.Rows == nil && view.Cols == nil && !seen.HasInf && !seen.HasNaN {
		l.share(m)
		return
	}
	l.starts = core.Resize(l.starts, rows+1)
	for row := range rows {
		from := core.Pick(view.Rows, row)
		l.starts[row+1] = l.starts[row] + int32(m.Offsets[from+1]-m.Offsets[from])
	}
	l.indices, l.costs = core.Resize(l.indices, int(l.starts[rows])), core.Resize(l.costs, int(l.starts[rows]))
	if view.Cols != nil {
		l.position = shard.Inverse(view.Cols, m.Cols, l.position)
	}
	if l.workers = 1; len(l.indices) < parallelEntries {
		l.Do(0)
		return
	}
	l.workers = lists.Team.Size()
	lists.Team.Run(l)
}

// share points the lists at the matrix's own indices, and at its own costs if they will do.
func (l *Loader[W]) share(m *matrix.Matrix) {
	costs, inf := matrix.SliceOf[W](m.Values), core.Inf[W]()
	if costs == nil || l.sign != 1 && l.sign != 0 {
		l.costs = core.Resize(l.costs, m.Values.Len())
		costs = l.costs
		for at := 0; at < len(costs) && l.sign != 0; at++ {
			costs[at] = core.Cost(m.Values, at, l.sign)
		}
	}
	for row := range l.lists.Rows {
		from, to, list := m.Offsets[row], m.Offsets[row+1], &l.lists.Rows[row]
		list.Cols, list.Costs, list.Bound = m.Indices[from:to:to], costs[from:to:to], inf
	}
}

// Do repacks a worker's band of rows, so that the worker is the first to touch its memory.
func (l *Loader[W]) Do(worker int) {
	m, inf := l.view.Matrix, core.Inf[W]()
	first, last := shard.Share(len(l.lists.Rows), worker, l.workers)
	l.lists.Team.Place(matrix.ValuesOf(l.indices[l.starts[first]:l.starts[last]]).Bytes(), worker)
	l.lists.Team.Place(matrix.ValuesOf(l.costs[l.starts[first]:l.starts[last]]).Bytes(), worker)
	// Copying first and filtering after keeps the scattered reads free of branches.
	direct := matrix.SliceOf[W](m.Values)
	for row := first; row < last; row++ {
		source := core.Pick(l.view.Rows, row)
		from, to := m.Offsets[source], m.Offsets[source+1]
		copy(l.indices[l.starts[row]:], m.Indices[from:to])
		if costs := l.costs[l.starts[row]:l.starts[row+1]]; direct != nil {
			copy(costs, direct[from:to])
		} else {
			for k := range costs {
				costs[k] = core.Cost(m.Values, int(from)+k, l.sign)
			}
		}
	}
	l.lists.Team.Check()
	sign := W(1)
	if direct != nil {
		sign = l.sign
	}
	for row := first; row < last; row++ {
		from, kept := l.starts[row], l.starts[row]
		for at := from; at < l.starts[row+1]; at++ {
			col, cost := l.indices[at], sign*l.costs[at]
			if l.view.Cols != nil {
				col = l.position[col]
			}
			if col >= 0 && cost < inf {
				l.indices[kept], l.costs[kept] = col, cost
				kept++
			}
		}
		l.lists.Rows[row] = core.Row[W]{Cols: l.indices[from:kept:kept], Costs: l.costs[from:kept:kept], Bound: inf}
	}
}
