package simplex

// This file keeps each dual in a box, a step either side of its last value.
//
// Each node has an artificial arc to the root, which costs the top of its box, and one from the root, which costs minus
// the bottom. Their reduced costs are not negative just when its potential is in the box. Flow on one says that the
// dual would move further if it could, so the next round centres the box again.
//
// The few arcs that are known stand well for all the pairs only near the duals at which they were chosen, and the box
// keeps the duals there. It also makes a network with too few arcs feasible, and keeps the root's subtrees small, which
// makes pivots cheap.

import (
	"math"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// box is the course of the step.
type box struct {
	// centres has the middle of each node's box, as a potential.
	centres []int64
	// step is half a box's width. It stays between smallest and largest.
	step, smallest, largest float64
	// wall is a bound on every potential, for whole costs, whose scale cannot follow the duals.
	wall int64
	// artificial is the flow on the box arcs in the last round, and stalls counts the rounds in a row in which it
	// has not fallen.
	artificial int64
	stalls     int
	// exact says that pairs get no tolerance.
	exact bool
	// polishes counts the answers that were not accurate enough.
	polishes int
}

// A larger step takes fewer rounds, and more pivots in each. The hard benchmarks set these.
const (
	// The step grows by stepGrowth after a round that leaves more than slowShare of the artificial flow.
	slowShare  = 0.5
	stepGrowth = 3
	// It is divided by stepFall after a round that leaves none, down to the first step ÷ mostFall.
	stepFall = 2
	mostFall = 1024
	// If the flow stays the same for patientStalls rounds, the step's growth is squared in each. A dual may have to climb
	// to a filler of 10^300, which would otherwise take hundreds of rounds.
	patientStalls = 4
	// mostSquarings keeps that growth within a float64.
	mostSquarings = 6
)

// adapt chooses the next step, from the artificial flow that a round has left. newArcs says that there may be pairs to
// use which that round did not know.
func (b *box) adapt(artificial int64, newArcs bool) {
	switch {
	case artificial == 0:
		b.stalls = 0
		b.step = max(b.smallest, b.step/stepFall)
	case artificial >= b.artificial && !newArcs:
		b.stalls++
		squarings := min(max(0, b.stalls-patientStalls), mostSquarings)
		b.step *= math.Pow(stepGrowth, math.Exp2(float64(squarings)))
	case float64(artificial) > slowShare*float64(b.artificial) && b.artificial > 0:
		b.step *= stepGrowth
	default:
		b.stalls = 0
	}
	b.step = min(b.step, b.largest)
	b.artificial = artificial
}

// restart goes on from another step.
func (b *box) restart(step float64) {
	b.step = step
	b.smallest = min(b.smallest, step)
	b.artificial = math.MaxInt64
}

// isWidest reports whether the box is the one around 0 that holds the duals of some optimum, if there is any solution.
// Artificial flow that stays in that box shows that there is none.
func (b *box) isWidest() bool { return b.step >= b.largest }

// Whole potentials stay within these walls. The arithmetic is chosen so that (rows + cols) × the largest cost is under
// half of each, and so is the exit. Some optimal duals are sums of no more than those, and so lie within the walls.
const (
	floatWall   = 1 << 51
	integerWall = 1 << 61
)

// resetBox starts the box with that step.
func (e *Engine[W]) resetBox(step float64) {
	p := e.problem
	// Some optimal duals are sums of the exit, and of one cost for each node at most. Twice that leaves them inside.
	bound := 0.0
	if p.Range.Least <= p.Range.MostFinite {
		bound = float64(e.count[costs.RowSide]+e.count[costs.ColSide]) * p.Range.Magnitude()
	}
	if p.HasExit() {
		bound += math.Abs(float64(p.Exit))
	}
	b := &e.box
	*b = box{centres: b.centres, smallest: step / mostFall, wall: integerWall, artificial: math.MaxInt64}
	if p.Whole {
		b.smallest = 1
		if number.IsFloat[W]() {
			b.wall = floatWall
		}
	}
	b.largest = max(2*bound, b.smallest)
	b.step = min(max(step, b.smallest), b.largest)
}

// centreBox puts the boxes round the centres, and chooses the arcs that may enter the tree.
func (e *Engine[W]) centreBox() {
	n, b := &e.network, &e.box
	if b.isWidest() {
		clear(b.centres)
	}
	e.rescale()
	step := max(1, int64(min(b.step*e.fixed.scale, float64(b.wall))))

	kept := n.arcs[:0]
	for _, a := range n.arcs {
		if a.kind != boxArc {
			kept = append(kept, a)
		}
	}
	n.arcs = slab.Grow(kept, 2*len(b.centres))
	for x, centre := range b.centres {
		b.centres[x] = min(max(centre, -b.wall), b.wall)
		e.putBoxArcs(int32(x), b.centres[x], step)
	}

	// An arc's ends move by a step each at most, so one whose reduced cost is higher than that cannot come to enter.
	copy(n.potential, b.centres)
	n.tolerance = e.tolerance()
	n.chooseCandidates(2 * step)
	n.computePotentials()
}

// putBoxArcs gives a node its two box arcs. One may already be its arc to the root, and then only gets its new cost.
func (e *Engine[W]) putBoxArcs(x int32, centre, step int64) {
	n, wall := &e.network, e.box.wall
	top := arc{tail: x, head: n.root, room: unbounded, cost: min(centre+step, wall), kind: boxArc}
	bottom := arc{tail: n.root, head: x, room: unbounded, cost: -max(centre-step, -wall), kind: boxArc}
	switch {
	case n.uplinks[x].kind != boxArc:
		n.arcs = append(n.arcs, top, bottom)
	case n.nodes[x].roomUp > n.nodes[x].roomDown: // The endless room is upwards.
		n.uplinks[x].cost = top.cost
		n.arcs = append(n.arcs, bottom)
	default:
		n.uplinks[x].cost = -bottom.cost
		n.arcs = append(n.arcs, top)
	}
}

// cutDegenerateArcs replaces the tree's empty and full arcs by box arcs. They may cost far more than any that is used.
// On a finer scale the potentials under them would then overflow, and the pivots could go round for ever.
func (n *network) cutDegenerateArcs() {
	for x := range n.root {
		// In a strongly feasible tree, such an arc has all its room upwards.
		if n.uplinks[x].kind != boxArc && n.nodes[x].roomDown == 0 {
			n.arcs = append(n.arcs, n.arcUp(x))
			n.rehang(x, arc{tail: x, head: n.root, room: unbounded, kind: boxArc}, unbounded, n.root)
		}
	}
}

// artificialFlow is the flow on the box arcs. They have no capacity to be full at, so only those in the tree have any.
func (n *network) artificialFlow() (flow int64) {
	for x := range n.root {
		if n.uplinks[x].kind == boxArc {
			// With masses the sum might pass the range of int64.
			flow = min(flow+min(n.nodes[x].roomUp, n.nodes[x].roomDown), unbounded)
		}
	}
	return flow
}

// toleranceRoundings is the tolerance, in roundings of the usual duals. A proof may be off by twice that.
const toleranceRoundings = 12

// tolerance is how far a pair's reduced cost may be on the wrong side of 0. Where real costs tie, their floats differ
// by rounding, and without it the engine would go on to find the best of those roundings.
func (e *Engine[W]) tolerance() int64 {
	if e.problem.Whole || e.box.exact {
		return 0
	}
	meanDuals := 0.0
	for side, first := range e.firstNode {
		sum := 0.0
		for _, centre := range e.box.centres[first:][:e.count[side]] {
			sum += math.Abs(float64(centre))
		}
		meanDuals += sum / float64(e.count[side])
	}
	return int64(toleranceRoundings * number.Rounding * meanDuals)
}

// largestDual is the greatest magnitude of a box's centre.
func (e *Engine[W]) largestDual() float64 {
	var largest int64
	for _, centre := range e.box.centres {
		largest = max(largest, centre, -centre)
	}
	return float64(largest) / e.fixed.scale
}

// rescale fits the scale to the boxes. If that changes it, it converts the centres, and every arc's cost.
func (e *Engine[W]) rescale() {
	b := &e.box
	f := &e.fixed
	n := &e.network
	old := *f
	if !f.fit(e.largestDual(), b.step) {
		return
	}
	for x, centre := range b.centres {
		b.centres[x] = f.fromCost(old.toDual(centre))
	}
	for k := range n.arcs {
		a := &n.arcs[k]
		a.cost = e.convertedCost(a)
	}
	for x := range n.root {
		a := n.arcUp(x)
		n.uplinks[x].cost = e.convertedCost(&a)
	}
}

// convertedCost is the cost of an arc on the present scale. A box arc gets its cost later.
func (e *Engine[W]) convertedCost(a *arc) int64 {
	firstCol := e.firstNode[costs.ColSide]
	// A pair's arc leaves its row when it is empty, and a row's limit arc enters it. A column's limit arc costs nothing.
	isReversed := a.kind == pairArc && a.tail >= firstCol || a.kind == limitArc && a.tail < firstCol
	if isReversed {
		return -e.fixed.fromFloat(a.given)
	}
	return e.fixed.fromFloat(a.given)
}
