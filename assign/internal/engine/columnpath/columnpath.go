// Package columnpath solves problems with many rows and few columns, such as pupils and schools, by searching on the
// columns alone.
//
// It is the method of successive shortest paths for minimum-cost flow (Ahuja, Magnanti and Orlin, "Network Flows",
// 1993, chapter 9). A row has a unit for each pair that it is to make.
//
//  1. Put every unit in its best column, whatever the columns' limits.
//  2. Give each column a quota within its limits. The number of units that it has over its quota is its excess.
//  3. Pass each unit of excess along a shortest path to a column that has too few (path.go).
//
// Invariant (complementary slackness): every row holds its columns of least value, which is cost − price. A column
// whose quota may rise has a price of at least the level, and one whose quota may fall at most the level, as in
// package units.
//
// Cost: a search takes O(cols²), and moving a unit O(cols × √size), where size is a column's number of units.
// From the prices of a sample there are about √(units × cols) searches.
//
// Departures: the rows are not nodes of the graph. An arc between two columns has the least cost of moving any unit
// from one to the other, which does not depend on the prices (moves.go). The exit, which takes the units that stay
// unmatched, is one more column. The level is one more node, through which a quota passes from one column to another.
package columnpath

import (
	"math"
	"unsafe"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/assign/internal/units"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/shard"
)

// Engine holds a problem and its solution. W must be float64.
type Engine[W number.Number] struct {
	machine  *machine.Machine
	exitCost float64

	units units.Units[W]
	// graph has a node for each column, then one for the exit, and last one for the level. It holds their prices.
	graph     moveGraph
	levelNode int32

	// quota is the number of units that each column is to have.
	quota []int32
	// excess is how many more than that it has. The level's is the sum of the quotas less the number of units.
	excess []int32
	// path is the last shortest path, from its end back to its source.
	path []arc

	// scanner reads dense costs. Sparse ones are read by loader, into lists.
	scanner costs.Scanner[W]
	loader  lists.Loader[W]
	lists   lists.Lists[W]
}

// Solve starts from firstPrices, whose level is 0, or from prices of 0 if that is nil. It declines a problem that has
// no solution, and hands on its prices once its searches have read more than maxRowsRead rows.
func (e *Engine[W]) Solve(
	p *costs.Problem[W], m *machine.Machine, firstPrices []W, maxRowsRead int, out *answer.Answer[W],
) answer.Outcome {
	defer e.scanner.Forget()
	e.reset(p, m, firstPrices)
	costRange := e.copyCosts(p)
	if !p.AcceptRange(costRange) {
		return answer.UnexpectedCost
	}

	m.Team.Enter(shard.Search)
	if !e.placeInBestColumns() {
		return answer.Declined
	}
	e.setQuotas()
	readLimit := m.Work.RowsRead + maxRowsRead
	if !e.removeExcesses(readLimit) {
		return answer.Declined
	}

	// This lets the answer note the largest price, of the exit and the level too, before they are all moved.
	price := e.prices()
	out.SetPrices(price)
	level := price[e.levelNode]

	if m.Work.RowsRead > readLimit {
		for col := range e.units.ExitCol {
			price[col] -= level
		}
		out.SetPrices(price[:e.units.ExitCol])
		return answer.Priced
	}
	e.units.NormalizePrices(price, level)
	e.units.WriteAnswer(price, p.Exit, e.leastOpenValue, out)
	return answer.Solved
}

// reset starts with every unit free, at the first prices.
func (e *Engine[W]) reset(p *costs.Problem[W], m *machine.Machine, firstPrices []W) {
	e.machine = m
	e.exitCost = float64(p.Exit)
	e.units.Reset(p)

	rows, cols := p.Shape()
	e.levelNode = e.units.ExitCol + 1
	e.graph.reset(rows, cols+1, len(e.units.Pairs), m)

	for col, price := range firstPrices {
		if p.Whole {
			price = number.Floor(price)
		}
		e.graph.packed.Price[col] = float64(price)
	}
}

// prices is the graph's own prices as a slice of W, which is float64.
func (e *Engine[W]) prices() []W {
	return unsafe.Slice((*W)(unsafe.Pointer(&e.graph.packed.Price[0])), e.levelNode+1)
}

// copyCosts gives the graph every row's costs. If that was the first pass over them, it returns their range, to be
// checked. Otherwise the range is empty.
func (e *Engine[W]) copyCosts(p *costs.Problem[W]) kernel.Range {
	e.machine.Team.Enter(shard.Reading)
	costRange := kernel.EmptyRange()
	if p.Matrix.IsSparse() {
		e.copySparseCosts(p)
		return costRange
	}

	rows, cols := p.Shape()
	e.scanner.Use(e.machine.Kernel, p.Sign)
	for row := range int32(rows) {
		e.machine.CountRows(1, cols)
		e.scanner.Read(&p.View, int(row))
		if !p.Surveyed {
			costRange.Add(e.scanner.Survey())
		}
		costs.Widen(e.graph.openCostsOf(row)[:cols], e.scanner.Line, nil, float64(p.Sign))
		e.updateExit(row)
	}
	return costRange
}

