// Package cyclecancel makes a nearly optimal matching optimal, and proves it, by cancelling negative cycles.
//
// Problem: given a matching in which every unit is placed, such as an auction's or Monge's, find prices that meet
// complementary slackness, and improve the matching if there are none. A unit is one of the pairs that a row is
// to make, and the level is the price that stands for the columns' vacant places (see package units). A column's
// value to a row is cost − price.
//
// Source: Klein, "A primal method for minimal cost flows with applications to the assignment and transportation
// problems" (1967), with the cycles found by the method of Bellman and Ford (Bellman, "On a routing problem",
// 1958). The prices are the distance labels in the residual graph. If a unit would rather have another column,
// that column's price falls until it would not, and that column's own units are then scanned again. If the causes
// of the falls form a cycle, the matching was not optimal, and moving the units round it lowers the total.
//
// Invariant: unless its column is waiting for a scan, no unit has a value above its row's otherBound. No column
// that the row does not hold has a value under that bound. Both hold to within rounding.
//
// Cost: scanning a unit reads its row's shortlist, or the whole row where that has run out. A few scans of each
// unit are usual, but no bound is known, so there is a budget. Unlike a search for shortest augmenting paths from
// an auction's prices, the method is not slowed by ties.
//
// Departures: the labels start from the caller's prices, and are kept when a cycle is cancelled. The column whose
// price has fallen furthest is scanned first. A cycle is looked for when a column is scanned again.
package cyclecancel

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/lists"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/assign/internal/units"
	"github.com/kmd-solver/kmd/shard"
)

// What a node's cause holds in place of a unit.
const (
	// noCause says that the price has not fallen, or that the reason no longer holds.
	noCause = -1
	// byLevel says that the price fell to follow the level.
	byLevel = -2
)

// reportEvery is the number of nodes, in the first sweep over them, between reports of progress.
const reportEvery = 1024

// A search for a cycle may walk through much of a large graph, and misses the cache at each step. So there is at most
// one step for this much other work. A cycle that is found late has only lowered its prices a few more times.
const workPerWalkStep = 16

// node is a node of the residual graph. The columns come first, then the exit, and last the level.
type node[W number.Number] struct {
	// cause is the unit that last lowered the price, or noCause or byLevel. The level's cause is a column.
	cause int32
	// walked is the stamp of the last search for a cycle that came through here.
	walked int32
	// held is the stamp of the last scan of a row that holds this column.
	held int32
	// waiting says that the node is to be scanned, and scanned that it has been at least once.
	waiting bool
	scanned bool
	// cost is what the unit in cause would pay in this column.
	cost W
	// firstPrice is the price when the proof began.
	firstPrice W
}

// Canceller holds the memory of a proof. The zero value is ready to use.
type Canceller[W number.Number] struct {
	lists *lists.Lists[W]
	units *units.Units[W]

	// price has each node's price. It begins with the prices of the lists, in the same memory.
	price []W
	nodes []node[W]
	// levelNode is the number of the level's node.
	levelNode int32
	// otherBound is, for each row, a bound under the values of the columns that it does not hold.
	otherBound []W

	// queue holds the nodes that have been woken, those whose price has fallen furthest first.
	queue number.Heap[W]
	// cycle is room to list a cycle's nodes.
	cycle []int32
	// stamp is a new number for each marking of nodes, so that old marks need no clearing.
	stamp int32
	// work counts the entries of shortlists that have been read, and other work in the same measure.
	work int
	// walkSteps is the part of that which has gone into looking for cycles.
	walkSteps int
}

// Prove starts from prices whose level is 0, and units that are all placed. If it ends within budget, in entries
// of shortlists read, it writes the answer and returns true. Either way the level is 0 again afterwards, and units
// may have moved.
func (c *Canceller[W]) Prove(l *lists.Lists[W], u *units.Units[W], budget int, out *answer.Answer[W]) bool {
	l.Team.Enter(shard.Search)
	l.Work.Searches++
	c.begin(l, u)

	proven := c.run(budget)
	if !proven {
		l.LiftPrices(-c.price[c.levelNode])
		return false
	}

	c.boundRowsWithoutUnits()
	c.writeAnswer(out)
	return true
}

// begin makes every node wait for its first scan.
func (c *Canceller[W]) begin(l *lists.Lists[W], u *units.Units[W]) {
	c.lists = l
	c.units = u
	c.levelNode = u.ExitCol + 1
	c.queue = c.queue[:0]
	c.stamp = 0
	c.work = 0
	c.walkSteps = 0

	c.price = append(l.Price, 0, 0) //nolint:gocritic // The exit's price and the level follow the columns' prices.
	l.Price = c.price[:u.ExitCol]
	c.nodes = slab.Resize(c.nodes, len(c.price))
	c.otherBound = slab.Fill(c.otherBound, len(l.Rows), -number.Inf[W]())

	for id, price := range c.price {
		c.nodes[id] = node[W]{cause: noCause, waiting: true, firstPrice: price}
	}
	for col := range u.ExitCol {
		c.relaxLevel(col)
	}
}

// run scans nodes until none is waiting, and reports whether that took no more than the budget. It sweeps once
// over the nodes, from the last to the first, but the nodes in the queue always go before the sweep's next.
func (c *Canceller[W]) run(budget int) bool {
	sweep := c.levelNode
	for sweep >= 0 || len(c.queue) > 0 {
		var id int32
		if len(c.queue) > 0 {
			id = c.queue.Pop().ID
		} else {
			id = sweep
			sweep--
			if id%reportEvery == 0 {
				c.lists.Team.Report(1 - float64(id)/float64(c.levelNode))
			}
		}

		n := &c.nodes[id]
		if !n.waiting {
			continue
		}
		if c.work > budget {
			return false
		}

		if n.scanned && c.walkSteps*workPerWalkStep <= c.work {
			c.cancelCycle(id)
		}
		n.waiting = false
		n.scanned = true
		c.scan(id)
	}
	return true
}

// boundRowsWithoutUnits sets the bounds of the rows that make no pair. No scan has seen them, but they too need
// a dual under all their values.
func (c *Canceller[W]) boundRowsWithoutUnits() {
	for row := range int32(len(c.otherBound)) {
		if len(c.units.Of(row)) == 0 {
			_, best, _ := c.lists.Best(row)
			c.otherBound[row] = min(best, c.lists.Rows[row].Bound)
		}
	}
}

// writeAnswer lifts the prices until the level is 0, and writes the pairs and the duals.
func (c *Canceller[W]) writeAnswer(out *answer.Answer[W]) {
	lifted := c.units.NormalizePrices(c.price, c.price[c.levelNode])

	// Lifting the prices has lowered every value by as much, give or take its rounding.
	liftedBound := func(row int32) W {
		bound := c.otherBound[row]
		if lifted == 0 || bound == number.Inf[W]() {
			return bound
		}
		return bound - lifted - c.tolerance(subtractionError, bound, lifted)
	}
	c.units.WriteAnswer(c.price, c.lists.Exit, liftedBound, out)
	out.LargestPrice = max(out.LargestPrice, float64(number.Abs(lifted)))
}
