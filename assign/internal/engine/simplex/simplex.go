// Package simplex solves any problem as a minimum-cost flow, by the network simplex method. It is the last resort of
// every plan, as ties do not slow it, and its time and memory follow the pairs that are made and not the maxima.
//
// Problem: the linear programme of costs.Problem, or that with an exact number of pairs. The nodes are the rows, the
// columns and a root. A node's minimum is its supply or demand, and an arc from or to the root carries the rest.
//
// Source: the primal network simplex, as in chapter 11 of Ahuja, Magnanti and Orlin, "Network flows" (1993), with the
// block search of Grigoriadis, "An efficient implementation of the network simplex method" (1986).
//
// Invariant: the flow is feasible, with the help of artificial arcs, and the arcs of a spanning tree have a reduced
// cost of 0. It is optimal when no artificial arc has flow, and no pair that could enter has a negative reduced cost.
//
// Cost: no polynomial bound is known for this pivot rule. It usually takes 5 to 25 passes over the costs, and a few
// dozen pivots for each node.
//
// Departures:
//
//   - Only a few pairs are arcs. After each round of pivots, a pass over the costs adds the best of the others, which
//     is column generation (generate.go). The pass that finds nothing to add is the proof.
//   - The artificial arcs have no huge cost. They hold each dual in a box around its last value, as in the boxstep
//     method of Marsten, Hogan and Blankenship (1975). So the engine can start from any prices (box.go).
//   - Float costs are rounded to integers, on a scale that follows the duals, so that pivots are exact (fixed.go).
package simplex

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/shard"
)

// Engine solves one problem at a time, and keeps its memory for the next. The zero value is ready to use.
//
// Rows are the first nodes, and columns the next. If the number of pairs is fixed, a source follows them, which
// supplies the rows in place of the root. A row's potential is its dual, and a column's is minus its price.
type Engine[W number.Number] struct {
	problem *costs.Problem[W]
	machine *machine.Machine
	// count has the number of rows and of columns, and firstNode the number of each side's first node.
	count     [2]int
	firstNode [2]int32
	// mustBeFull says of each side that all its places must be filled.
	mustBeFull [2]bool

	network network
	fixed   fixedPoint[W]
	box     box
	// duals has the rows' duals and the columns' prices as of the last round, and pairs the number that each is in.
	duals [2][]W
	pairs [2][]int32
	// load is what each one's pairs carry. Without masses that is their number.
	load [2][]int64
	// used is the number of pairs in all.
	used int

	starter   starter[W]
	generator generator[W]
}

// Start is what an earlier method has found. Any part may be missing, and none need be any good.
type Start[W number.Number] struct {
	// Prices has one for each column.
	Prices []W
	// Pairs are allowed, different, and within the maxima.
	Pairs []answer.Pair[W]
	// Hints are allowed and different too, and have no closed end. They are only made arcs.
	Hints []answer.Pair[W]
}

// Solve declines only if the problem has no solution. It takes some passes to find that out, and does not say why.
// The problem must not be empty.
func (e *Engine[W]) Solve(
	p *costs.Problem[W], m *machine.Machine, start Start[W], out *answer.Answer[W],
) answer.Outcome {
	e.problem = p
	e.machine = m
	rows, cols := p.Shape()
	e.count = [2]int{rows, cols}
	e.firstNode = [2]int32{0, int32(rows)}
	e.mustBeFull[costs.RowSide] = !p.HasExit() && !p.HasPairCount
	e.mustBeFull[costs.ColSide] = e.mustBeFull[costs.RowSide] && p.Places(costs.RowSide) == p.Places(costs.ColSide)
	e.generator.open(e)
	defer e.generator.lines.Close()
	if !e.begin(start) {
		return answer.UnexpectedCost
	}

	for round := range mostRounds + rows*cols {
		e.optimizeInBox()
		artificial := e.readSolution()
		if artificial > 0 && e.generator.shouldWait() {
			e.box.adapt(artificial, true)
			continue
		}
		violated := e.generate(round)
		switch {
		case artificial > 0 && !violated && e.box.isWidest():
			return answer.Declined
		case artificial > 0 || violated:
			e.box.adapt(artificial, violated)
		case e.writeAnswer(out):
			e.priceClosed(out)
			return answer.Solved
		}
	}
	shard.Abort(machine.ErrCostsChanged)
	return answer.Declined
}