func (e *Engine[W]) copySparseCosts(p *costs.Problem[W]) {
	e.loader.Load(&e.lists, p, e.machine, nil)
	fillWithInf(e.graph.openCosts)
	for row, list := range e.lists.Rows {
		open := e.graph.openCostsOf(int32(row))
		for k, col := range list.Cols {
			open[col] = float64(list.Costs[k])
		}
		e.updateExit(int32(row))
	}
}

// updateExit opens the exit to a row that may still take it, and closes it to any other.
func (e *Engine[W]) updateExit(row int32) {
	cost := e.exitCost
	if e.units.ExitsLeft[row] == 0 {
		cost = math.Inf(1)
	}
	e.graph.openCostsOf(row)[e.units.ExitCol] = cost
}

// placeInBestColumns puts each unit in its best column, and builds the graph's arcs. It returns false if a unit has
// no column open to it.
func (e *Engine[W]) placeInBestColumns() bool {
	for row := range int32(len(e.units.ExitsLeft)) {
		first, end := e.units.First[row], e.units.First[row+1]
		for unit := first; unit < end; unit++ {
			col, found := e.bestOpenColumn(row)
			if !found {
				return false
			}
			e.take(unit, col)
		}

		// Only now is it known which columns stay open to the row.
		for unit := first; unit < end; unit++ {
			pair := &e.units.Pairs[unit]
			e.graph.join(unit, row, pair.Col, float64(pair.Cost))
		}
	}

	for col := range e.levelNode {
		e.graph.updateArcs(col)
	}
	return true
}

// bestOpenColumn returns the column of least value that is open to a row and, among ties, the one with most room.
func (e *Engine[W]) bestOpenColumn(row int32) (best int32, found bool) {
	open := e.graph.openCostsOf(row)
	e.machine.CountRows(1, len(open))

	least := math.Inf(1)
	for col, price := range e.graph.packed.Price[:len(open)] {
		value := open[col] - price
		if value <= least { // Most columns fail this one test.
			if value < least || e.room(int32(col)) > e.room(best) {
				best = int32(col)
				least = value
			}
		}
	}
	return best, least < math.Inf(1)
}

// room is how many more units a column may take. It is negative for a column that is over its maximum.
func (e *Engine[W]) room(col int32) int32 {
	return e.units.Max[col] - e.units.Count[col]
}

// take moves a unit. It closes the new column to the unit's row, and opens the old one.
func (e *Engine[W]) take(unit, col int32) {
	old := e.units.Pairs[unit]
	open := e.graph.openCostsOf(old.Row)
	e.units.Move(unit, col, W(open[col]))

	if old.Col != units.Free {
		open[old.Col] = float64(old.Cost)
	}
	open[col] = math.Inf(1)
	e.updateExit(old.Row)
}

// setQuotas chooses quotas that satisfy complementary slackness at the first prices, whose level is 0.
func (e *Engine[W]) setQuotas() {
	e.quota = slab.Resize(e.quota, int(e.levelNode))
	for col, price := range e.graph.packed.Price[:e.levelNode] {
		least, most := e.units.Min[col], e.units.Max[col]
		switch {
		case price > 0:
			e.quota[col] = least
		case price < 0:
			e.quota[col] = most
		default:
			e.quota[col] = min(max(e.units.Count[col], least), most)
		}
	}

	e.excess = slab.Resize(e.excess, int(e.levelNode)+1)
	for col := range e.levelNode {
		e.updateExcess(col)
	}
	e.excess[e.levelNode] = int32(costs.Total(e.quota) - len(e.units.Pairs))
	e.markSink(e.levelNode)
}

// removeExcesses passes on every unit of excess, unless the count of rows read passes readLimit first. It returns
// false if some unit has nowhere to go.
func (e *Engine[W]) removeExcesses(readLimit int) bool {
	for source := range e.levelNode + 1 {
		for e.excess[source] > 0 && e.machine.Work.RowsRead <= readLimit {
			if !e.augmentFrom(source) {
				return false
			}
		}
	}
	return true
}

// leastOpenValue is a row's least value among the columns that it does not hold, apart from the exit.
func (e *Engine[W]) leastOpenValue(row int32) W {
	least := math.Inf(1)
	for col, cost := range e.graph.openCostsOf(row)[:e.units.ExitCol] {
		value := cost - e.graph.packed.Price[col]
		if value < least {
			least = value
		}
	}
	return W(least)
}
