package simplex

// This file is the pass that adds arcs. Of the pairs that are not arcs yet, it takes each line's few best, and the best
// of each of the lines' partners. A line is a row or a column, whichever package pricing reads.

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/pricing"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/internal/sysmem"
	"github.com/kmd-solver/kmd/shard"
)

// More arcs take fewer passes, and make each pivot slower. The hard benchmarks set these.
const (
	// A line adds linePairs pairs in a pass, and one more for every pairsPerExtra that it is in.
	linePairs     = 4
	pairsPerExtra = 2
	// Pairs are added up to a reduced cost of stepsOfReach steps, since the duals are about to move that far.
	stepsOfReach = 0.5
	// A line may become the best of claims times its share of the partners. Among ties the first would take them all.
	claims = 6
	// With tallRatio lines for each partner, the lines' own choices give the partners enough.
	tallRatio = 8
	// Arcs are dropped once there are more than arcsPerNode for each node, besides two for each pair in use.
	arcsPerNode = 24
)

// A pass over a large matrix takes far longer than a round of pivots. So while the duals are still moving, up to
// mostWaits rounds go without one, until they have taken a step for every cellsPerStep cells of a pass.
const (
	mostWaits    = 2
	cellsPerStep = 16
)

// droppingRounds is how long arcs may be dropped for. After that they only grow, so the solve is sure to end.
const droppingRounds = 200

// generator is the memory of the passes, and their pricing.Visitor.
type generator[W number.Number] struct {
	engine *Engine[W]
	lines  pricing.Lines[W]
	// known lists the partners that each line has arcs to.
	known pricing.Index[int32]
	// ends is memory for that: the nodes of each pair's row and column.
	ends [][2]int32
	// bounds has a value for each line that none of its other partners is under, at the prices in boundPrices.
	bounds      []W
	boundPrices []W

	// waits counts the rounds since the last pass, and stepsAtPass is the network's work at that time.
	waits, stepsAtPass int

	// reach is the reduced cost up to which this pass adds pairs.
	reach   W
	toRead  []int32
	workers []finder[W]
}

// finder is one worker's part of a pass.
type finder[W number.Number] struct {
	// price has the partners' prices. gate has them lowered, so that a line passes only if it beats the partner's best.
	price, gate []W
	// found has the lines' own choices, and best each partner's best so far, or a Row of noNode.
	found, best []answer.Pair[W]
	hidden      []number.Item[W]
	// The padding keeps two workers' finders off one cache line.
	_ [64]byte
}

func (g *generator[W]) open(e *Engine[W]) {
	g.engine = e
	g.lines.Open(e.problem, e.machine)
	g.bounds = slab.Fill(g.bounds, g.lines.Count, -number.Inf[W]())
	g.boundPrices = slab.Fill(g.boundPrices, g.lines.Partners, 0)
	g.workers = slab.Resize(g.workers, e.machine.Team.Size())
	// The first arcs lack each column's best, so the first pass does not wait.
	g.waits = mostWaits
}

// shouldWait reports whether another round should come before the next pass.
func (g *generator[W]) shouldWait() bool {
	steps := g.engine.network.steps - g.stepsAtPass
	g.waits++
	return g.waits <= mostWaits && steps*cellsPerStep < g.lines.PassCells()
}

// readSolution takes the duals and the numbers of pairs from the network, and returns the artificial flow.
func (e *Engine[W]) readSolution() (artificial int64) {
	n, g := &e.network, &e.generator
	var shift int64
	if e.mustBeFull[costs.ColSide] {
		// Only the prices' differences matter then. The highest is kept at 0, so that they do not drift.
		shift = e.lowestColumnPotential()
	}
	for x := range n.root {
		n.potential[x] -= shift
		// A closed row or column would only drift with its box.
		if side, k := e.sideOf(x); int(k) < e.count[side] && e.isClosed(side, int(k)) {
			n.potential[x] = 0
		}
	}
	copy(e.box.centres, n.potential)
	for k := range e.duals[costs.RowSide] {
		e.duals[costs.RowSide][k] = e.fixed.toDual(n.potential[k])
	}
	for k, potential := range n.potential[e.firstNode[costs.ColSide]:][:e.count[costs.ColSide]] {
		e.duals[costs.ColSide][k] = e.fixed.toDual(-potential)
	}

	for side := range e.pairs {
		clear(e.pairs[side])
		clear(e.load[side])
	}
	e.used = 0
	e.eachUsedPair(func(pair answer.Pair[W], amount int64) {
		e.countPair(pair, amount)
		e.used++
	})
	if !e.machine.MayHold(e.used) {
		shard.Abort(sysmem.ErrTooManyPairs)
	}
	g.lowerBounds()
	return n.artificialFlow()
}

