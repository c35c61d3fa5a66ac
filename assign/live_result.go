package assign

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/core"
	"github.com/kmd-solver/kmd/assign/internal/live"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// snapshot copies the live rows and columns, in the order of their numbers, to a matrix.
func (l *Live) snapshot() matrix.Matrix {
	rows, cols := l.Shape()
	position := shard.Inverse(l.sides[colSide].slots, len(l.problem.Price), nil)
	offsets, indices := []int64{0}, []int32{}
	var floats []float64
	var integers []int64
	var entries []live.Entry
	exact := l.whole && l.largest < 0x1p63
	for k, row := range l.sides[rowSide].slots {
		entries = l.problem.Row(row, entries[:0])
		for _, entry := range entries {
			cost := l.options.sign() * entry.Cost
			if indices = append(indices, position[entry.Slot]); !exact {
				floats = append(floats, cost)
			} else if integer, ok := l.rounded[[2]int{l.sides[rowSide].numbers[k], l.sides[colSide].numberOf[entry.Slot]}]; ok {
				integers = append(integers, integer)
			} else {
				integers = append(integers, int64(cost))
			}
		}
		offsets = append(offsets, int64(len(indices)))
	}
	if exact {
		return matrix.Sparse(rows, cols, offsets, indices, integers)
	}
	return matrix.Sparse(rows, cols, offsets, indices, floats)
}

// adopt takes the matching and prices of a fresh solve, and its result.
func (l *Live) adopt(fresh *Result) {
	p := &l.problem
	p.Clear()
	p.Exit, p.ExitCounts, l.unpriced = math.Inf(1), false, false
	if u := l.options.UnmatchedCost; u != nil {
		p.Exit, p.ExitCounts = 2*l.options.sign()**u, true
	}
	core.Fill(p.Price, len(p.Price), math.Inf(-1))
	for _, col := range l.sides[colSide].slots {
		p.Price[col] = 0
	}
	// Duals are stated against the unmatched cost, and a huge one has rounded them away.
	chosen := 0.0
	for _, cost := range fresh.Costs {
		chosen += math.Abs(cost)
	}
	priced := len(fresh.ColDuals) > 0 && (!p.ExitCounts || math.Abs(p.Exit) <= chosen)
	if priced {
		l.adoptDuals(fresh)
	}
	if p.Source != nil {
		p.Relist(l.sides[rowSide].slots)
	}
	// With no duals to start from, the searches run now and not at the next edit.
	if _, cols := l.Shape(); !priced && l.fitsFloats() {
		p.Whole = l.whole && (!p.ExitCounts || p.Exit == math.Floor(p.Exit))
		p.Repair(cols)
	}
	p.Accurate() // notes the size of these prices
	l.unpriced = !l.fitsFloats()
	if !l.options.Duals {
		fresh.RowDuals, fresh.ColDuals, fresh.Cover = nil, nil, nil
		if fresh.Exact != nil {
			fresh.Exact.RowDuals, fresh.Exact.ColDuals = nil, nil
		}
	}
	l.result = l.renumber(fresh)
}

func (l *Live) adoptDuals(fresh *Result) {
	p, sign := &l.problem, l.options.sign()
	rows, cols := l.sides[rowSide].slots, l.sides[colSide].slots
	top := math.Inf(-1)
	for _, dual := range fresh.ColDuals {
		top = max(top, sign*dual)
	}
	for k, col := range cols {
		p.Price[col] = sign*fresh.ColDuals[k] - top
	}
	for k, pair := range fresh.Pairs {
		p.Match(rows[pair[rowSide]], cols[pair[colSide]], sign*fresh.Costs[k])
	}
	if p.ExitCounts && len(fresh.UnmatchedRows) > 0 {
		// The exit is measured from the price of a free column, whether or not there is one.
		p.Lift(min(0, top-p.Exit/2))
	}
	for _, k := range fresh.UnmatchedRows {
		if p.ColOfRow[rows[k]] = core.Exited; !p.ExitCounts {
			p.Exit = min(p.Exit, sign*fresh.RowDuals[k]+top)
		}
	}
}

