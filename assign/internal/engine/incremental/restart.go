package incremental

// This file starts the engine from the optimum of a fresh solve.

import (
	"cmp"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// Seed is what the engine starts from. All of it goes by slot, and none of it need be any good.
type Seed struct {
	// Optimum has the pairs and the duals of a solve, with half the exit on each side, as a result has them.
	Optimum *answer.Answer[float64]
	// Kept are the pairs that should stay if they can. They are different, and their costs are not read.
	Kept []answer.Pair[float64]
}

// Stop forgets the duals. Edits then only change the costs and the limits, until the next Restart.
func (e *Engine) Stop() { e.started = false }

// Restart takes new duals and pairs, and repairs those. It has no budget.
func (e *Engine) Restart(goal Goal, seed Seed) Outcome {
	e.goal = goal
	e.takeDuals(seed.Optimum)
	if !e.started || !e.scale.suits(goal, len(e.sides[colSide].dual)) {
		return NeedsRestart
	}
	e.takePairs(seed.Kept)
	e.chooseMargin()

	cols := &e.sides[colSide]
	for slot, dual := range cols.dual {
		col := line{side: colSide, slot: int32(slot)}
		e.forgetCeiling(col)
		cols.ceiling[slot] = min(dual+e.core.margin, tooFar)
		e.unbalanced.add(col)
	}
	for slot := range int32(len(e.sides[rowSide].dual)) {
		row := line{side: rowSide, slot: slot}
		e.forgetCeiling(row)
		e.seat(row)
		e.changedRows.add(row)
	}
	e.planPruning()
	return e.repair(math.MaxInt)
}

// takeDuals chooses the scale, and sets the duals and the levels.
func (e *Engine) takeDuals(optimum *answer.Answer[float64]) {
	levels := e.levelsOf(optimum)
	// Only the sum of the levels matters, so the columns' is moved to 0.
	shift := [2]float64{rowSide: levels[colSide], colSide: -levels[colSide]}
	levelSum := levels[rowSide] + levels[colSide]

	largest := math.Abs(levelSum)
	for side, duals := range optimum.Duals {
		for slot, dual := range duals {
			if e.sides[side].limits[slot].Max > 0 {
				largest = max(largest, math.Abs(dual+shift[side]))
			}
		}
	}
	usual := 0.0
	for _, pair := range optimum.Pairs {
		terms := math.Abs(pair.Cost) + math.Abs(optimum.Duals[colSide][pair.Col]+shift[colSide])
		usual += terms / float64(len(optimum.Pairs))
	}
	usual = cmp.Or(usual, e.goal.Largest, 1)
	e.scale = chooseScale(e.goal, len(e.sides[colSide].dual), max(largest, usual), usual)

	e.started = true
	for side, duals := range optimum.Duals {
		for slot, dual := range duals {
			e.setDual(&e.sides[side].dual[slot], e.scale.of(min(max(dual+shift[side], -largest), largest)))
		}
	}
	e.sides[colSide].level = 0
	e.setDual(&e.sides[rowSide].level, min(e.scale.of(levelSum), e.scale.ofExit(e.goal.Exit)))
}

// levelsOf returns the levels that suit an optimum: the least dual of a line that has room, or on a side that is full,
// the greatest dual.
func (e *Engine) levelsOf(optimum *answer.Answer[float64]) (levels [2]float64) {
	for side, duals := range optimum.Duals {
		loads := optimum.Loads(side, nil)
		leastWithRoom, greatest := inf, -inf
		for slot, dual := range duals {
			most := int64(e.sides[side].limits[slot].Max)
			if loads[slot] < most {
				leastWithRoom = min(leastWithRoom, dual)
			}
			if most > 0 {
				greatest = max(greatest, dual)
			}
		}
		if greatest == -inf {
			greatest = 0
		}
		levels[side] = min(leastWithRoom, greatest, e.goal.Exit/2)
	}
	return levels
}

// takePairs makes the kept pairs the ones that are used, where they are still allowed.
func (e *Engine) takePairs(kept []answer.Pair[float64]) {
	e.arcs = 0
	e.pairs = 0
	for k := range e.sides {
		s := &e.sides[k]
		for slot := range s.dual {
			s.unused[slot] = e.arcsToKeep(append(s.unused[slot], s.used[slot]...))
			s.used[slot] = s.used[slot][:0]
			if k == rowSide {
				e.arcs += len(s.unused[slot])
			}
		}
	}

	for _, pair := range kept {
		row := line{side: rowSide, slot: pair.Row}
		cost := e.Cell(pair.Row, pair.Col)
		if a, _, found := e.find(row, pair.Col); found {
			e.unlink(row, a, false)
		}
		e.relink(row, arc{partner: pair.Col, wasUsed: true, cost: cost}, true)
		e.spend(popArcs)
	}
}

// arcsToKeep returns those of a line's arcs that outlive a restart. They are all of a sparse problem's costs.
func (e *Engine) arcsToKeep(arcs []arc) []arc {
	if e.table != nil {
		return arcs[:0]
	}
	for k := range arcs {
		arcs[k].wasUsed = false
	}
	return slices.DeleteFunc(arcs, func(a arc) bool { return a.cost == inf })
}

// sampledRows is how many rows the margin is measured on.
const sampledRows = 31

// chooseMargin shares the usual distance from a row's dual to the end of its first arcs between the two sides.
func (e *Engine) chooseMargin() {
	e.core.margin = 0
	rows := &e.sides[rowSide]
	var gaps []int64
	for k := range min(sampledRows, len(rows.dual)) {
		row := line{side: rowSide, slot: int32(number.PseudoRandom(k, len(rows.dual)))}
		var reducedCosts []int64
		for _, entry := range e.Line(rowSide, row.slot, nil) {
			reduced := e.valueOf(row, arc{partner: entry.Slot, cost: entry.Cost}) - rows.dual[row.slot]
			reducedCosts = append(reducedCosts, min(max(0, reduced), tooFar))
		}
		if len(reducedCosts) > 0 {
			rank := min(int(rows.load(row.slot))+e.newArcs(rowSide), len(reducedCosts)) - 1
			gaps = append(gaps, number.Select(reducedCosts, rank))
		}
	}
	if len(gaps) > 0 {
		// The margin is added to duals, so a filler's gap must not become it.
		usualTerms := int64(min(e.scale.usual*e.scale.factor, tooFar/4))
		e.core.margin = min(number.Median(gaps)/2, usualTerms)
	}
}
