// This file finds and cancels negative cycles. Each node remembers the cause of its price's last fall. In exact
// arithmetic, a cycle among those causes is a negative cycle of the residual graph.

package cyclecancel

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/number"
)

// cancelCycle follows the causes back from a node. If they lead into a cycle, it moves the units round it, and
// forgets those causes.
func (c *Canceller[W]) cancelCycle(from int32) {
	start, found := c.findCycle(from)
	if !found {
		return
	}
	c.listCycle(start)

	// The costs have the last word, as rounding can make a cycle that gains nothing.
	negative := c.cycleCost() < 0
	for _, id := range c.cycle {
		n := &c.nodes[id]
		if negative && c.causedByUnit(id) {
			c.move(n.cause, id, n.cost)
		}
		n.cause = noCause
	}

	// A column that has lost a unit may now have room.
	for _, id := range c.cycle {
		if id != c.levelNode {
			c.relaxLevel(id)
		}
	}
}

// findCycle follows the causes back from a node, and returns the first node that it comes to twice, if any.
func (c *Canceller[W]) findCycle(id int32) (start int32, found bool) {
	c.stamp++
	for id != noCause && c.nodes[id].walked != c.stamp {
		c.nodes[id].walked = c.stamp
		c.work++
		c.walkSteps++
		id = c.predecessor(id)
	}
	return id, id != noCause
}

// listCycle puts the nodes of the cycle through start in c.cycle.
func (c *Canceller[W]) listCycle(start int32) {
	c.cycle = append(c.cycle[:0], start)
	for id := c.predecessor(start); id != start; id = c.predecessor(id) {
		c.cycle = append(c.cycle, id)
	}
}

// cycleCost is the change in the total cost if the units move round c.cycle.
func (c *Canceller[W]) cycleCost() W {
	var change W
	for _, id := range c.cycle {
		if c.causedByUnit(id) {
			n := &c.nodes[id]
			change += n.cost - c.units.Pairs[n.cause].Cost
		}
	}
	return change
}

// predecessor is the node whose price caused this one's last fall, or noCause.
func (c *Canceller[W]) predecessor(id int32) int32 {
	cause := c.nodes[id].cause
	switch {
	case id == c.levelNode || cause == noCause:
		return cause
	case cause == byLevel:
		return c.levelNode
	default:
		return c.units.Pairs[cause].Col
	}
}

// causedByUnit reports whether a node's cause is a unit. The arcs to and from the level move no unit.
func (c *Canceller[W]) causedByUnit(id int32) bool {
	return id != c.levelNode && c.nodes[id].cause >= 0
}

// move puts a unit in another column. The column that it leaves is open to its row again, so the row's bound is
// void, and all its units must be scanned.
func (c *Canceller[W]) move(unit, col int32, cost W) {
	left := c.units.Pairs[unit]
	c.units.Move(unit, col, cost)
	if left.Col != c.units.ExitCol && !slices.Contains(c.lists.Rows[left.Row].Cols, left.Col) {
		c.lists.Restore(left.Row, left.Col, left.Cost)
	}

	c.otherBound[left.Row] = -number.Inf[W]()
	for _, pair := range c.units.Of(left.Row) {
		c.wake(pair.Col)
	}
}