// lowestColumnPotential is that of the column of highest price, or 0 if all are closed.
func (e *Engine[W]) lowestColumnPotential() (lowest int64) {
	found := false
	for col, potential := range e.network.potential[e.firstNode[costs.ColSide]:][:e.count[costs.ColSide]] {
		if !e.isClosed(costs.ColSide, col) && (!found || potential < lowest) {
			lowest, found = potential, true
		}
	}
	return lowest
}

// lowerBounds keeps the bounds true at the new prices, by the most that any price has risen.
func (g *generator[W]) lowerBounds() {
	prices := g.engine.duals[1-g.lines.Side]
	var rise, largest W
	for k, price := range prices {
		rise = max(rise, price-g.boundPrices[k])
		largest = max(largest, number.Abs(price))
	}
	copy(g.boundPrices, prices)
	if rise == 0 {
		return
	}
	for line, bound := range g.bounds {
		if number.Finite(bound) {
			rounding := W(0)
			if !g.engine.problem.Whole {
				rounding = W(2 * number.Rounding * float64(number.Abs(bound)+largest+rise))
			}
			// An integer bound must not fall so far that it wraps round.
			g.bounds[line] = max(bound, -number.Inf[W]()/2) - rise - rounding
		}
	}
}

// generate makes a pass, and reports whether it added a pair whose reduced cost is negative beyond the tolerance.
func (e *Engine[W]) generate(round int) (violated bool) {
	g, n := &e.generator, &e.network
	e.machine.Team.Enter(shard.Reading)
	g.waits = 0
	g.stepsAtPass = n.steps
	g.reach = W(min(stepsOfReach*e.box.step, float64(e.box.wall)/e.fixed.scale))
	if round < droppingRounds && len(n.arcs) > arcsPerNode*len(n.nodes)+2*e.used {
		g.dropFarArcs()
	}
	g.indexArcs()

	g.toRead = g.toRead[:0]
	for line, dual := range e.duals[g.lines.Side] {
		if g.bounds[line] <= dual+g.reach && !e.isClosed(g.lines.Side, line) {
			g.toRead = append(g.toRead, int32(line))
		}
	}
	before := len(n.arcs)
	workers := g.lines.Pass(g.toRead, e.duals[1-g.lines.Side], g)
	g.addFound(g.workers[:workers])

	for k := before; k < len(n.arcs); k++ {
		violated = violated || n.reducedCost(&n.arcs[k]) < -n.tolerance
	}
	return violated
}

// addFound adds the lines' choices, and the best that any worker found for each partner.
func (g *generator[W]) addFound(workers []finder[W]) {
	for k := range workers {
		for _, found := range workers[k].found {
			g.addArc(found)
		}
	}
	for partner := range g.lines.Partners {
		best := &workers[0]
		for k := range workers {
			if workers[k].gate[partner] < best.gate[partner] {
				best = &workers[k]
			}
		}
		if found := best.best[partner]; found.Row != noNode {
			g.addArc(found)
		}
	}
}

// addArc adds a pair whose Row is a line, and whose Col is its partner.
func (g *generator[W]) addArc(found answer.Pair[W]) {
	row, col := g.lines.Pair(found.Row, found.Col)
	n := &g.engine.network
	n.arcs = append(slab.Grow(n.arcs, 1), g.engine.pairArc(row, col, found.Cost))
}

