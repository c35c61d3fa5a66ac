package assign

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/engine/incremental"
	"github.com/kmd-solver/kmd/assign/internal/engine/shortestpath"
	"github.com/kmd-solver/kmd/assign/internal/report"
	"github.com/kmd-solver/kmd/assign/internal/slab"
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
	var entries []incremental.Entry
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
	slab.Fill(p.Price, len(p.Price), math.Inf(-1))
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
	l.readAnswer() // notes the size of these prices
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
		p.LiftPrices(min(0, top-p.Exit/2))
	}
	for _, k := range fresh.UnmatchedRows {
		if p.ColOfRow[rows[k]] = shortestpath.Exited; !p.ExitCounts {
			p.Exit = min(p.Exit, sign*fresh.RowDuals[k]+top)
		}
	}
}

// readAnswer reads the problem's state, by positions among the live rows and columns. It reports
// whether the prices are still accurate.
func (l *Live) readAnswer() bool {
	p, a := &l.problem, &l.answer
	position := shard.Inverse(l.sides[colSide].slots, len(p.Price), nil)
	a.Reset()
	for k, row := range l.sides[rowSide].slots {
		if col := p.ColOfRow[row]; col >= 0 {
			a.Add(int32(k), position[col], p.HeldCost[row])
			p.LargestLift = max(p.LargestLift, math.Abs(p.Price[col]))
		}
	}
	rows, _ := l.Shape()
	exited, exits := rows-len(a.Pairs), 0.0
	if exited > 0 && p.ExitCounts {
		exits = math.Abs(p.Exit) * float64(exited)
	} else if exited > 0 && !math.IsInf(p.Exit, 1) {
		p.LargestLift = max(p.LargestLift, math.Abs(p.Exit))
	}
	// What is chosen now may be dropped by an edit, and its rounding stay.
	a.LargestPrice, p.LargestLift = p.LargestLift, max(p.LargestLift, (a.CostMagnitude()+exits)/float64(len(p.Rows)+1))
	return a.Accurate(p.Whole, exits)
}

// report makes a result of the answer.
func (l *Live) report() *Result {
	p, a, o := &l.problem, &l.answer, &l.options
	rows, cols := l.Shape()
	feasible := !o.fullSize() || len(a.Pairs) == min(rows, cols)
	if !feasible || o.Duals && o.Partial {
		l.readConflict(!feasible && rows > cols)
	}
	if feasible && o.Duals {
		l.readDuals()
	}
	var built report.Report
	must(report.Build(&built, a, feasible, &report.Terms[float64]{
		Size: [2]int{rows, cols}, Places: [2]int{rows, cols}, Sign: o.sign(), Exit: p.Exit, UnmatchedCost: o.UnmatchedCost,
		Whole: p.Whole, OneToOne: true, Partial: o.Partial, Duals: o.Duals,
	}))
	name := "live"
	r := &Result{Stats: Stats{Engine: name, Plan: name, Searches: p.Work.Searches, Kernel: p.Kernel.Name, Threads: 1, Shards: 1}}
	r.fill(&built, false)
	return l.renumber(r)
}

// readConflict marks what the unmatched rows can reach or, if the columns are in need, all else.
func (l *Live) readConflict(colsInNeed bool) {
	p, a := &l.problem, &l.answer
	rows, cols := l.Shape()
	reached := make([]bool, len(p.Price))
	for _, col := range p.Reached {
		reached[col] = true
	}
	if a.Begin(rows, cols, rows-len(a.Pairs)); colsInNeed {
		a.ShortBy, a.NeedySide = cols-len(a.Pairs), colSide
	}
	// With no column free there was no search, and all of them may count as reached.
	full := len(a.Pairs) == cols
	for k, row := range l.sides[rowSide].slots {
		col := p.ColOfRow[row]
		a.Marked[rowSide][k] = (col < 0 || full || reached[col]) != colsInNeed
	}
	for k, col := range l.sides[colSide].slots {
		a.Marked[colSide][k] = (full || reached[col]) != colsInNeed
	}
}

func (l *Live) readDuals() {
	p, a := &l.problem, &l.answer
	rows, cols := l.Shape()
	duals := make([]float64, len(p.Rows))
	for row, dual := range p.RowDuals() {
		duals[row] = dual
	}
	// Without an unmatched cost, an unused place's dual is 0 on the side that has them.
	var shift float64
	if !p.ExitCounts && len(a.Pairs) == cols && rows > cols {
		shift = p.Exit
	}
	a.ZeroDuals(rows, cols)
	for k, row := range l.sides[rowSide].slots {
		a.Duals[rowSide][k] = answer.Shifted(duals[row], -shift, p.Whole)
	}
	for k, col := range l.sides[colSide].slots {
		a.Duals[colSide][k] = p.Price[col] + shift
	}
	var slack, terms float64
	for _, pair := range a.Pairs {
		u, v := a.Duals[rowSide][pair.Row], a.Duals[colSide][pair.Col]
		slack, terms = slack+max(0, pair.Cost-(u+v)), terms+math.Abs(pair.Cost)+math.Abs(u)+math.Abs(v)
	}
	if slack > 0 {
		a.RelativeSlack = slack / terms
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
