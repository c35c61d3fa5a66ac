// Package line solves problems whose costs are the distances, or their squares, between points on a line.
//
// Problem: that of costs.Problem with masses, or with limits that could be masses. It may have an exit and a threshold.
//
// Source: the costs are Monge in the order of the points, so some optimum has no two pairs that cross. It also leaves
// no place unused between the two ends of a pair (Karp and Li, "Two special cases of the assignment problem", 1975).
//
//  1. Sort the points.
//  2. Choose the places that stay unused (levels.go).
//  3. Pair the others off in order.
//  4. Work out each price from its neighbour's, and check that they prove the answer (duals.go).
//
// Invariant: an answer is given only once it is proved.
//
// Cost: O(n log n) for n points, or O(n log M) for masses of M grains in all.
//
// Departures: Karp and Li take only the plain distance, and a full matching. Here step 2 bisects on their levels, which
// serves every convex cost.
package line

import (
	"cmp"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/internal/metric"
	"github.com/kmd-solver/kmd/shard"
)

// pointCells is about how many dense cells are read in the time that one step of a sweep takes.
const pointCells = 32

// point is a row or a column.
type point struct {
	at float64
	id int32
}

// pair is a used pair. Its ends are positions in the sorted points of each side.
type pair struct {
	ends   [2]int32
	amount int64
}

// Engine holds the memory of a solve. W must be float64. Its arrays have the rows' entry and then the columns'.
type Engine[W number.Number] struct {
	problem *costs.Problem[W]
	machine *machine.Machine
	// squared says that the cost is the square of the distance, and threshold is the most that it may be.
	squared   bool
	threshold float64

	// points are in the order of the line. The other arrays go by their positions there.
	points [2][]point
	// placesBefore counts the places of the points before each, and ends with those of all.
	placesBefore [2][]int64
	// unused is how many of each one's places are in no pair.
	unused [2][]int64
	pairs  []pair

	levels levels
	duals  [2][]number.Sum
}

// Solve declines if the problem has no solution. If it is unweighted, Solve finds a maximum matching and its conflict.
func (e *Engine[W]) Solve(p *costs.Problem[W], m *machine.Machine, out *answer.Answer[W]) answer.Outcome {
	e.problem = p
	e.machine = m
	e.squared = p.Clouds.Metric == metric.SqEuclidean
	e.threshold = math.Inf(1)
	if p.HasThreshold {
		e.threshold = float64(p.Threshold)
	}
	m.Team.Enter(shard.Ordering)
	m.Run((*sortJob[W])(e), e.sorters())

	m.Team.Enter(shard.Search)
	if p.Sign == 0 {
		return e.matchMost(out)
	}
	if !e.chooseUnused() || !e.pairOff() || !e.findDuals() {
		return answer.Declined
	}
	e.writePairs(out)
	out.ZeroDuals(p.Shape())
	for side, points := range e.points {
		for k, point := range points {
			out.Duals[side][point.id] = W(e.duals[side][k].Total())
		}
	}
	return answer.Solved
}

// sortJob sorts the two sides.
type sortJob[W number.Number] Engine[W]

// Do sorts one side, or both if there is only one worker.
func (j *sortJob[W]) Do(worker int) {
	e := (*Engine[W])(j)
	for side := worker; side < len(e.points); side += e.sorters() {
		e.sortSide(side)
	}
}

// sorters is the number of workers that sort.
func (e *Engine[W]) sorters() int {
	rows, cols := e.problem.Shape()
	return min(len(e.points), e.machine.Workers(pointCells*(rows+cols)))
}

func (e *Engine[W]) sortSide(side int) {
	view := e.problem.View
	if side == costs.ColSide {
		view = view.Flip()
	}
	count, _ := view.Shape()
	points := slab.Resize(e.points[side], count)
	for k := range points {
		points[k] = point{at: view.Point(k)[0], id: int32(k)}
	}
	slices.SortFunc(points, byPosition)
	e.machine.Team.Check()

	before := slab.Fill(e.placesBefore[side], count+1, 0)
	for k, point := range points {
		before[k+1] = before[k] + e.problem.MaxOf(side, point.id)
	}
	e.points[side] = points
	e.placesBefore[side] = before
	e.unused[side] = slab.Fill(e.unused[side], count, 0)
}

func byPosition(a, b point) int {
	switch {
	case a.at < b.at:
		return -1
	case a.at > b.at:
		return 1
	}
	return cmp.Compare(a.id, b.id)
}

// places is the maximum, or the mass, of the point at a position.
func (e *Engine[W]) places(side, k int) int64 {
	return e.placesBefore[side][k+1] - e.placesBefore[side][k]
}

// isAllowed reports whether two points are within the threshold, by the cost that the problem gives them.
func (e *Engine[W]) isAllowed(x, y float64) bool {
	return math.IsInf(e.threshold, 1) || e.problem.Clouds.Metric.Distance([]float64{x}, []float64{y}) <= e.threshold
}

// addCost adds sign × the cost of two points to a sum, with no rounding. The roundings of a million costs would add up
// to far more than a proof allows, and between plain distances nearly every choice is a tie.
func (e *Engine[W]) addCost(sum *number.Sum, sign, x, y float64) {
	high, low := max(x, y), min(x, y)
	if !e.squared {
		sum.Add(sign * high)
		sum.Add(-sign * low)
		return
	}
	var distance number.Sum
	distance.Add(high)
	distance.Add(-low)
	sum.AddSquare(sign, distance)
}

// pairOff pairs the places that are used, in order. It reports false if that makes a forbidden pair.
func (e *Engine[W]) pairOff() bool {
	rows := e.points[costs.RowSide]
	cols := e.points[costs.ColSide]
	e.pairs = e.pairs[:0]
	col := -1
	var colLeft int64
	for row := range rows {
		e.machine.Spend(pointCells)
		for left := e.places(costs.RowSide, row) - e.unused[costs.RowSide][row]; left > 0; {
			for colLeft == 0 {
				col++
				colLeft = e.places(costs.ColSide, col) - e.unused[costs.ColSide][col]
			}
			if !e.isAllowed(rows[row].at, cols[col].at) {
				return false
			}
			amount := min(left, colLeft)
			e.pairs = append(e.pairs, pair{ends: [2]int32{int32(row), int32(col)}, amount: amount})
			left -= amount
			colLeft -= amount
		}
	}
	return true
}

func (e *Engine[W]) writePairs(out *answer.Answer[W]) {
	p := e.problem
	for _, pair := range e.pairs {
		row := e.points[costs.RowSide][pair.ends[costs.RowSide]].id
		col := e.points[costs.ColSide][pair.ends[costs.ColSide]].id
		out.Add(row, col, p.Cost(int(row), int(col)))
		if p.HasMasses() {
			out.Amounts = append(out.Amounts, pair.amount)
		}
	}
}
