package simplex

// This file is the network simplex itself, on whatever arcs it has been given. It knows nothing of matrices or prices.
//
// Costs and potentials are integers, so every pivot is exact. A potential is a sum along a path, and may pass the range
// of int64 for a while. That does no harm: sums that wrap round are still exact modulo 2^64, any pivot leaves the flow
// feasible, and at the optimum the box arcs hold every potential within the range.

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// unbounded is the capacity of an arc that has none. Real flows are under 2^61, so it is never used up, and the two
// rooms of an arc sum to no more than it.
const unbounded = 1 << 62

// arcKind says what an arc stands for.
type arcKind uint8

const (
	// A pair arc runs from a row to a column.
	pairArc arcKind = iota
	// A limit arc carries the pairs of a row or column that are above its minimum.
	limitArc
	// A box arc is artificial. It keeps a node's potential from moving far, as box.go describes.
	boxArc
)

// arc is an arc of the residual network: one that is not in the tree, turned the way in which its flow can change. So
// an empty pair runs from its row to its column, and a full one runs back, at minus its cost.
type arc struct {
	tail, head int32
	// room is how much it can carry.
	room int64
	cost int64
	// given is the cost of a pair as the problem has it, if that is a float. The other cost may be rounded.
	given float64
	kind  arcKind
}

func (a arc) reversed() arc {
	a.tail, a.head = a.head, a.tail
	a.cost = -a.cost
	return a
}

// candidate is the part of an arc that the search for an entering arc reads. It is kept apart, so that more fit in
// the cache.
type candidate struct {
	tail, head int32
	cost       int64
}

// network is a flow, with a spanning tree whose arcs have a reduced cost of 0. Every other arc is empty or full.
type network struct {
	tree
	leaves leaves
	// arcs has all that are not in the tree. Only the first len(candidates) of them may enter it.
	arcs       []arc
	candidates []candidate
	// tolerance is how negative the reduced cost of a pair must be for it to enter.
	tolerance int64
	// cursor is where the search for an entering arc goes on.
	cursor int
	// pivots and steps count the work: the second is the arcs priced, and the nodes walked or moved.
	pivots, steps int
	// spare is memory for chooseCandidates.
	spare []arc
}

func (n *network) reducedCost(a *arc) int64 {
	return a.cost - n.potential[a.tail] + n.potential[a.head]
}

func (n *network) candidateOf(a *arc) candidate {
	c := candidate{tail: a.tail, head: a.head, cost: a.cost}
	if a.kind == pairArc {
		c.cost += n.tolerance
	}
	return c
}

// mixedRuns is how many far-apart stretches of the arcs each block of candidates draws on. Arcs come grouped by line,
// and a block from one line would have little to choose from.
const mixedRuns = 64

// chooseCandidates lets only the arcs whose reduced cost is at most reach enter the tree.
func (n *network) chooseCandidates(reach int64) {
	all := n.arcs
	n.arcs = slab.Resize(n.spare, cap(all))[:len(all)]
	n.spare = all
	n.candidates = slab.Grow(n.candidates[:0], len(all))
	n.cursor = 0

	lastFar := len(all)
	stride := max(1, len(all)/mixedRuns)
	for first := range stride {
		for k := first; k < len(all); k += stride {
			a := &all[k]
			if a.kind == boxArc || n.reducedCost(a) <= reach {
				n.arcs[len(n.candidates)] = *a
				n.candidates = append(n.candidates, n.candidateOf(a))
			} else {
				lastFar--
				n.arcs[lastFar] = *a
			}
		}
	}
}

// A block has blockShare × the square root of the candidates, and at least smallestBlock. Larger blocks give better
// pivots, and take longer to find them. The time changes little between half these sizes and twice.
const (
	blockShare    = 0.3
	smallestBlock = 32
)