// mostRounds is more rounds than the box can take to grow. Any others add a pair, so a solve that passes it by
// rows × cols is reading costs that change.
const mostRounds = 10_000

// stepsPerCheck is about a millisecond of pivoting.
const stepsPerCheck = 1 << 19

// A side's leaves are detached if it is leafRatio times the other, and that has at most mostAnchors. Otherwise the
// tree is deep, and putting a leaf back costs more than its absence saves.
const (
	leafRatio   = 32
	mostAnchors = 256
)

// optimizeInBox solves the problem on the arcs that are known, with each dual kept near its last value.
func (e *Engine[W]) optimizeInBox() {
	m, n := e.machine, &e.network
	m.Team.Enter(shard.Search)
	e.centreBox()
	for side, count := range e.count {
		if count >= leafRatio*e.count[1-side] && e.count[1-side] <= mostAnchors {
			n.detachLeaves(e.firstNode[side], e.firstNode[side]+int32(count))
		}
	}
	before := n.pivots
	for !n.optimize(stepsPerCheck) {
		m.Team.Check()
	}
	m.Team.Check()
	m.Work.Pivots += n.pivots - before
	n.attachLeaves()
	n.computePotentials()
}

// sideOf gives the side and the number of a node that is a row or a column.
func (e *Engine[W]) sideOf(x int32) (side int, k int32) {
	if x < e.firstNode[costs.ColSide] {
		return costs.RowSide, x
	}
	return costs.ColSide, x - e.firstNode[costs.ColSide]
}

// pairArc makes the arc of an unused pair.
func (e *Engine[W]) pairArc(row, col int32, cost W) arc {
	return arc{
		tail:  row,
		head:  e.firstNode[costs.ColSide] + col,
		room:  e.capacity(row, col),
		cost:  e.fixed.fromCost(cost),
		given: float64(cost),
		kind:  pairArc,
	}
}

// eachUsedPair calls visit with every pair that carries some amount.
func (e *Engine[W]) eachUsedPair(visit func(pair answer.Pair[W], amount int64)) {
	n := &e.network
	firstCol := e.firstNode[costs.ColSide]
	for k := range n.arcs {
		// A full pair's arc runs back from its column.
		if a := &n.arcs[k]; a.kind == pairArc && a.tail >= firstCol {
			visit(e.pairOf(a.tail, a.head, a.cost, a.given), a.room)
		}
	}
	for x, up := range n.uplinks[:n.root] {
		amount := n.nodes[x].roomDown
		if int32(x) >= firstCol {
			amount = n.nodes[x].roomUp
		}
		if up.kind == pairArc && amount > 0 {
			visit(e.pairOf(int32(x), n.nodes[x].parent, up.cost, up.given), amount)
		}
	}
}

// eachPair calls visit with every pair that is an arc, in the tree or not. isFull says that it can carry no more.
func (e *Engine[W]) eachPair(visit func(pair answer.Pair[W], isFull bool)) {
	n := &e.network
	firstCol := e.firstNode[costs.ColSide]
	for k := range n.arcs {
		if a := &n.arcs[k]; a.kind == pairArc {
			visit(e.pairOf(a.tail, a.head, a.cost, a.given), a.tail >= firstCol)
		}
	}
	for x, up := range n.uplinks[:n.root] {
		if up.kind == pairArc {
			// Only a column's arc to its parent can be full, as the tree is strongly feasible.
			isFull := int32(x) >= firstCol && n.nodes[x].roomDown == 0
			visit(e.pairOf(int32(x), n.nodes[x].parent, up.cost, up.given), isFull)
		}
	}
}

// pairOf reads a pair's arc, which may point either way.
func (e *Engine[W]) pairOf(tail, head int32, cost int64, given float64) answer.Pair[W] {
	if tail > head {
		tail, head = head, tail
		cost = -cost
	}
	return answer.Pair[W]{Row: tail, Col: head - e.firstNode[costs.ColSide], Cost: e.fixed.givenCost(cost, given)}
}
