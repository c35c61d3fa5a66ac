package assign

import (
	"fmt"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/capacity"
	"github.com/kmd-solver/kmd/assign/internal/core"
	"github.com/kmd-solver/kmd/shard"
)

// solveWithLimits solves a many-to-many problem.
func (r *run[W]) solveWithLimits(view core.View) {
	r.result.Stats.Engine = "capacity"
	r.readLimits()
	rows, cols := sides(view)
	if r.limits.pairs() == 0 {
		r.bounds[rows].Max = make([]int32, r.limits.size[rows])
	}
	need := r.bounds[rows].Min
	if r.options.fullSize() {
		need = slices.Clone(need)
		for k, most := range r.bounds[rows].Max {
			need[k] = max(need[k], most)
		}
	}
	if r.overdrawn(view, need) || r.overdrawn(view.Flip(), r.bounds[cols].Min) {
		return
	}
	if r.solveFromSample(view) {
		return
	}
	served := r.serve(view, r.bounds[rows], r.bounds[cols])
	switch {
	case served && r.fill(view):
		r.coverRows(view)
	case !served && r.options.fullSize():
		r.conflict(view)
	case !served && r.options.Partial && r.serveInParts(view):
	default:
		r.explainMinima(view)
	}
}

// solveFromSample is the faster way for structured dense costs. It leaves to zero prices whatever
// is infeasible, or would lose accuracy.
func (r *run[W]) solveFromSample(view core.View) bool {
	if !r.preloaded || !r.options.fullSize() || !core.IsFloat[W]() {
		return false
	}
	rows, cols := sides(view)
	r.load(view)
	if r.preloaded = !r.dense.PricePlaces(&r.state, r.seen, r.bounds[rows].Max, r.bounds[cols].Max); r.preloaded {
		return false
	}
	peak := -slices.Min(r.state.Price)
	if r.flow.Serve(&r.state.Lists, r.bounds[rows], r.bounds[cols]); r.flow.Short > 0 || !r.fill(view) {
		return false
	}
	var chosen W
	for k := range r.pairs {
		chosen += core.Abs(r.pairs[k].cost)
	}
	if !r.whole && peak > core.AccurateRatio*chosen {
		r.pairs = r.pairs[:0]
		return false
	}
	r.coverRows(view)
	return true
}

func (r *run[W]) readLimits() {
	for side, size := range r.limits.size {
		b := &r.bounds[side]
		b.Min, b.Max = core.Resize(b.Min, size), core.Resize(b.Max, size)
		for k := range size {
			b.Min[k], b.Max[k] = int32(r.limits.least(side, k)), int32(r.limits.most(side, k))
		}
	}
}

// overdrawn reports a conflict that counting alone shows: a view's rows cannot get need.
func (r *run[W]) overdrawn(view core.View, need []int32) bool {
	rows, cols := sides(view)
	needy, short := capacity.Overdrawn(need, r.bounds[cols].Max)
	if short == 0 {
		return false
	}
	if m := &r.matrix; m.Values.Len() < m.Rows*m.Cols || r.seen.HasInf || r.seen.HasNaN {
		// Forbidden pairs may make the lack greater, and a search measures it.
		r.preloaded = false
		return r.unmet(view, need)
	}
	r.clearStuck()
	for _, row := range needy {
		r.stuck[rows][row] = true
	}
	for col, most := range r.bounds[cols].Max {
		r.stuck[cols][col] = int(most) < len(needy)
	}
	r.short = short
	r.conflict(view)
	return true
}

// unmet searches for a way to give a view's rows need, and reports a conflict if there is none.
func (r *run[W]) unmet(view core.View, need []int32) bool {
	_, cols := sides(view)
	if r.serve(view, capacity.Limits{Min: need, Max: need}, r.bounds[cols]) {
		return false
	}
	r.conflict(view)
	return true
}

// explainMinima finds the side whose minima cannot be met. If each side's can be met alone,
// both can be together (Mendelsohn and Dulmage).
func (r *run[W]) explainMinima(view core.View) {
	rows, cols := sides(view)
	r.result.Cover = nil
	r.readLimits()
	if !r.unmet(view, r.bounds[rows].Min) && !r.unmet(view.Flip(), r.bounds[cols].Min) {
		must(fmt.Errorf("%w: the minima were not met, but can be", shard.ErrInternal))
	}
}

// serve places the demand of a view's rows, or else fills in stuck.
func (r *run[W]) serve(view core.View, rowLimits, colLimits capacity.Limits) bool {
	r.load(view)
	if r.flow.Serve(&r.state.Lists, rowLimits, colLimits); r.flow.Short == 0 {
		return true
	}
	r.clearStuck()
	rows, cols := sides(view)
	for row := range r.state.Rows {
		r.stuck[rows][core.Pick(view.Rows, row)] = r.flow.RowRetired(row)
	}
	for col := range r.state.Price {
		r.stuck[cols][core.Pick(view.Cols, col)] = r.flow.ColRetired(col)
	}
	r.short = r.flow.Short
	return false
}

// fill meets the columns' minima after serve, and takes the answer.
func (r *run[W]) fill(view core.View) bool {
	if !r.flow.FillMinima() {
		return false
	}
	for row, used := range r.flow.Used {
		for _, p := range used {
			r.addPair(&view, row, int(p.Other), p.Cost)
		}
		if r.options.Duals {
			r.setDual(view, rowSide, row, r.flow.RowDual(int32(row)))
		}
	}
	if r.options.Duals {
		r.setPrices(view, r.state.Price)
	}
	return true
}

// serveInParts is solveInParts with limits. Every maximum matching also uses each allowed pair
// of a stuck row with a column that is not stuck, and those pairs come off the limits.
func (r *run[W]) serveInParts(view core.View) bool {
	r.cover(view)
	roomy, crowded := r.split(view)
	rows, cols := sides(view)
	for row, used := range r.flow.Used {
		for _, p := range used {
			if r.stuck[rows][row] && !r.stuck[cols][p.Other] {
				r.addPair(&view, row, int(p.Other), p.Cost)
			}
		}
	}
	forced := r.pairs
	for _, p := range forced {
		for side, k := range p.at {
			r.bounds[side].Min[k], r.bounds[side].Max[k] = max(0, r.bounds[side].Min[k]-1), r.bounds[side].Max[k]-1
		}
	}
	for _, part := range []core.View{roomy, crowded} {
		if !r.serve(part, r.limitsOf(part), r.limitsOf(part.Flip())) || !r.fill(part) {
			return false
		}
	}
	r.joinDuals(roomy, crowded, forced)
	return true
}

// limitsOf picks the limits of a view's rows.
func (r *run[W]) limitsOf(view core.View) (picked capacity.Limits) {
	side, _ := sides(view)
	for _, row := range view.Rows {
		picked.Min, picked.Max = append(picked.Min, r.bounds[side].Min[row]), append(picked.Max, r.bounds[side].Max[row])
	}
	return picked
}