// read makes a result of the problem's state.
func (l *Live) read() *Result {
	p, sign := &l.problem, l.options.sign()
	rows, cols := l.Shape()
	position := shard.Inverse(l.sides[colSide].slots, len(p.Price), nil)
	r := &Result{
		Status: Optimal, Pairs: make([][2]int, 0, min(rows, cols)), Costs: make([]float64, 0, min(rows, cols)),
		Stats: Stats{Engine: "live", Kernel: p.Kernel.Name, Threads: 1, Shards: 1},
	}
	var total sum
	for k, row := range l.sides[rowSide].slots {
		if col := p.ColOfRow[row]; col >= 0 {
			r.Pairs, r.Costs = append(r.Pairs, [2]int{k, int(position[col])}), append(r.Costs, sign*p.Held[row])
			total.add(sign * p.Held[row])
		} else {
			r.UnmatchedRows = append(r.UnmatchedRows, k)
		}
	}
	for k, col := range l.sides[colSide].slots {
		if p.RowOfCol[col] < 0 {
			r.UnmatchedCols = append(r.UnmatchedCols, k)
		}
	}
	if r.Total, r.Objective = total.total(), total.total(); p.ExitCounts {
		r.Objective += *l.options.UnmatchedCost * float64(rows+cols-2*len(r.Pairs))
	}
	if short := min(rows, cols) - len(r.Pairs); short > 0 && l.options.fullSize() {
		c := &Conflict{ShortBy: short, ColsInNeed: rows > cols}
		c.Rows, c.Cols = l.stuckOnes(!c.ColsInNeed, !c.ColsInNeed)
		r = &Result{Status: Infeasible, Conflict: c, UnmatchedRows: upTo(rows), UnmatchedCols: upTo(cols), Stats: r.Stats}
	} else if l.options.Duals {
		l.readProof(r)
	}
	return l.renumber(r)
}

func upTo(n int) []int {
	numbers := make([]int, n)
	for k := range numbers {
		numbers[k] = k
	}
	return numbers
}

// stuckOnes lists the rows, and the columns, that the unmatched rows can reach, or those that
// they cannot.
func (l *Live) stuckOnes(rowsStuck, colsStuck bool) (rows, cols []int) {
	p := &l.problem
	reached := make([]bool, len(p.Price))
	for _, col := range p.Reached {
		reached[col] = true
	}
	// With no column free there was no search, and all of them may count as reached.
	full := !slices.ContainsFunc(l.sides[colSide].slots, func(col int32) bool { return p.RowOfCol[col] < 0 })
	rows, cols = []int{}, []int{}
	for k, row := range l.sides[rowSide].slots {
		if col := p.ColOfRow[row]; (col < 0 || full || reached[col]) == rowsStuck {
			rows = append(rows, k)
		}
	}
	for k, col := range l.sides[colSide].slots {
		if (full || reached[col]) == colsStuck {
			cols = append(cols, k)
		}
	}
	return rows, cols
}

func (l *Live) readProof(r *Result) {
	p, sign := &l.problem, l.options.sign()
	duals := make([]float64, len(p.Rows))
	for row, dual := range p.RowDuals() {
		duals[row] = dual
	}
	for _, row := range l.sides[rowSide].slots {
		r.RowDuals = append(r.RowDuals, duals[row])
	}
	for _, col := range l.sides[colSide].slots {
		r.ColDuals = append(r.ColDuals, p.Price[col])
	}
	// An unused place's dual is the unmatched cost, or else 0 on the side that has them.
	var shift float64
	if p.ExitCounts {
		shift = exitShare(p.Exit, r.RowDuals, r.ColDuals, len(r.Pairs))
	} else if len(r.UnmatchedRows) > 0 && len(r.UnmatchedCols) == 0 {
		shift = p.Exit
	}
	for k, dual := range r.RowDuals {
		r.RowDuals[k] = sign*lessShare(dual, shift, p.Whole) + 0
	}
	for k, dual := range r.ColDuals {
		r.ColDuals[k] = sign*(dual+shift) + 0
	}
	if l.options.Partial {
		r.Cover = new(Cover)
		r.Cover.Rows, r.Cover.Cols = l.stuckOnes(false, true)
	}
}

// renumber turns a result's positions among the live rows and columns into their numbers.
func (l *Live) renumber(r *Result) *Result {
	toNumbers := func(lists ...[]int) {
		for side, list := range lists {
			for k, position := range list {
				list[k] = l.sides[side].numbers[position]
			}
		}
	}
	for k, pair := range r.Pairs {
		r.Pairs[k] = [2]int{l.sides[rowSide].numbers[pair[rowSide]], l.sides[colSide].numbers[pair[colSide]]}
	}
	if toNumbers(r.UnmatchedRows, r.UnmatchedCols); r.Cover != nil {
		toNumbers(r.Cover.Rows, r.Cover.Cols)
	}
	if r.Conflict != nil {
		toNumbers(r.Conflict.Rows, r.Conflict.Cols)
	} else if l.options.Duals {
		r.RowDuals, r.ColDuals = byNumber(r.RowDuals, &l.sides[rowSide]), byNumber(r.ColDuals, &l.sides[colSide])
		if e := r.Exact; e != nil {
			e.RowDuals, e.ColDuals = byNumber(e.RowDuals, &l.sides[rowSide]), byNumber(e.ColDuals, &l.sides[colSide])
		}
	}
	return r
}

func byNumber[T any](values []T, n *numbering) []T {
	spread := make([]T, n.next)
	for k, value := range values {
		spread[n.numbers[k]] = value
	}
	return spread
}
