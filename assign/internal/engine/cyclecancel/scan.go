// This file is the step of Bellman and Ford's method: scanning a node lowers the prices that its own price has
// made too high.

package cyclecancel

import (
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/units"
)

// These are shares of the magnitude of the floats that they apply to.
const (
	// allowedSlack is how far above another column's value a unit's own may be left. A price falls only until half
	// of that is left, so that rounding dies out along a chain of ties, and does not go round it for ever.
	allowedSlack = 8 * number.Rounding
	// subtractionError bounds what rounding does to a difference.
	subtractionError = 2 * number.Rounding
)

const (
	// loweringWork is the work of lowering a price, in entries of a shortlist.
	loweringWork = 4
	// entryCells is how many cells of a dense matrix take as long to read as an entry of a shortlist does. It paces
	// the checks for cancellation.
	entryCells = 8
)

// tolerance is that share of the magnitudes of a and b, or 0 if the costs are whole, and so exact.
func (c *Canceller[W]) tolerance(share float64, a, b W) W {
	if c.lists.Whole {
		return 0
	}
	return W(share * float64(number.Abs(a)+number.Abs(b)))
}

// scan relaxes the arcs that leave a node.
func (c *Canceller[W]) scan(id int32) {
	if id == c.levelNode {
		c.scanLevel()
		return
	}
	for unit := c.units.Holder(id); unit != units.Free; unit = c.units.Next(unit) {
		c.scanUnit(unit)
	}
}

// scanUnit lowers the price of every column that a unit would rather have than its own.
func (c *Canceller[W]) scanUnit(unit int32) {
	pair := &c.units.Pairs[unit]
	row := pair.Row
	value := pair.Cost - c.price[pair.Col]
	slack := c.tolerance(allowedSlack, pair.Cost, c.price[pair.Col])
	// A column whose value is under limit is too good, and its price falls until its value is target.
	limit := value - slack
	target := value - slack/2

	c.work++
	if limit <= c.otherBound[row] {
		return
	}

	c.markHeld(row)
	work := len(c.units.Of(row))
	list := c.lists.Rows[row]
	bound := list.Bound
	if bound < limit {
		// The shortlist may leave out a column that is too good, so read the whole row for those.
		list = c.lists.Source.ColumnsBelow(row, c.price, number.JustUnder(limit))
		bound = limit
		work += c.lists.RowWork()
	}

	for k, col := range list.Cols {
		if list.Costs[k]-c.price[col] < bound && c.nodes[col].held != c.stamp {
			bound = min(bound, c.relax(unit, col, list.Costs[k], limit, target))
		}
		bound = max(bound, limit)
	}
	if c.units.ExitsLeft[row] > 0 {
		bound = min(bound, c.relax(unit, c.units.ExitCol, c.lists.Exit, limit, target))
	}
	c.otherBound[row] = max(bound, limit)

	work += len(list.Cols)
	c.work += work
	c.lists.Spend(entryCells * work)
}

// markHeld marks the columns that a row holds with a new stamp.
func (c *Canceller[W]) markHeld(row int32) {
	c.stamp++
	for _, pair := range c.units.Of(row) {
		c.nodes[pair.Col].held = c.stamp
	}
}

// relax takes a column in which a unit would pay cost. If its value is under limit, by more than the rounding of
// its price, the price falls until the value is target. It returns the column's value after that.
func (c *Canceller[W]) relax(unit, col int32, cost, limit, target W) W {
	value := cost - c.price[col]
	if value < limit && limit-value > c.tolerance(subtractionError, c.price[col], 0) {
		c.lowerPrice(col, cost-target, unit, cost)
		return target
	}
	return value
}

// scanLevel brings down to the level the columns that may not be above it: those over their minimum, and those
// that are empty.
func (c *Canceller[W]) scanLevel() {
	level := c.price[c.levelNode]
	c.work += len(c.price)
	for col := range c.levelNode {
		if c.price[col] <= level {
			continue
		}
		if c.units.OverMinimum(col) {
			c.lowerPrice(col, level, byLevel, 0)
		} else if c.units.Count[col] == 0 {
			// An empty column has no unit to scan, and none to give to a cycle.
			c.price[col] = level
			c.nodes[col].cause = noCause
		}
	}
}

// relaxLevel lowers the level to the price of a column with room, which may not be under it.
func (c *Canceller[W]) relaxLevel(col int32) {
	if c.price[col] < c.price[c.levelNode] && c.units.HasRoom(col) {
		c.lowerPrice(c.levelNode, c.price[col], col, 0)
	}
}

// lowerPrice sets a node's price, notes the cause and its cost, and wakes the node if it has anything to scan.
func (c *Canceller[W]) lowerPrice(id int32, price W, cause int32, cost W) {
	c.price[id] = price
	n := &c.nodes[id]
	n.cause = cause
	n.cost = cost
	c.work += loweringWork

	if id == c.levelNode {
		c.wake(id)
		return
	}
	if c.units.Count[id] > 0 {
		c.wake(id)
	}
	c.relaxLevel(id)
}

// wake queues a node for a scan, by how far its price has fallen.
func (c *Canceller[W]) wake(id int32) {
	c.nodes[id].waiting = true
	c.queue.Push(c.price[id]-c.nodes[id].firstPrice, id)
}
