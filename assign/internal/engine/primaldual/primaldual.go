// Package primaldual solves dense problems whose costs take few values, with or without limits.
//
// It is the primal-dual method for the transportation problem (Ford and Fulkerson, "A primal-dual algorithm for the
// capacitated Hitchcock problem", 1957). A row has a unit for each pair that it is to make, and a pair is tight if its
// reduced cost, cost − row dual − price, is 0. Each round has two steps:
//
//  1. Place as many units as the tight pairs allow, by a maximum flow (flow.go).
//  2. Move the duals by one run of Dijkstra's algorithm from all the free units (search.go).
//
// Invariant (complementary slackness): no unused pair has a reduced cost under 0, and no used pair has one over 0.
// A column with room has a price of at least the level, and one over its minimum at most the level, as in package
// units.
//
// Cost: a round reads the matrix at most twice. Where the costs are a few small integers, a handful of rounds is
// enough. Where they are not, the engine soon stops, and hands its prices on to the next method.
//
// Departures: each row keeps its tight columns as bits, so the flow reads 64 columns at a time. The search does not
// stop at the first column that wants a unit, but goes on until all of them have a tight path.
package primaldual

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/assign/internal/units"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// A round is slow if it leaves more than slowShare of the free units free. A lower share hands a problem on sooner,
// which wastes less on one that does not suit the engine, and gives up on more of those that do.
const slowShare = 0.7

// Engine holds a problem and its solution. W must be float64.
type Engine[W number.Number] struct {
	problem *costs.Problem[W]
	machine *machine.Machine
	// scanner runs the kernels on a row of the costs.
	scanner costs.Scanner[W]

	// units is the matching. Its last column is the exit, which takes the units that stay unmatched.
	units units.Units[W]
	// freeUnits counts each row's free units, which are always its last ones.
	freeUnits []int32
	// unplaced is the number of free units in all.
	unplaced int
	// surplus is how many of the free units are not needed to bring the columns up to their minima.
	surplus int

	rowDual []W
	price   []W
	// level is the price that columns with room to spare share.
	level W
	// largestPrice is the largest magnitude that a price or a distance has had, which sets the scale of rounding.
	largestPrice W
	// raised marks the rows whose duals a search has raised.
	raised []bool

	// tight has a set for each row, of the columns with which it has a tight pair that is not in use.
	tight []uint64
	// words is the length of a set of columns.
	words int

	flow   flow
	search search[W]
}

// Solve needs a view whose rows are contiguous in memory. It hands on its prices once it has had more than
// maxSlowRounds slow rounds, or has read more than maxRowsRead rows.
//
// With a sign of 0, which asks only whether there is a solution, and no minima on the columns, it explains a conflict.
func (e *Engine[W]) Solve(
	p *costs.Problem[W], m *machine.Machine, maxSlowRounds, maxRowsRead int, out *answer.Answer[W],
) answer.Outcome {
	defer e.scanner.Forget()
	readBefore := m.Work.RowsRead
	e.reset(p, m)
	costRange := e.reduceRows()
	if !p.AcceptRange(costRange) {
		return answer.UnexpectedCost
	}

	m.Team.Enter(shard.Matching)
	slowRounds := 0
	unplacedBefore := math.MaxInt
	for {
		e.maximizeFlow()
		if e.unplaced == 0 {
			e.writeAnswer(out)
			return answer.Solved
		}
		if p.Sign == 0 {
			// Every allowed pair is tight already, so no change of prices would help.
			e.writeConflict(out)
			return answer.Infeasible
		}

		if float64(e.unplaced) > slowShare*float64(unplacedBefore) {
			slowRounds++
		}
		unplacedBefore = e.unplaced
		if slowRounds > maxSlowRounds || m.Work.RowsRead-readBefore > maxRowsRead {
			e.writePrices(out)
			return answer.Priced
		}

		distance, found := e.shortestPaths()
		if !found {
			return answer.Declined
		}
		e.updateDuals(distance)
	}
}

