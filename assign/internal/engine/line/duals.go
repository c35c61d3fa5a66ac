package line

// This file finds duals for pairs that do not cross. With Monge costs, a row that prefers no column next to its own
// prefers none at all, so two sweeps along the pairs find the highest prices. The duals are exact sums until the end.

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// The directions of a sweep.
const (
	forwards  = 1
	backwards = -1
)

// findDuals reports whether the duals prove the pairs optimal.
func (e *Engine[W]) findDuals() (proven bool) {
	for side, points := range e.points {
		e.duals[side] = slab.Fill(e.duals[side], len(points), number.Sum{})
	}
	for row, unused := range e.unused[costs.RowSide] {
		if unused > 0 {
			e.duals[costs.RowSide][row].Add(e.problem.ExitCost())
		}
	}
	e.lowerPrices(forwards)
	e.lowerPrices(backwards)
	for _, pair := range e.pairs {
		row := pair.ends[costs.RowSide]
		e.duals[costs.RowSide][row] = e.value(costs.RowSide, row, pair.ends[costs.ColSide])
	}

	e.priceUnpaired(costs.RowSide)
	e.priceUnpaired(costs.ColSide)
	return e.isSlackComplementary()
}

// value is the cost between a point of one side and a partner, less the partner's dual.
func (e *Engine[W]) value(side int, k, partner int32) number.Sum {
	value := e.duals[1-side][partner].Negated()
	e.addCost(&value, 1, e.points[side][k].at, e.points[1-side][partner].at)
	return value
}

// lower keeps the reduced cost of a pair from being negative, by the dual of its end on one side.
func (e *Engine[W]) lower(side int, k, partner int32) {
	if !e.isAllowed(e.points[side][k].at, e.points[1-side][partner].at) {
		return
	}
	if value := e.value(side, k, partner); value.Less(e.duals[side][k]) {
		e.duals[side][k] = value
	}
}

// lowerPrices goes along the pairs. It lowers each one's price until neither the row of the pair before, nor the last
// row that exits, would rather have its column.
func (e *Engine[W]) lowerPrices(direction int32) {
	rows := int32(len(e.points[costs.RowSide]))
	var at, nextRow int32
	if direction == backwards {
		at = int32(len(e.pairs)) - 1
		nextRow = rows - 1
	}
	const none = -1
	previous, exiting := int32(none), int32(none)
	for range e.pairs {
		e.machine.Spend(pointCells)
		row := e.pairs[at].ends[costs.RowSide]
		col := e.pairs[at].ends[costs.ColSide]
		for ; nextRow != row+direction; nextRow += direction {
			if e.unused[costs.RowSide][nextRow] > 0 {
				exiting = nextRow
			}
		}
		for _, rival := range [2]int32{previous, exiting} {
			if rival != none {
				e.lower(costs.ColSide, col, rival)
			}
		}
		// A row that exits keeps the exit as its dual.
		if e.unused[costs.RowSide][row] == 0 {
			e.duals[costs.RowSide][row] = e.value(costs.RowSide, row, col)
		}
		previous = row
		at += direction
	}
}

// priceUnpaired lowers the duals of a side's points that are in no pair. Of the partners that are in one, only those of
// the pairs on either side can bind.
func (e *Engine[W]) priceUnpaired(side int) {
	// One that has no places takes any dual that is low enough. Rows that exit are all that could ask for less than 0.
	var closedDual number.Sum
	if side == costs.ColSide && costs.TotalMass(e.unused[costs.RowSide]) > 0 {
		closedDual.Add(-max(0, e.problem.ExitCost()))
	}

	next := 0
	for k := range int32(len(e.points[side])) {
		e.machine.Spend(pointCells)
		for next < len(e.pairs) && e.pairs[next].ends[side] < k {
			next++
		}
		if next < len(e.pairs) && e.pairs[next].ends[side] == k {
			continue
		}
		if e.places(side, int(k)) == 0 {
			e.duals[side][k] = closedDual
		}
		for _, neighbour := range e.pairs[max(0, next-1):min(len(e.pairs), next+1)] {
			e.lower(side, k, neighbour.ends[1-side])
		}
	}
}

// exactShare is how far the exact sums may be off, as a share of the costs' range. It is far under one rounding.
const exactShare = 0x1p-70

// isSlackComplementary checks what the sweeps do not ensure: that a point with unused places has the highest dual that
// its side may have, and that no pair of two such points would pay. The nearest of those follow each other on the line.
func (e *Engine[W]) isSlackComplementary() bool {
	l := &e.levels
	exit := e.problem.ExitCost()
	highest := [2]float64{exit, 0}
	tolerance := exactShare * e.problem.Range.Magnitude()
	lastWithRoom := [2]float64{math.NaN(), math.NaN()}
	for step := range len(l.heights) - 1 {
		side := l.sideOf(step)
		k := l.passed(side, step)
		excess := boundless{sum: e.duals[side][k]}.minus(highest[side])
		hasRoom := e.unused[side][k] > 0
		if excess > tolerance && e.places(side, k) > 0 || hasRoom && excess < -tolerance {
			return false
		}
		if !hasRoom {
			continue
		}

		at := e.points[side][k].at
		nearest := lastWithRoom[1-side]
		lastWithRoom[side] = at
		if !math.IsNaN(nearest) && e.isAllowed(at, nearest) {
			var cost boundless
			e.addCost(&cost.sum, 1, at, nearest)
			if cost.minus(exit) < -tolerance {
				return false
			}
		}
	}
	return true
}
