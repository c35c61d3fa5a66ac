package lists

import (
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// Loader makes the first shortlists of a problem. It owns their memory, and keeps it from one problem to the next.
type Loader[W number.Number] struct {
	dense  Dense[W]
	sparse sparse[W]
	points Points[W]
}

// Load fills l with a problem's shortlists at the first prices, or at zero prices if those are nil.
//
// If a dense matrix has not been surveyed, Load surveys it as it reads, and returns false if the costs are not as was
// assumed; see costs.Known.AcceptRange.
func (loader *Loader[W]) Load(l *Lists[W], p *costs.Problem[W], m *machine.Machine, firstPrices []W) bool {
	rows, cols := p.Shape()
	l.problem = p
	l.Machine = m
	l.Exit = p.Exit
	l.Whole = p.Whole
	l.Reset(rows, cols)

	priced := firstPrices != nil
	copy(l.Price, firstPrices)
	if priced && p.Whole {
		l.FloorPrices(0)
	}

	m.Team.Enter(shard.Reading)
	switch {
	case rows == 0 || cols == 0:
		slab.Fill(l.Rows, rows, Row[W]{Bound: number.Inf[W]()})
	case p.Clouds != nil:
		loader.points.load(l, p)
	case p.Matrix.IsSparse():
		loader.sparse.load(l, p)
	default:
		return loader.dense.load(l, p, priced)
	}
	return true
}

// Forget lets go of the caller's dense matrix, which may be unmapped next.
func (loader *Loader[W]) Forget() {
	for k := range loader.dense.listers {
		loader.dense.listers[k].Forget()
	}
}

// entries is the memory that the shortlists of all the rows are slices of.
type entries[W number.Number] struct {
	cols  []int32
	costs []W
}

func (e *entries[W]) resize(count int) {
	e.cols = slab.Resize(e.cols, count)
	e.costs = slab.Resize(e.costs, count)
}

// divide gives each row an empty shortlist with room for that many entries.
func (e *entries[W]) divide(rows []Row[W], room int) {
	e.resize(len(rows) * room)
	for row := range rows {
		from := row * room
		rows[row] = Row[W]{
			Cols:  e.cols[from : from : from+room],
			Costs: e.costs[from : from : from+room],
		}
	}
}

// place puts the entries in [from, to) in the memory of a worker's NUMA node.
func (e *entries[W]) place(team *shard.Team, worker, from, to int) {
	team.Place(matrix.ValuesOf(e.cols[from:to]).Bytes(), worker)
	team.Place(matrix.ValuesOf(e.costs[from:to]).Bytes(), worker)
}

// swapEntries exchanges two entries of a shortlist.
func swapEntries[W number.Number](list *Row[W], a, b int) {
	list.Cols[a], list.Cols[b] = list.Cols[b], list.Cols[a]
	list.Costs[a], list.Costs[b] = list.Costs[b], list.Costs[a]
}
