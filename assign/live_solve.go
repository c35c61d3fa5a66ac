package assign

// This file brings a live problem's result up to date. Usually the engine repairs its matching. When its prices
// cannot be trusted, the problem is solved afresh, and the engine restarts from that answer.
//
// The caller knows a row or column by its number, which it keeps for life. The engine keeps it in a slot, which is
// reused. An answer gives its position among those that have not been removed. Type numbering maps between the three.

import (
	"context"
	"math"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/incremental"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
	"github.com/kmd-solver/kmd/assign/internal/report"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// repairedName is the engine and the plan in the stats of an answer that was repaired.
const repairedName = "live"

func (l *Live) solveAgain(ctx context.Context) {
	if l.repair() {
		return
	}
	fresh, err := Solve(ctx, l.snapshot(), l.freshOptions())
	abortOn(err)
	l.adopt(fresh)
}

func (l *Live) slots() incremental.Slots {
	return incremental.Slots{l.sides[rowSide].slots, l.sides[colSide].slots}
}

// fitsFloats reports whether the engine's float64 is exact for these costs if they are integers, and cannot overflow.
func (l *Live) fitsFloats() bool {
	rows, cols := l.Shape()
	// An edit may bring a fraction, so integers get the lower limit that a fractional unmatched cost brings. Any
	// fraction asks for that, and the true unmatched cost counts as one more cost.
	const fraction = 0.25
	sizes := plan.Sizes{Integer: l.whole, Sides: rows + cols, Unmatched: fraction}
	sizes.Range.MostFinite = l.largest
	if u := l.options.UnmatchedCost; u != nil {
		sizes.Range.Least = -math.Abs(*u)
	}
	return sizes.Numbers() == plan.Floats
}

// isWhole reports whether the costs and the exit are all integers.
func (l *Live) isWhole() bool {
	exit := l.options.exit()
	return l.whole && exit == math.Floor(exit)
}

// hasHugeExit reports whether the unmatched cost is so high that it asks for as many pairs as can be made. The engine
// then works without it, as a solve does.
func (l *Live) hasHugeExit() bool {
	rows, cols := l.Shape()
	_, decisive := reduce.DecisiveExits(kernel.Range{Least: -l.largest, MostFinite: l.largest}, min(rows, cols))
	return l.options.UnmatchedCost != nil && l.options.exit() > decisive
}

// repair has the engine mend its matching, and makes that the result. It reports false if a fresh solve is needed.
func (l *Live) repair() bool {
	o := &l.options
	exitIsLeftOut := l.goal.Exit != o.exit()
	if l.needsFreshSolve || !l.fitsFloats() || exitIsLeftOut && !l.hasHugeExit() {
		return false
	}
	l.machine.Work = machine.Work{}
	l.goal.Whole = l.isWhole()
	if !l.engine.Repair(l.slots(), l.goal, &l.answer) {
		return false
	}
	if exitIsLeftOut && o.Duals {
		var mover reduce.ExitMover[float64]
		withExit := costs.Problem[float64]{Exit: o.exit(), Whole: l.goal.Whole}
		if !mover.RaiseExit(&withExit, &l.answer) {
			return false
		}
	}
	l.result = l.renumber(l.reportAnswer())
	return true
}

// reportAnswer makes a result of the engine's answer. It goes by positions.
func (l *Live) reportAnswer() *Result {
	o, a := &l.options, &l.answer
	rows, cols := l.Shape()
	feasible := !o.fullSize() || len(a.Pairs) == min(rows, cols)
	if !feasible && rows > cols {
		a.BlameColumns(cols - len(a.Pairs))
	}
	var built report.Report
	abortOn(report.Build(&built, a, feasible, &report.Terms[float64]{
		Size:          [2]int{rows, cols},
		Places:        [2]int{rows, cols},
		Sign:          o.sign(),
		Exit:          o.exit(),
		UnmatchedCost: o.UnmatchedCost,
		Whole:         l.goal.Whole,
		OneToOne:      true,
		Partial:       o.Partial,
		Duals:         o.Duals,
	}))
	r := &Result{Stats: Stats{
		Engine:      repairedName,
		Plan:        repairedName,
		Searches:    l.machine.Work.Searches,
		Kernel:      l.machine.Kernel.Name,
		Threads:     1,
		Shards:      1,
		SerialShare: 1,
	}}
	r.fill(&built, false)
	return r
}

// freshOptions are those of a fresh solve, which also gives the duals that the engine restarts from.
func (l *Live) freshOptions() Options {
	o := l.options
	// Beside a fractional unmatched cost, a solve of large integers would refuse to give duals.
	o.Duals = o.Duals || o.UnmatchedCost == nil || *o.UnmatchedCost == math.Floor(*o.UnmatchedCost)
	return o
}

// snapshot copies the live rows and columns to a sparse matrix, by their positions.
func (l *Live) snapshot() matrix.Matrix {
	rows, cols := &l.sides[rowSide], &l.sides[colSide]
	positionOf := shard.Inverse(cols.slots, len(cols.numberOf), nil)
	asIntegers := l.whole && l.largest < math.MaxInt64
	offsets := []int64{0}
	indices := []int32{}
	var floats []float64
	var integers []int64
	var entries []incremental.Entry
	for position, slot := range rows.slots {
		entries, _ = l.engine.Line(rowSide, slot, entries[:0])
		for _, entry := range entries {
			indices = append(indices, positionOf[entry.Slot])
			cost := l.options.sign() * entry.Cost
			if !asIntegers {
				floats = append(floats, cost)
			} else if exact, ok := l.exactCosts[[2]int{rows.numbers[position], cols.numberOf[entry.Slot]}]; ok {
				integers = append(integers, exact)
			} else {
				integers = append(integers, int64(cost))
			}
		}
		offsets = append(offsets, int64(len(indices)))
	}
	if asIntegers {
		return matrix.Sparse(len(rows.slots), len(cols.slots), offsets, indices, integers)
	}
	return matrix.Sparse(len(rows.slots), len(cols.slots), offsets, indices, floats)
}

// adopt makes a fresh solve's result the problem's, and restarts the engine from it.
func (l *Live) adopt(fresh *Result) {
	o := &l.options
	l.goal = incremental.Goal{Exit: o.exit(), Whole: l.isWhole(), WantsDuals: o.Duals}
	if l.hasHugeExit() {
		l.goal.Exit = math.Inf(1)
	}
	l.needsFreshSolve = !l.fitsFloats()
	optimum := l.optimumOf(fresh)
	if l.needsFreshSolve {
		optimum = nil
	}
	l.engine.Restart(l.slots(), l.goal, optimum)
	if optimum == nil && !l.needsFreshSolve {
		// With no prices to start from, the searches run now and not at the next edit.
		l.engine.Repair(l.slots(), l.goal, &l.answer)
	}

	if !o.Duals {
		fresh.RowDuals, fresh.ColDuals = nil, nil
		fresh.Cover = nil
		if exact := fresh.Exact; exact != nil {
			exact.RowDuals, exact.ColDuals = nil, nil
		}
	}
	l.result = l.renumber(fresh)
}

// optimumOf gives a result's pairs and duals as ones to minimize, or nil if it has no duals that can be trusted.
func (l *Live) optimumOf(fresh *Result) *answer.Answer[float64] {
	if len(fresh.ColDuals) == 0 {
		return nil
	}
	sign := l.options.sign()
	optimum := new(answer.Answer[float64])
	for k, pair := range fresh.Pairs {
		optimum.Add(int32(pair[rowSide]), int32(pair[colSide]), sign*fresh.Costs[k])
	}
	// The duals are stated against the unmatched cost, so one that outweighs the pairs has rounded them.
	if l.options.UnmatchedCost != nil && math.Abs(l.options.exit()) > optimum.CostMagnitude() {
		return nil
	}
	for side, duals := range [2][]float64{fresh.RowDuals, fresh.ColDuals} {
		for _, dual := range duals {
			optimum.Duals[side] = append(optimum.Duals[side], sign*dual)
		}
	}
	return optimum
}

// renumber turns a result's positions into numbers.
func (l *Live) renumber(r *Result) *Result {
	rows, cols := &l.sides[rowSide], &l.sides[colSide]
	for k, pair := range r.Pairs {
		r.Pairs[k] = [2]int{rows.numbers[pair[rowSide]], cols.numbers[pair[colSide]]}
	}
	rows.toNumbers(r.UnmatchedRows)
	cols.toNumbers(r.UnmatchedCols)
	if r.Cover != nil {
		rows.toNumbers(r.Cover.Rows)
		cols.toNumbers(r.Cover.Cols)
	}
	if r.Conflict != nil {
		rows.toNumbers(r.Conflict.Rows)
		cols.toNumbers(r.Conflict.Cols)
		return r
	}
	if l.options.Duals {
		r.RowDuals = byNumber(r.RowDuals, rows)
		r.ColDuals = byNumber(r.ColDuals, cols)
		if exact := r.Exact; exact != nil {
			exact.RowDuals = byNumber(exact.RowDuals, rows)
			exact.ColDuals = byNumber(exact.ColDuals, cols)
		}
	}
	return r
}