// optimize pivots until no candidate has a negative reduced cost, and then returns true. It returns false once it
// has taken that many more steps, so that the caller can see whether to stop.
func (n *network) optimize(steps int) (optimal bool) {
	block := max(smallestBlock, int(blockShare*math.Sqrt(float64(len(n.candidates)))))
	pivot := n.pivot
	mostNegative := n.mostNegative
	if n.leaves.first < n.leaves.end {
		pivot = n.pivotAmongLeaves
		mostNegative = n.mostNegativeAmongLeaves
	}
	for lastStep := n.steps + steps; n.steps < lastStep; {
		entering := n.findEntering(block, mostNegative)
		if entering < 0 {
			return true
		}
		pivot(entering)
	}
	return false
}

// findEntering is block search: it takes the most negative reduced cost in the next block that has any. It returns -1
// if no candidate has one.
func (n *network) findEntering(block int, mostNegative func([]candidate) int) int {
	for unseen := len(n.candidates); unseen > 0; {
		from := n.cursor
		to := min(from+block, len(n.candidates))
		n.cursor = to
		if to == len(n.candidates) {
			n.cursor = 0
		}
		unseen -= to - from
		n.steps += to - from
		if best := mostNegative(n.candidates[from:to]); best >= 0 {
			return from + best
		}
	}
	return -1
}

// mostNegative returns the position of the most negative reduced cost in a block, or -1 if none is negative.
func (n *network) mostNegative(block []candidate) int {
	potential := n.potential
	best, least := -1, int64(0)
	for k, c := range block {
		if reduced := c.cost - potential[c.tail] + potential[c.head]; reduced < least {
			best, least = k, reduced
		}
	}
	return best
}

// cycle is the one that an entering arc closes. Flow goes down the tree from the apex to the arc's tail, along the arc,
// and up from its head to the apex.
type cycle struct {
	apex int32
	// amount is the most that can go round.
	amount int64
	// blocked is the node whose arc to its parent leaves the tree, or noNode if the entering arc itself fills up.
	blocked int32
	// onHeadSide says that this node is on the way up from the head.
	onHeadSide bool
}

// pivot sends flow round the cycle that a candidate closes, and puts the arc that then blocks the cycle in its place.
func (n *network) pivot(k int) {
	n.pivots++
	entering := n.arcs[k]
	c := n.findCycle(&entering)
	if c.amount > 0 {
		n.push(entering.tail, c.apex, -c.amount)
		n.push(entering.head, c.apex, c.amount)
	}

	leaving := entering.reversed()
	if c.blocked != noNode {
		leaving = n.residualOf(c.blocked)
		n.exchange(entering, c)
	}
	n.arcs[k] = leaving
	n.candidates[k] = n.candidateOf(&leaving)
}

// findCycle climbs from both ends of an arc until they meet. Of the arcs with the least room it picks the last, going
// round from the apex. That keeps the tree strongly feasible, which rules out cycling (Cunningham, 1976).
func (n *network) findCycle(entering *arc) cycle {
	nodes := n.nodes
	tailRoom, tailBlocked := entering.room, int32(noNode)
	headRoom := int64(math.MaxInt64)
	headBlocked := int32(noNode)
	steps := 0
	x, y := entering.tail, entering.head
	for x != y {
		// A node with the smaller subtree cannot be above the other.
		if nodes[x].size < nodes[y].size {
			if nodes[x].roomDown < tailRoom {
				tailRoom, tailBlocked = nodes[x].roomDown, x
			}
			x = nodes[x].parent
		} else {
			if nodes[y].roomUp <= headRoom {
				headRoom, headBlocked = nodes[y].roomUp, y
			}
			y = nodes[y].parent
		}
		steps++
	}
	n.steps += steps

	if headRoom <= tailRoom {
		return cycle{apex: x, amount: headRoom, blocked: headBlocked, onHeadSide: true}
	}
	return cycle{apex: x, amount: tailRoom, blocked: tailBlocked}
}

// exchange takes the blocked arc out of the tree, and hangs the subtree that was under it from the entering arc.
func (n *network) exchange(entering arc, c cycle) {
	reduced := n.reducedCost(&entering)
	roomUp := entering.room - c.amount
	if c.onHeadSide {
		// The head is in the subtree, so the entering arc points down.
		entering = entering.reversed()
		roomUp = c.amount
		reduced = -reduced
	}
	n.steps += n.rehang(c.blocked, entering, roomUp, c.apex)
	n.steps += n.shiftSubtree(entering.tail, reduced)
}
