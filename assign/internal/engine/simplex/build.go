package simplex

// This file makes the first network, from the pairs and duals that start.go has chosen.

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/slab"
)

// buildNetwork makes the arcs, and a tree of box arcs that carry whatever the first flow leaves over.
func (e *Engine[W]) buildNetwork(level W, start Start[W]) {
	p := e.problem
	s := &e.starter
	n := &e.network
	b := &e.box
	nodes := e.count[costs.RowSide] + e.count[costs.ColSide]
	source := int32(nodes)
	if p.HasPairCount {
		nodes++
	}
	n.reset(nodes)
	n.leaves = leaves{anchors: n.leaves.anchors}
	// This is room for the first pairs, each node's limit and box arcs, and what the first pass adds.
	n.arcs = slices.Grow(n.arcs[:0], len(s.used)+len(s.spare)+len(start.Hints)+(4+linePairs)*nodes)
	s.supply = slab.Fill(s.supply, nodes+1, 0)

	e.fixed.reset(p.Whole)
	e.fixed.fit(number.Largest(e.duals[:]...), b.step)
	b.centres = slab.Resize(b.centres, nodes)
	for k, dual := range e.duals[costs.RowSide] {
		n.potential[k] = e.fixed.fromCost(dual)
	}
	for k, price := range e.duals[costs.ColSide] {
		n.potential[int(e.firstNode[costs.ColSide])+k] = -e.fixed.fromCost(price)
	}
	if p.HasPairCount {
		n.potential[source] = e.fixed.fromCost(level)
		s.supply[source] = int64(p.PairCount - costs.Total(p.Limits[costs.RowSide].Min))
	}
	copy(b.centres, n.potential)

	for _, pair := range s.used {
		e.addFull(e.pairArc(pair.Row, pair.Col, pair.Cost))
	}
	// With masses, the spares that cannot enter in the first round are left for a pass to find.
	reach := e.fixed.fromFloat(2 * b.step)
	for _, pair := range s.spare {
		a := e.pairArc(pair.Row, pair.Col, pair.Cost)
		if !p.HasMasses() || n.reducedCost(&a) <= reach {
			n.arcs = append(n.arcs, a)
		}
	}
	e.addLimitArcs(source, len(start.Pairs) > 0)
	e.sendToBestColumns()

	for x := range n.root {
		if n.nodes[x].parent != n.root {
			continue
		}
		// An arc with no flow must point to the root, for the tree to be strongly feasible.
		roomUp := unbounded - s.supply[x]
		if s.supply[x] < 0 {
			roomUp = -s.supply[x]
		}
		n.hang(arc{tail: x, head: n.root, room: unbounded, kind: boxArc}, roomUp)
	}
}

// addFull adds an arc that starts full.
func (e *Engine[W]) addFull(a arc) {
	e.starter.supply[a.tail] -= a.room
	e.starter.supply[a.head] += a.room
	e.network.arcs = append(e.network.arcs, a.reversed())
}

// addLimitArcs gives each row and column its minimum as its supply or demand, and an arc for its pairs above that. The
// rows' arcs come from the source, which is the root unless the number of pairs is fixed. trustPairs says that the
// first flow came from an earlier method, and is likelier to be right than the duals are.
func (e *Engine[W]) addLimitArcs(source int32, trustPairs bool) {
	p, n := e.problem, &e.network
	for x := range source {
		side, k := e.sideOf(x)
		least, most := e.limitsOf(side, k)
		a := arc{tail: x, head: n.root, room: most - least, kind: limitArc}
		if side == costs.ColSide {
			e.starter.supply[x] -= least
		} else {
			e.starter.supply[x] += least
			a.tail, a.head = source, x
		}
		if side == costs.RowSide && p.HasExit() {
			// Each pair that a row makes saves it an exit.
			a.cost = e.fixed.fromCost(-p.Exit)
			a.given = float64(-p.Exit)
		}

		// The arc carries the first flow, unless the dual plainly says otherwise. One that is partly full becomes two.
		flow := min(max(e.load[side][k], least), most) - least
		if reduced := float64(n.reducedCost(&a)) / e.fixed.scale; !trustPairs && reduced > e.box.step {
			flow = 0
		} else if !trustPairs && reduced < -e.box.step {
			flow = a.room
		}
		full, empty := a, a
		full.room = flow
		empty.room -= flow
		if full.room > 0 {
			e.addFull(full)
		}
		if empty.room > 0 {
			n.arcs = append(n.arcs, empty)
		}
	}
}
