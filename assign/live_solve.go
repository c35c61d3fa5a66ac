package assign

// This file brings a live problem up to date. Usually the engine repairs its matching. When it cannot, the problem is
// solved afresh, and the engine restarts from that answer. If even that fails, the fresh answer is the result.

import (
	"context"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/engine/incremental"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

func (l *Live) solveAgain(ctx context.Context) {
	limits := l.summarizeLimits()
	goal, engineServes := l.goal(limits)
	if engineServes && goal.Exit == l.exit {
		outcome := l.engine.Repair(goal)
		taken := l.takeResult(outcome, limits, l.lastPairs)
		if taken {
			return
		}
	}

	snapshot := l.snapshot()
	options := l.freshOptions()
	fresh, err := Solve(ctx, snapshot, options.withSeedDuals())
	abortOn(err)
	l.restart(ctx, snapshot, fresh)
}

// withSeedDuals returns the options of a solve that also gives the duals which the engine restarts from.
func (o *Options) withSeedDuals() Options {
	seeding := *o
	// Beside a fractional unmatched cost, a solve of large integers would refuse to give duals.
	seeding.Duals = o.Duals || o.UnmatchedCost == nil || *o.UnmatchedCost == math.Floor(*o.UnmatchedCost)
	return seeding
}

// goal is what the engine is to minimize. It reports false if only a fresh solve can be trusted with the problem.
func (l *Live) goal(limits limitsSummary) (goal incremental.Goal, engineServes bool) {
	goal = incremental.Goal{Exit: l.options.exit(), Places: limits.places, Least: l.least, Largest: l.largest}
	goal.MustBeExact = l.isInteger()

	// An exit that decides the number of pairs alone would round the costs away, so the engine works without it.
	rows, cols := l.Shape()
	costRange := kernel.Range{Least: -l.largest, MostFinite: l.largest}
	decisiveReward, decisiveCost := reduce.DecisiveExits(costRange, min(rows, cols))
	if goal.Exit > decisiveCost {
		goal.Exit = math.Inf(1)
	}
	goal.Whole = l.whole && goal.Exit == math.Floor(goal.Exit)
	minimaForcePairs := goal.Exit < decisiveReward && limits.minima != [2]int{}
	return goal, l.fitsFloats(limits) && !minimaForcePairs
}

// isInteger reports whether a solve would take the costs and the exit as integers, and so give whole duals.
func (l *Live) isInteger() bool {
	exit := l.options.exit()
	return l.integerType && l.whole && exit == math.Floor(exit)
}

// fitsFloats reports whether float64 is exact for the sums of these costs if they are integers, and cannot overflow.
func (l *Live) fitsFloats(limits limitsSummary) bool {
	rows, cols := l.Shape()
	// An edit may bring a fraction, so integers get the lower limit that a fractional unmatched cost brings. Any
	// fraction asks for that, and the true unmatched cost counts as one more cost.
	const fraction = 0.25
	sizes := plan.Sizes{
		Integer:   l.integerType && l.whole,
		Sides:     rows + cols,
		Pairs:     min(limits.places[rowSide], limits.places[colSide]),
		Unmatched: fraction,
	}
	sizes.Range.MostFinite = l.largest
	if u := l.options.UnmatchedCost; u != nil {
		sizes.Range.Least = -math.Abs(*u)
	}
	return sizes.Numbers() == plan.Floats
}

// restart starts the engine from a fresh solve of the matrix m, which has the problem's costs by position.
func (l *Live) restart(ctx context.Context, m matrix.Matrix, fresh *Result) {
	limits := l.summarizeLimits()
	if goal, engineServes := l.goal(limits); engineServes {
		l.exit = goal.Exit
		seed := incremental.Seed{Optimum: l.bySlot(l.seedResult(ctx, m, fresh, goal))}
		seed.Kept = seed.Optimum.Pairs
		if l.wasFeasible {
			seed.Kept = l.remainingPairs()
		}
		outcome := l.engine.Restart(goal, seed)
		taken := l.takeResult(outcome, limits, pairList{})
		if taken {
			l.result.Notes = fresh.Notes
			l.result.Stats = fresh.Stats
			return
		}
	}

	l.engine.Stop()
	if !l.options.Duals {
		fresh.RowDuals, fresh.ColDuals = nil, nil
		fresh.Cover = nil
		if exact := fresh.Exact; exact != nil {
			exact.RowDuals, exact.ColDuals = nil, nil
		}
	}
	l.renumberPairs(fresh)
	l.renumberProof(fresh)
	l.result = fresh
	if fresh.Status != Infeasible {
		l.nextPairs = pairList{pairs: slices.Clone(fresh.Pairs), costs: slices.Clone(fresh.Costs)}
		l.keepPairs()
	}
}

// seedResult returns a result whose duals suit the engine's goal. If the fresh one has none, or has them at another
// exit, it solves a problem that is as like it as can be, and is sure to have some.
func (l *Live) seedResult(ctx context.Context, m matrix.Matrix, fresh *Result, goal incremental.Goal) *Result {
	if fresh.ColDuals != nil && goal.Exit == l.options.exit() {
		return fresh
	}
	relaxed := l.freshOptions()
	relaxed.Duals = true
	if goal.Exit == math.Inf(1) {
		relaxed.UnmatchedCost = nil
		relaxed.Partial = true
	}
	if fresh.Status == Infeasible {
		relaxed.RowMin, relaxed.ColMin = nil, nil
	}
	seed, err := Solve(ctx, m, relaxed)
	abortOn(err)
	return seed
}

// bySlot gives the pairs and duals of a result, which goes by position, as ones to minimize.
func (l *Live) bySlot(r *Result) *answer.Answer[float64] {
	sign := l.options.sign()
	rows, cols := &l.sides[rowSide], &l.sides[colSide]
	optimum := new(answer.Answer[float64])
	for k, pair := range r.Pairs {
		optimum.Add(rows.slots[pair[rowSide]], cols.slots[pair[colSide]], sign*r.Costs[k])
	}
	for side, duals := range [2][]float64{r.RowDuals, r.ColDuals} {
		optimum.Duals[side] = make([]float64, l.engine.Slots(side))
		for position, dual := range duals {
			optimum.Duals[side][l.sides[side].slots[position]] = sign * dual
		}
	}
	return optimum
}

// remainingPairs gives, by slot, those of the last pairs whose rows and columns have not been removed.
func (l *Live) remainingPairs() (pairs []answer.Pair[float64]) {
	rows, cols := &l.sides[rowSide], &l.sides[colSide]
	for _, pair := range l.lastPairs.pairs {
		row, rowIsLive := rows.positionOf(pair[rowSide])
		col, colIsLive := cols.positionOf(pair[colSide])
		if rowIsLive && colIsLive {
			pairs = append(pairs, answer.Pair[float64]{Row: rows.slots[row], Col: cols.slots[col]})
		}
	}
	return pairs
}

// snapshot copies the live rows and columns to a matrix, by their positions.
func (l *Live) snapshot() (m matrix.Matrix) {
	areIntegers := l.integerType && l.whole && l.largest < math.MaxInt64
	switch {
	case areIntegers && l.largest >= exactIntegers:
		return sparseSnapshot(l, l.exactCost)
	case l.isDense:
		rows, cols := l.Shape()
		cells := slab.Fill(nil, rows*cols, l.options.sign()*math.Inf(1))
		l.eachCost(func(row, col int32, cost float64) { cells[int(row)*cols+int(col)] = cost })
		m = matrix.Dense(rows, cols, cells)
	default:
		m = sparseSnapshot(l, func(_, _ int32, cost float64) float64 { return cost })
	}
	m.Whole = areIntegers
	return m
}

// eachCost calls visit with the positions and the cost of each allowed pair, a row at a time.
func (l *Live) eachCost(visit func(row, col int32, cost float64)) {
	cols := &l.sides[colSide]
	positionOf := shard.Inverse(cols.slots, len(cols.numberOf), nil)
	sign := l.options.sign()
	var entries []incremental.Entry
	for row, slot := range l.sides[rowSide].slots {
		entries = l.engine.Line(rowSide, slot, entries[:0])
		l.machine.Spend(len(entries))
		for _, entry := range entries {
			visit(int32(row), positionOf[entry.Slot], sign*entry.Cost)
		}
	}
}

func sparseSnapshot[E matrix.Element](l *Live, convert func(row, col int32, cost float64) E) matrix.Matrix {
	rows, cols := l.Shape()
	offsets := make([]int64, rows+1)
	indices := []int32{}
	var values []E
	l.eachCost(func(row, col int32, cost float64) {
		offsets[row+1]++
		indices = append(indices, col)
		values = append(values, convert(row, col, cost))
	})
	for row := range rows {
		offsets[row+1] += offsets[row]
	}
	return matrix.Sparse(rows, cols, offsets, indices, values)
}

// exactCost is the integer that a cost at those positions stands for.
func (l *Live) exactCost(row, col int32, cost float64) int64 {
	if exact, ok := l.exactCosts[[2]int{l.sides[rowSide].numbers[row], l.sides[colSide].numbers[col]}]; ok {
		return exact
	}
	return int64(cost)
}
