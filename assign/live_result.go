package assign

// This file makes a live problem's result from its engine's state.
//
// The caller knows a row or column by its number, which it keeps for life. The engine keeps it in a slot, which is
// reused. A proof is made by its position among those that have not been removed. Type numbering maps between the
// three.

import (
	"slices"
	"sort"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/incremental"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
	"github.com/kmd-solver/kmd/assign/internal/report"
)

// pairList is a result's pairs and their costs.
type pairList struct {
	pairs [][2]int
	costs []float64
}

// repairedName is the engine and the plan in the stats of an answer that was repaired.
const repairedName = "live"

// takeResult makes the engine's answer the result. It reports false if that cannot be trusted. The pairs of the rows
// that the engine has not changed are those of base, which is empty if it has changed them all.
func (l *Live) takeResult(outcome incremental.Outcome, limits limitsSummary, base pairList) bool {
	if outcome == incremental.NeedsRestart {
		return false
	}
	r := &Result{Status: Optimal, Stats: l.repairStats()}
	lacksPairs := l.options.fullSize() && l.engine.Pairs() < min(limits.places[rowSide], limits.places[colSide])
	if outcome == incremental.MinimaUnmet || lacksPairs {
		l.reportConflict(r, outcome, limits)
		l.result = r
		return true
	}

	l.nextPairs = l.listPairs(l.nextPairs, base)
	r.Pairs = slices.Clone(l.nextPairs.pairs)
	r.Costs = slices.Clone(l.nextPairs.costs)
	r.UnmatchedRows = l.unmatched(rowSide)
	r.UnmatchedCols = l.unmatched(colSide)
	magnitude := l.addUp(r, limits)
	if !l.engine.IsAccurate(magnitude) {
		return false
	}
	if l.options.Duals {
		proven := l.prove(r, limits, magnitude)
		if !proven {
			return false
		}
	}
	l.engine.Keep()
	l.keepPairs()
	l.result = r
	return true
}

// keepPairs makes nextPairs the last pairs.
func (l *Live) keepPairs() {
	l.lastPairs, l.nextPairs = l.nextPairs, l.lastPairs
	l.wasFeasible = true
	l.removedRows = nil
}

func (l *Live) repairStats() Stats {
	return Stats{
		Engine:      repairedName,
		Plan:        repairedName,
		RowsRead:    l.machine.Work.RowsRead,
		Searches:    l.machine.Work.Searches,
		Kernel:      l.machine.Kernel.Name,
		Threads:     1,
		Shards:      1,
		SerialShare: 1,
	}
}

// listPairs lists the engine's pairs, in the memory of an old list. Few rows change in an edit, so it copies the runs
// of pairs between those from base.
func (l *Live) listPairs(old, base pairList) pairList {
	list := pairList{pairs: old.pairs[:0], costs: old.costs[:0]}
	copied := 0
	copyUpTo := func(end int) {
		list.pairs = append(list.pairs, base.pairs[copied:end]...)
		list.costs = append(list.costs, base.costs[copied:end]...)
	}
	firstPairFrom := func(row int) int {
		return sort.Search(len(base.pairs), func(k int) bool { return base.pairs[k][rowSide] >= row })
	}

	rows := &l.sides[rowSide]
	colNumbers := l.sides[colSide].numberOf
	var entries []incremental.Entry
	for _, row := range l.changedRows() {
		copyUpTo(firstPairFrom(row))
		copied = firstPairFrom(row + 1)
		position, isLive := rows.positionOf(row)
		if !isLive {
			continue
		}
		entries = l.engine.PairsOf(rows.slots[position], entries[:0])
		slices.SortFunc(entries, func(a, b incremental.Entry) int { return colNumbers[a.Slot] - colNumbers[b.Slot] })
		for _, entry := range entries {
			list.pairs = append(list.pairs, [2]int{row, colNumbers[entry.Slot]})
			list.costs = append(list.costs, l.options.sign()*entry.Cost)
		}
	}
	copyUpTo(len(base.pairs))
	return list
}

