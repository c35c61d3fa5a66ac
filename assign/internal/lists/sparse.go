package lists

import (
	"sort"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// sparse hands the engines the rows of a sparse matrix as shortlists that are complete.
type sparse[W number.Number] struct {
	lists      *Lists[W]
	view       costs.View
	sign       W
	transposer costs.Transposer
	position   []int32
	starts     []int32
	indices    []int32
	costs      []W
	workers    int
}

// entryCells is how many dense cells take as long as repacking an entry.
const entryCells = 4

// load leaves out forbidden pairs. With a sign of 0 the lists have no costs. It uses the matrix's
// own memory unless the engine will change the lists, or several nodes each want their share.
func (l *sparse[W]) load(lists *Lists[W], p *costs.Problem[W]) {
	view, sign := p.View, p.Sign
	rows, _ := view.Shape()
	if view.Flipped {
		view.Matrix, view.Flipped = l.transposer.Transpose(view.Matrix, true, &lists.Team), false
	}
	m := view.Matrix
	l.lists, l.view, l.sign = lists, view, sign
	defer func() { l.view = costs.View{} }()
	l.workers = lists.Workers(entryCells * len(m.Indices))
	spread := l.workers > 1 && len(shard.Host().Nodes) > 1 && p.Layout == costs.Local
	if view.Rows == nil && view.Cols == nil && !p.MayForbid() && p.OneToOne() && !spread && !p.Shuffled {
		l.share(m)
		return
	}
	l.starts = slab.Resize(l.starts, rows+1)
	for row := range rows {
		from := costs.Pick(view.Rows, row)
		l.starts[row+1] = l.starts[row] + int32(m.Offsets[from+1]-m.Offsets[from])
	}
	l.indices, l.costs = slab.Resize(l.indices, int(l.starts[rows])), slab.Resize(l.costs, int(l.starts[rows]))
	if view.Cols != nil {
		l.position = shard.Inverse(view.Cols, m.Cols, l.position)
	}
	lists.Run(l, l.workers)
	for row := 0; row < rows && p.Shuffled; row++ {
		sort.Sort((*byColumn[W])(&lists.Rows[row]))
	}
}

// share points the lists at the matrix's own indices, and at its own costs if they will do.
func (l *sparse[W]) share(m *matrix.Matrix) {
	own, inf := matrix.SliceOf[W](m.Values), number.Inf[W]()
	if own == nil || l.sign != 1 && l.sign != 0 {
		l.costs = slab.Resize(l.costs, m.Values.Len())
		if own = l.costs; l.sign != 0 {
			costs.Widen(own, m.Values, nil, l.sign)
		}
	}
	for row := range l.lists.Rows {
		from, to, list := m.Offsets[row], m.Offsets[row+1], &l.lists.Rows[row]
		list.Cols, list.Costs, list.Bound = m.Indices[from:to:to], own[from:to:to], inf
	}
}

// Do repacks a worker's band of rows, so that the worker is the first to touch its memory.
func (l *sparse[W]) Do(worker int) {
	m, inf := l.view.Matrix, number.Inf[W]()
	first, last := shard.Share(len(l.lists.Rows), worker, l.workers)
	l.lists.Team.Place(matrix.ValuesOf(l.indices[l.starts[first]:l.starts[last]]).Bytes(), worker)
	l.lists.Team.Place(matrix.ValuesOf(l.costs[l.starts[first]:l.starts[last]]).Bytes(), worker)
	// Copying first and filtering after keeps the scattered reads free of branches.
	direct := matrix.SliceOf[W](m.Values)
	for row := first; row < last; row++ {
		source := costs.Pick(l.view.Rows, row)
		from, to := m.Offsets[source], m.Offsets[source+1]
		copy(l.indices[l.starts[row]:], m.Indices[from:to])
		if into := l.costs[l.starts[row]:l.starts[row+1]]; direct != nil {
			copy(into, direct[from:to])
		} else {
			costs.Widen(into, m.Values.Slice(int(from), int(to)), nil, l.sign)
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
		l.lists.Rows[row] = Row[W]{Cols: l.indices[from:kept:kept], Costs: l.costs[from:kept:kept], Bound: inf}
	}
}

type byColumn[W number.Number] kernel.List[W]

func (l *byColumn[W]) Len() int           { return len(l.Cols) }
func (l *byColumn[W]) Less(a, b int) bool { return l.Cols[a] < l.Cols[b] }
func (l *byColumn[W]) Swap(a, b int) {
	l.Cols[a], l.Cols[b], l.Costs[a], l.Costs[b] = l.Cols[b], l.Cols[a], l.Costs[b], l.Costs[a]
}