// reset starts with every unit free, and every dual at 0.
func (e *Engine[W]) reset(p *costs.Problem[W], m *machine.Machine) {
	m.Team.Enter(shard.Reading)
	e.problem = p
	e.machine = m
	e.scanner.Use(m.Kernel, p.Sign)
	rows, cols := p.Shape()

	e.units.Reset(p)
	e.freeUnits = slab.Resize(e.freeUnits, rows)
	e.unplaced = len(e.units.Pairs)
	e.surplus = len(e.units.Pairs) - costs.Total(e.units.Min)

	e.rowDual = slab.Fill(e.rowDual, rows, 0)
	e.price = slab.Fill(e.price, cols+1, 0) // one more for the exit
	e.level = 0
	e.largestPrice = 0
	e.raised = slab.Fill(e.raised, rows, false)

	e.words = cols/wordBits + 1 // always with a bit for the exit
	e.tight = slab.Resize(e.tight, rows*e.words)
	e.findSinks()
}

// reduceRows gives each row its least cost as its dual, and places the units that can go straight into a column.
// This may be the first pass over the costs, so it returns their range, to be checked.
func (e *Engine[W]) reduceRows() kernel.Range {
	p := e.problem
	rows := len(e.rowDual)
	costRange := kernel.EmptyRange()
	for row := range int32(rows) {
		e.scanner.ReadBefore(&p.View, int(row), min(int(row)+1, rows-1))
		if p.Sign != 0 {
			rowRange := e.scanner.Survey()
			costRange.Add(rowRange)
			if e.units.ExitsLeft[row] > 0 {
				e.rowDual[row] = min(W(rowRange.Least), p.Exit)
			} else if rowRange.Least < math.Inf(1) {
				e.rowDual[row] = W(rowRange.Least)
			}
		}

		e.freeUnits[row] = int32(len(e.units.Of(row)))
		e.markTight(row)
		e.placeFreeUnits(row, noLayer)
	}
	return costRange
}

// writePrices hands the prices on, moved together so that the level is 0.
func (e *Engine[W]) writePrices(out *answer.Answer[W]) {
	price := e.price[:e.units.ExitCol]
	if e.units.AllColumnsFull {
		e.level = slices.Max(price)
	}
	for col := range price {
		price[col] -= e.level
	}
	out.SetPrices(price)
}

// writeAnswer writes the pairs and the duals. It reads again the rows in which rounding may have moved the least value.
func (e *Engine[W]) writeAnswer(out *answer.Answer[W]) {
	lifted := e.units.NormalizePrices(e.price, e.level)
	leastUnheldValue := func(row int32) W {
		unmoved := !e.raised[row] && lifted == 0
		if unmoved || e.problem.Whole {
			return e.rowDual[row] - lifted
		}

		e.machine.CountRows(1, int(e.units.ExitCol))
		e.scanner.Read(&e.problem.View, int(row))
		var least W
		e.units.WithHeldHidden(row, e.price, -number.Inf[W](), func() { least = e.scanner.Least(e.price) })
		return least
	}
	e.units.WriteAnswer(e.price, e.problem.Exit, leastUnheldValue, out)
	out.LargestPrice = max(out.LargestPrice, float64(e.largestPrice))
}

// writeConflict writes the pairs of a maximum flow that leaves some units free. It marks all that those units reached
// when the layers were last built, which is a Hall violator.
func (e *Engine[W]) writeConflict(out *answer.Answer[W]) {
	out.Begin(len(e.rowDual), int(e.units.ExitCol), e.unplaced)
	for row, layer := range e.flow.layerOfRow {
		out.Marked[costs.RowSide][row] = layer != noLayer
	}
	for col := range e.units.ExitCol {
		out.Marked[costs.ColSide][col] = !e.flow.unreached.has(col)
	}

	for _, pair := range e.units.Pairs {
		if pair.Col != units.Free {
			out.Add(pair.Row, pair.Col, 0)
		}
	}
}