// changedRows lists, in order, the numbers of the rows whose pairs may differ from the last feasible result's.
func (l *Live) changedRows() []int {
	numbers := slices.Clone(l.removedRows)
	numberOf := l.sides[rowSide].numberOf
	for _, slot := range l.engine.ChangedRows() {
		// Edits that were rolled back may have left the engine with more slots.
		if int(slot) < len(numberOf) {
			numbers = append(numbers, numberOf[slot])
		}
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

func (l *Live) unmatched(side int) (numbers []int) {
	own := &l.sides[side]
	for position, slot := range own.slots {
		if !l.engine.IsMatched(side, slot) {
			numbers = append(numbers, own.numbers[position])
		}
	}
	return numbers
}

// addUp sets the total and the objective, and returns the total magnitude of the pairs' costs.
func (l *Live) addUp(r *Result, limits limitsSummary) (magnitude float64) {
	r.Total, magnitude = number.SumOf(r.Costs)
	r.Objective = r.Total
	if u := l.options.UnmatchedCost; u != nil {
		r.Objective += *u * float64(limits.places[rowSide]+limits.places[colSide]-2*len(r.Pairs))
	}
	return magnitude
}

func (l *Live) slots() incremental.Slots {
	return incremental.Slots{l.sides[rowSide].slots, l.sides[colSide].slots}
}

// reportConflict makes the result one of an infeasible problem.
func (l *Live) reportConflict(r *Result, outcome incremental.Outcome, limits limitsSummary) {
	var found answer.Answer[float64]
	l.engine.WriteConflict(l.slots(), &found)
	terms := l.reportTerms(limits)
	places := limits.places
	for side := range places {
		minimaFillSide := !limits.oneToOne && limits.minima[side] == places[side]
		terms.OnlyMinimaBind[side] = outcome == incremental.MinimaUnmet || minimaFillSide
	}
	if outcome != incremental.MinimaUnmet && places[colSide] < places[rowSide] {
		found.BlameColumns(places[colSide] - l.engine.Pairs())
	}

	var built report.Report
	abortOn(report.Build(&built, &found, false, terms))
	r.fill(&built, false)
	l.renumberPairs(r)
	l.renumberProof(r)
}

// prove adds the duals, and any cover, to a result that has its pairs. It reports false if the duals do not show that
// an exit which the engine has left out makes no difference.
func (l *Live) prove(r *Result, limits limitsSummary, magnitude float64) bool {
	var found answer.Answer[float64]
	for k, pair := range r.Pairs {
		row, _ := l.sides[rowSide].positionOf(pair[rowSide])
		col, _ := l.sides[colSide].positionOf(pair[colSide])
		found.Add(int32(row), int32(col), l.options.sign()*r.Costs[k])
	}
	l.engine.WriteConflict(l.slots(), &found)
	l.engine.WriteDuals(l.slots(), magnitude, &found)
	if limits.oneToOne {
		found.Tighten(rowSide)
	}
	if l.exit != l.options.exit() {
		var mover reduce.ExitMover[float64]
		raised := mover.RaiseExit(l.problemOfLimits(), &found)
		if !raised {
			return false
		}
	}

	var built report.Report
	abortOn(report.Build(&built, &found, true, l.reportTerms(limits)))
	r.RowDuals = built.Duals[rowSide]
	r.ColDuals = built.Duals[colSide]
	r.Cover = (*Cover)(built.Cover)
	l.renumberProof(r)
	return true
}

// problemOfLimits is the problem without its costs.
func (l *Live) problemOfLimits() *costs.Problem[float64] {
	p := &costs.Problem[float64]{Exit: l.options.exit(), Whole: l.isInteger()}
	for side := range l.sides {
		most := int32(max(1, len(l.sides[1-side].limits)))
		for _, limits := range l.sides[side].limits {
			p.Limits[side].Min = append(p.Limits[side].Min, limits.Min)
			p.Limits[side].Max = append(p.Limits[side].Max, min(limits.Max, most))
		}
	}
	return p
}

func (l *Live) reportTerms(limits limitsSummary) *report.Terms[float64] {
	o := &l.options
	rows, cols := l.Shape()
	return &report.Terms[float64]{
		Size:          [2]int{rows, cols},
		Places:        limits.places,
		Sign:          o.sign(),
		Exit:          o.exit(),
		UnmatchedCost: o.UnmatchedCost,
		Whole:         l.isInteger(),
		OneToOne:      limits.oneToOne,
		Partial:       o.Partial,
		Duals:         o.Duals,
	}
}

// renumberPairs turns the positions in a result's pairs, and in its unmatched rows and columns, into numbers.
func (l *Live) renumberPairs(r *Result) {
	rows, cols := &l.sides[rowSide], &l.sides[colSide]
	for k, pair := range r.Pairs {
		r.Pairs[k] = [2]int{rows.numbers[pair[rowSide]], cols.numbers[pair[colSide]]}
	}
	rows.toNumbers(r.UnmatchedRows)
	cols.toNumbers(r.UnmatchedCols)
}

// renumberProof does the same for its conflict, or its duals and its cover.
func (l *Live) renumberProof(r *Result) {
	rows, cols := &l.sides[rowSide], &l.sides[colSide]
	if r.Conflict != nil {
		rows.toNumbers(r.Conflict.Rows)
		cols.toNumbers(r.Conflict.Cols)
		return
	}
	if r.Cover != nil {
		rows.toNumbers(r.Cover.Rows)
		cols.toNumbers(r.Cover.Cols)
	}
	if l.options.Duals {
		r.RowDuals = byNumber(r.RowDuals, rows)
		r.ColDuals = byNumber(r.ColDuals, cols)
		if exact := r.Exact; exact != nil {
			exact.RowDuals = byNumber(exact.RowDuals, rows)
			exact.ColDuals = byNumber(exact.ColDuals, cols)
		}
	}
}
