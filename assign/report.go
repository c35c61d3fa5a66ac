package assign

import (
	"errors"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/core"
)

// scratch is the memory that reporting reuses.
type scratch struct {
	next       []int32
	order      []int32
	colUsed    []bool
	floatDuals [2][]float64
}

// sum adds floats with Neumaier's compensation, so that a total does not depend on its order.
type sum struct{ value, lost float64 }

func (s *sum) add(x float64) {
	total := s.value + x
	if math.Abs(s.value) >= math.Abs(x) {
		s.lost += s.value - total + x
	} else {
		s.lost += x - total + s.value
	}
	s.value = total
}

func (s *sum) total() float64 { return s.value + s.lost }

// report turns the engines' answer into the result.
func (r *run[W]) report() {
	result := &r.result
	if !core.IsFloat[W]() {
		result.Exact = new(Exact)
	}
	if r.reportPairs(); result.Status == Infeasible {
		result.Exact = nil
		return
	}
	if u := r.options.UnmatchedCost; u != nil {
		unused := r.limits.places[rowSide] + r.limits.places[colSide] - 2*len(r.pairs)
		result.Objective += *u * float64(unused)
		if exact := result.Exact; exact != nil {
			whole, part := math.Modf(*u)
			if math.Abs(result.Objective) > 0x1p62 {
				must(errTotal)
			}
			carry, fraction := math.Modf(part * float64(unused))
			exact.Objective, exact.Fraction = exact.Objective+int64(whole)*int64(unused)+int64(carry), fraction
		}
	}
	if !(math.Abs(result.Objective) <= math.MaxFloat64) {
		must(errors.New("the optimal total is too large for float64"))
	}
	if r.options.Approximate && r.options.fullSize() && r.limits.oneToOne {
		r.reportBound()
	}
	if r.options.Duals {
		r.reportDuals()
	}
}

var errTotal = errors.New("the optimal total is too large for int64; use floats")

// sortPairs fills order by a counting sort on the rows. It leaves next[row] at the row's end.
func (r *run[W]) sortPairs() {
	r.next, r.order = core.Fill(r.next, r.matrix.Rows, 0), core.Resize(r.order, len(r.pairs))
	next, pairs := r.next, r.pairs
	for k := range pairs {
		next[pairs[k].at[rowSide]]++
	}
	var start int32
	for row, count := range next {
		next[row], start = start, start+count
	}
	for k := range pairs {
		at := &next[pairs[k].at[rowSide]]
		r.order[*at], *at = int32(k), *at+1
	}
}

func (r *run[W]) reportPairs() {
	result := &r.result
	r.sortPairs()
	r.colUsed = core.Fill(r.colUsed, r.matrix.Cols, false)
	pairs, costs := core.Resize(result.Pairs, len(r.pairs)), core.Resize(result.Costs, len(r.pairs))
	result.Pairs, result.Costs = pairs, costs
	var total sum
	var from int32
	unsign := 1 / float64(r.sign)
	for row, to := range r.next {
		if to == from {
			result.UnmatchedRows = append(result.UnmatchedRows, row)
		} else if to-from > 1 {
			slices.SortFunc(r.order[from:to], func(a, b int32) int { return int(r.pairs[a].at[colSide] - r.pairs[b].at[colSide]) })
		}
		for ; from < to; from++ {
			p := &r.pairs[r.order[from]]
			cost := float64(p.cost) * unsign
			r.colUsed[p.at[colSide]] = true
			pairs[from][0], pairs[from][1], costs[from] = row, int(p.at[colSide]), cost
			if total.add(cost); result.Exact != nil {
				result.Exact.Costs = append(result.Exact.Costs, int64(p.cost/r.sign))
				result.Exact.Total += int64(p.cost / r.sign)
			}
		}
	}
	for col, used := range r.colUsed {
		if !used {
			result.UnmatchedCols = append(result.UnmatchedCols, col)
		}
	}
	if result.Total = total.total(); result.Exact != nil {
		if math.Abs(result.Total) > 0x1p62 {
			must(errTotal)
		}
		result.Total, result.Exact.Objective = float64(result.Exact.Total), result.Exact.Total
	}
	result.Objective = result.Total
}

// reportBound sums the duals, which bounds any full matching's total as no price is above 0.
func (r *run[W]) reportBound() {
	result := &r.result
	result.Status, result.Bound = Approximate, result.Total
	if result.Exact != nil {
		result.Exact.Bound = result.Exact.Total
	}
	if !r.rough {
		return
	}
	var bound sum
	var exact W
	for _, duals := range r.duals {
		for _, dual := range duals {
			bound.add(float64(dual))
			exact += dual
		}
	}
	if sign := float64(r.sign); result.Exact == nil {
		result.Bound = min(bound.total(), result.Total*sign) / sign
	} else {
		result.Exact.Bound = int64(exact / r.sign)
		result.Bound = float64(result.Exact.Bound)
	}
}

func (r *run[W]) reportDuals() {
	if r.options.UnmatchedCost != nil {
		r.shareExit()
	}
	var exact [2][]int64
	for side, duals := range r.duals {
		r.floatDuals[side] = core.Resize(r.floatDuals[side], max(1, len(duals)))[:len(duals)] // never nil
		for k, dual := range duals {
			r.floatDuals[side][k] = float64(dual)/float64(r.sign) + 0 // adding 0 turns -0 into 0
			if !(math.Abs(r.floatDuals[side][k]) <= math.MaxFloat64) {
				must(errors.New("the duals are too large for float64"))
			}
			if r.result.Exact != nil {
				exact[side] = append(exact[side], int64(dual/r.sign))
			}
		}
	}
	if r.result.RowDuals, r.result.ColDuals = r.floatDuals[rowSide], r.floatDuals[colSide]; r.result.Exact != nil {
		r.result.Exact.RowDuals, r.result.Exact.ColDuals = exact[rowSide], exact[colSide]
	}
}

// exitShare is the amount to move from a view's row duals to its column duals, so that an unused
// place has the same dual on either side: half the exit's cost. If every place is used it is as
// little as will do, as a huge unmatched cost would round the duals away.
func exitShare[W core.Number](exit W, rowDuals, colDuals []W, pairs int) W {
	if pairs == 0 || pairs != len(rowDuals) || pairs != len(colDuals) {
		return exit / 2
	}
	return min(max(0, slices.Max(rowDuals)-exit/2), exit/2-slices.Max(colDuals))
}

// lessShare is dual − share. One that cancels keeps the rounding of its old size, so it gives that much away.
func lessShare[W core.Number](dual, share W, whole bool) W {
	if !whole && core.Abs(dual-share) < core.Abs(share)/2 {
		return dual - share - W(0x1p-52*float64(core.Abs(dual)))
	}
	return dual - share
}

func (r *run[W]) shareExit() {
	rows, cols := sides(r.wholeView())
	amount := r.exit / 2
	if r.limits.oneToOne {
		amount = exitShare(r.exit, r.duals[rows], r.duals[cols], len(r.pairs))
	}
	for row, dual := range r.duals[rows] {
		r.duals[rows][row] = lessShare(dual, amount, r.whole)
	}
	for col := range r.duals[cols] {
		r.duals[cols][col] += amount
	}
}
