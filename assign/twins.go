package assign

import (
	"github.com/kmd-solver/kmd/assign/internal/capacity"
	"github.com/kmd-solver/kmd/assign/internal/core"
)

// solveTwins solves a dense one-to-one problem in which one side is many copies of a few rows or
// columns, as when users spell out capacities. It keeps one of each, and gives it that capacity.
func (r *run[W]) solveTwins(view core.View) bool {
	rows, cols := view.Shape()
	if r.matrix.IsSparse() || rows == 0 || r.exit != core.Inf[W]() {
		return false
	}
	switch {
	case r.twins.Find(view.Flip(), &r.team):
		return r.solveTwinColumns(view)
	case !r.twins.Find(view, &r.team):
		return false
	case rows == cols:
		return r.solveTwinColumns(view.Flip())
	}
	return r.solveTwinRows(view)
}

// serveTwins reports whether every row is served. A conflict is left for the whole matrix to explain.
func (r *run[W]) serveTwins(view core.View, rowCounts, colCounts []int32) bool {
	r.preloaded, r.result.Stats.Engine = false, "capacity"
	r.bounds[colSide].Min = core.Fill(r.bounds[colSide].Min, len(colCounts), 0)
	return r.serve(view, capacity.Limits{Min: rowCounts, Max: rowCounts}, capacity.Limits{Min: r.bounds[colSide].Min, Max: colCounts})
}

func (r *run[W]) ones(n int) []int32 {
	r.bounds[rowSide].Max = core.Fill(r.bounds[rowSide].Max, n, 1)
	return r.bounds[rowSide].Max
}

func (r *run[W]) solveTwinColumns(view core.View) bool {
	rows, _ := view.Shape()
	few := view
	few.Cols = r.twins.First
	if !r.serveTwins(few, r.ones(rows), r.twins.Count) {
		return false
	}
	price := r.state.Price
	for row, used := range r.flow.Used {
		if r.addPair(&view, row, r.twins.Take(used[0].Other), used[0].Cost); r.options.Duals {
			r.setDual(view, rowSide, row, min(r.flow.RowDual(int32(row)), used[0].Cost-price[used[0].Other]))
		}
	}
	for col := 0; col < len(r.twins.Group) && r.options.Duals; col++ {
		r.setDual(view, colSide, col, price[r.twins.Group[col]])
	}
	return true
}

func (r *run[W]) solveTwinRows(view core.View) bool {
	_, cols := view.Shape()
	few := view
	few.Rows = r.twins.First
	if !r.serveTwins(few, r.twins.Count, r.ones(cols)) {
		return false
	}
	for group, used := range r.flow.Used {
		var dual W
		if r.options.Duals {
			dual = r.flow.RowDual(int32(group))
		}
		for _, p := range used {
			row := r.twins.Take(int32(group))
			if r.addPair(&view, row, int(p.Other), p.Cost); r.options.Duals {
				// With capacities a used pair may cost less than its duals; here its column takes up the gap.
				r.setDual(view, rowSide, row, dual)
				r.setDual(view, colSide, int(p.Other), min(r.state.Price[p.Other], p.Cost-dual))
			}
		}
	}
	return true
}