// dropFarArcs drops the unused pairs that this pass would not add.
func (g *generator[W]) dropFarArcs() {
	e := g.engine
	n := &e.network
	reach := e.fixed.fromCost(g.reach)
	kept := n.arcs[:0]
	for _, a := range n.arcs {
		isUnusedPair := a.kind == pairArc && a.tail < e.firstNode[costs.ColSide]
		if !isUnusedPair || n.reducedCost(&a) <= reach {
			kept = append(kept, a)
			continue
		}
		pair := e.pairOf(a.tail, a.head, a.cost, a.given)
		line, partner := g.lines.Pair(pair.Row, pair.Col)
		g.bounds[line] = min(g.bounds[line], pair.Cost-g.boundPrices[partner])
	}
	n.arcs = kept
}

// indexArcs lists each line's partners in the network.
func (g *generator[W]) indexArcs() {
	n := &g.engine.network
	g.ends = slab.Grow(g.ends[:0], len(n.arcs)+len(n.nodes))
	for k := range n.arcs {
		if a := &n.arcs[k]; a.kind == pairArc {
			g.ends = append(g.ends, [2]int32{min(a.tail, a.head), max(a.tail, a.head)})
		}
	}
	for x := range n.root {
		if parent := n.nodes[x].parent; n.uplinks[x].kind == pairArc {
			g.ends = append(g.ends, [2]int32{min(x, parent), max(x, parent)})
		}
	}

	side := g.lines.Side
	firstLine := g.engine.firstNode[side]
	firstPartner := g.engine.firstNode[1-side]
	g.known.Reset(g.lines.Count)
	for k := range g.ends {
		g.known.Count(g.ends[k][side] - firstLine)
	}
	g.known.Allot()
	for k := range g.ends {
		g.known.Add(g.ends[k][side]-firstLine, g.ends[k][1-side]-firstPartner)
	}
}

// Begin implements pricing.Visitor.
func (g *generator[W]) Begin(worker int) {
	f := &g.workers[worker]
	f.price = append(f.price[:0], g.boundPrices...)
	g.engine.hideClosed(1-g.lines.Side, f.price)
	f.gate = append(f.gate[:0], f.price...)
	f.found = f.found[:0]
	f.best = slab.Fill(f.best, g.lines.Partners, answer.Pair[W]{Row: noNode})
}

// Visit implements pricing.Visitor.
func (g *generator[W]) Visit(worker int, line int32, r *pricing.Reader[W]) {
	e, f := g.engine, &g.workers[worker]
	limit := e.duals[g.lines.Side][line] + g.reach
	f.hidden = f.hidden[:0]
	f.hide(g.known.Of(line))

	cheapest := r.Cheapest(f.price, limit, linePairs+int(e.pairs[g.lines.Side][line])/pairsPerExtra)
	g.bounds[line] = cheapest.Bound
	for k, partner := range cheapest.Cols {
		f.found = append(f.found, answer.Pair[W]{Row: line, Col: partner, Cost: cheapest.Costs[k]})
	}

	// If more partners are within reach than the line has chosen, it may still be the best that one of them has.
	if cheapest.Bound < limit && g.lines.Count < tallRatio*g.lines.Partners {
		f.hide(cheapest.Cols)
		offers := r.Some(f.gate, number.JustUnder(limit), claims*(1+g.lines.Partners/g.lines.Count))
		for k, partner := range offers.Cols {
			f.best[partner] = answer.Pair[W]{Row: line, Col: partner, Cost: offers.Costs[k]}
			f.gate[partner] = offers.Costs[k] - limit
		}
	}

	for _, h := range f.hidden {
		f.price[h.ID] = g.boundPrices[h.ID]
		f.gate[h.ID] = h.Key
	}
}

// hide keeps the reader from finding some partners, until the end of the visit.
func (f *finder[W]) hide(partners []int32) {
	for _, partner := range partners {
		f.hidden = append(f.hidden, number.Item[W]{Key: f.gate[partner], ID: partner})
		f.price[partner] = -number.Inf[W]()
		f.gate[partner] = -number.Inf[W]()
	}
}
