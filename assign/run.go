package assign

import (
	"github.com/kmd-solver/kmd/assign/internal/capacity"
	"github.com/kmd-solver/kmd/assign/internal/core"
	"github.com/kmd-solver/kmd/assign/internal/dense"
	"github.com/kmd-solver/kmd/assign/internal/matching"
	"github.com/kmd-solver/kmd/assign/internal/sparse"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// run is a solve in one number type. The engines minimize sign × cost, on views whose rows are
// the side with fewer places; run gathers their answers by the matrix's own rows and columns.
type run[W core.Number] struct {
	*Solver
	sign, exit W
	whole      bool
	// local says that a sparse matrix may have long chains of neighbours, as a band or a plane has.
	local bool
	// preloaded says that the lists already hold the whole view.
	preloaded bool

	state   core.State[W]
	dense   dense.Source[W]
	loader  sparse.Loader[W]
	matcher matching.Matcher[W]
	flow    capacity.Engine[W]

	pairs []pair[W]
	duals [2][]W
	// stuck marks what the rows that could not be served can reach, and short counts their lack.
	stuck [2][]bool
	short int
	// rough says that the matching is approximate.
	rough  bool
	bounds [2]capacity.Limits
	scratch
}

type pair[W core.Number] struct {
	at   [2]int32
	cost W
}

func (r *run[W]) begin(s *Solver, sign, exit W) {
	r.Solver, r.sign, r.exit, r.whole, r.preloaded, r.rough = s, sign, exit, false, false, false
	r.state.Team, r.state.Kernel, r.pairs = &s.team, s.table, r.pairs[:0]
	if s.options.Duals || s.options.Approximate {
		r.duals = [2][]W{core.Fill(r.duals[0], s.matrix.Rows, 0), core.Fill(r.duals[1], s.matrix.Cols, 0)}
	}
}

// sides returns the matrix's sides that are a view's rows and its columns.
func sides(view core.View) (int, int) {
	if view.Flipped {
		return colSide, rowSide
	}
	return rowSide, colSide
}

// wholeView is the matrix with the side of fewer places as its rows, or as it lies if neither has.
func (r *run[W]) wholeView() core.View {
	places := r.limits.places
	return core.View{Matrix: &r.matrix, Flipped: places[rowSide] > places[colSide] || places[rowSide] == places[colSide] && r.matrix.ColumnMajor}
}

// preload makes the first pass over a large dense matrix, which both lists and surveys it.
func (r *run[W]) preload() kernel.Range {
	r.preloaded = true
	return r.dense.Load(&r.state.Lists, r.wholeView(), r.sign)
}

func (r *run[W]) load(view core.View) {
	s := &r.state
	switch rows, cols := view.Shape(); {
	case r.preloaded:
		r.preloaded = false
	case rows == 0 || cols == 0:
		s.Reset(rows, cols)
		core.Fill(s.Rows, rows, core.Row[W]{Bound: core.Inf[W]()})
	case r.matrix.IsSparse():
		r.loader.Load(&s.Lists, view, r.sign, r.seen)
	default:
		r.team.Enter(shard.Reading)
		r.dense.Load(&s.Lists, view, r.sign)
	}
	s.Exit, s.ExitCounts, s.Whole = r.exit, true, r.whole
}

func (r *run[W]) solve() {
	view := r.wholeView()
	if !r.limits.oneToOne {
		r.solveWithLimits(view)
		return
	}
	switch view = r.ordered(view); {
	case r.solveTwins(view) || r.matchRows(view, false):
		r.coverRows(view)
	case r.options.Partial:
		r.solveInParts(view)
	default:
		r.conflict(view)
	}
}

// matchRows solves a one-to-one view. If some row cannot be matched it fills in stuck instead.
func (r *run[W]) matchRows(view core.View, feasible bool) bool {
	rows, _ := view.Shape()
	if rows == 0 {
		return true
	}
	r.load(view)
	s := &r.state
	pace := core.Pace[W]{Scale: core.ScaleOf(r.seen)}
	r.short = 0
	// A maximum matching settles feasibility. It comes first only where that is in doubt.
	if s.Source == nil && r.exit == core.Inf[W]() && !feasible {
		if !r.options.Partial {
			pace.Feasible = func() bool { return r.matchAll(view) }
		} else if !r.matchAll(view) {
			return false
		}
	}
	s.Clear()
	r.planShards()
	r.rough = r.options.Approximate && r.options.fullSize()
	if r.result.Stats.Engine = "sparse"; s.Source == nil {
		pace.Approximate, pace.Local = r.rough, r.local
		s.Solve(pace)
	} else {
		r.result.Stats.Engine = "shortlist"
		r.dense.Solve(s, r.seen, r.rough)
	}
	if len(s.Unserved) > 0 {
		if r.short == 0 {
			r.markRetired(view)
		}
		return false
	}
	for row, col := range s.ColOfRow {
		if col >= 0 {
			r.addPair(&view, row, int(col), s.Held[row])
		}
	}
	if r.options.Duals || r.rough {
		for row, dual := range s.RowDuals() {
			r.setDual(view, rowSide, row, dual)
		}
		r.setPrices(view, s.Price)
	}
	return true
}

// matchAll reports whether the loaded lists have a matching of all their rows.
func (r *run[W]) matchAll(view core.View) bool {
	r.team.Enter(shard.Matching)
	m := &r.matcher
	if m.Match(r.state.Rows, len(r.state.Price), &r.team); len(m.Unserved) > 0 {
		r.markStuck(view, m.Unserved, m.RowOfCol, m.Reached)
	}
	return len(m.Unserved) == 0
}

func (r *run[W]) clearStuck() {
	r.stuck = [2][]bool{core.Fill(r.stuck[0], r.matrix.Rows, false), core.Fill(r.stuck[1], r.matrix.Cols, false)}
}

func (r *run[W]) markStuck(view core.View, unserved, rowOfCol []int32, reached func(col int) bool) {
	r.clearStuck()
	rows, cols := sides(view)
	r.short = len(unserved)
	for _, row := range unserved {
		r.stuck[rows][core.Pick(view.Rows, int(row))] = true
	}
	for col, row := range rowOfCol {
		if reached(col) {
			r.stuck[cols][core.Pick(view.Cols, col)], r.stuck[rows][core.Pick(view.Rows, int(row))] = true, true
		}
	}
}

// markRetired marks what the failed searches reached.
func (r *run[W]) markRetired(view core.View) {
	s := &r.state
	r.markStuck(view, s.Unserved, s.RowOfCol, func(col int) bool { return s.Price[col] == -core.Inf[W]() })
}

func (r *run[W]) addPair(view *core.View, row, col int, cost W) {
	row, col = view.Cell(row, col)
	// An array literal would be built on the stack, and reading it back whole stalls the CPU.
	r.pairs = append(r.pairs, pair[W]{})
	p := &r.pairs[len(r.pairs)-1]
	p.at[rowSide], p.at[colSide], p.cost = int32(row), int32(col), cost
}

// setDual records the dual of one of a view's rows or columns.
func (r *run[W]) setDual(view core.View, viewSide, k int, dual W) {
	if viewSide == colSide {
		view = view.Flip()
	}
	side, _ := sides(view)
	r.duals[side][core.Pick(view.Rows, k)] = dual
}

func (r *run[W]) setPrices(view core.View, prices []W) {
	_, cols := view.Shape()
	for col, price := range prices[:cols] {
		r.setDual(view, colSide, col, price)
	}
}

// match finds a maximum matching of a matrix whose sign is 0.
func (r *run[W]) match() {
	view, s := r.wholeView(), &r.state
	r.load(view)
	var colOfRow []int32
	if s.Source == nil {
		r.matchAll(view)
		colOfRow, r.short = r.matcher.ColOfRow, len(r.matcher.Unserved)
	} else {
		s.Clear()
		s.SolveUnweighted()
		r.markRetired(view)
		colOfRow = s.ColOfRow
	}
	for row, col := range colOfRow {
		if col >= 0 {
			r.addPair(&view, row, int(col), 1)
		}
	}
	if r.short == 0 {
		r.clearStuck()
	}
	r.result.Stats.Engine, r.sign = "matching", 1
	r.cover(view)
	r.reportPairs()
}
