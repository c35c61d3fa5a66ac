package even

// This file reads the tight pairs into the network, and writes the network's pairs back.

import (
	"fmt"
	"math"
	"unsafe"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/pricing"
	"github.com/kmd-solver/kmd/assign/internal/slab"
	"github.com/kmd-solver/kmd/shard"
)

// usualRounding is one rounding of the mean terms of a used pair's reduced cost. It is 0 if the costs are whole.
func (e *Engine[W]) usualRounding() (rounding float64) {
	if e.problem.Whole {
		return 0
	}
	for _, pair := range e.answer.Pairs {
		rounding += number.Rounding * e.termsOf(pair) / float64(len(e.answer.Pairs))
	}
	return rounding
}

// largestRounding is one rounding of the largest dual. It is 0 if the costs are whole.
func (e *Engine[W]) largestRounding() float64 {
	if e.problem.Whole {
		return 0
	}
	return number.Rounding * number.Largest(e.answer.Duals[:]...)
}

func (e *Engine[W]) termsOf(pair answer.Pair[W]) float64 {
	dual := e.answer.Duals[costs.RowSide][pair.Row]
	price := e.answer.Duals[costs.ColSide][pair.Col]
	return float64(number.Abs(pair.Cost) + number.Abs(dual) + number.Abs(price))
}

func (e *Engine[W]) reducedCost(pair answer.Pair[W]) W {
	return pair.Cost - e.answer.Duals[costs.ColSide][pair.Col] - e.answer.Duals[costs.RowSide][pair.Row]
}

// findTightPairs makes the network's arcs, and marks those of the answer's pairs that are among them.
func (e *Engine[W]) findTightPairs() (mayBreak []bool) {
	mayBreak = make([]bool, len(e.answer.Pairs))
	n := &e.network
	e.found = slab.Resize(e.found, n.machine.Team.Size())
	e.lines.Pass(slab.Sequence(nil, e.lines.Count), e.answer.Duals[1-e.lines.Side], e)

	// The pass has found the used pairs too, which are not open. Those whose reduced cost is negative must stay.
	for k, pair := range e.answer.Pairs {
		line, partner := e.lines.Pair(pair.Row, pair.Col)
		wasFound := n.close(line, partner)
		if wasFound && e.reducedCost(pair) >= -e.tolerance {
			n.holders[partner] = append(n.holders[partner], holder{line: line, pair: int32(k)})
			mayBreak[k] = true
		}
	}
	return mayBreak
}

// Begin implements pricing.Visitor.
func (e *Engine[W]) Begin(worker int) { e.found[worker] = e.found[worker][:0] }

// leastRoom is the memory that the tight pairs may always take.
const leastRoom = 1 << 26

// Visit implements pricing.Visitor.
func (e *Engine[W]) Visit(worker int, line int32, r *pricing.Reader[W]) {
	duals := e.answer.Duals
	first := len(e.found[worker])
	found := r.All(duals[1-e.lines.Side], duals[e.lines.Side][line]+e.tolerance, e.found[worker])
	e.network.open[line] = found[first:len(found):len(found)]
	e.found[worker] = found

	if room := max(e.network.machine.SpareBytes, leastRoom); len(found)*int(unsafe.Sizeof(found[0])) > room {
		shard.Abort(fmt.Errorf("`even`: so many pairs tie that they take more than the %d MiB that may be used", room>>20))
	}
}

// readPairs returns the network's new pairs, and clears the marks of the answer's pairs that it still has.
func (e *Engine[W]) readPairs(broken []bool) (made []answer.Pair[W]) {
	for partner, holders := range e.network.holders {
		for _, h := range holders {
			if h.pair != newPair {
				broken[h.pair] = false
				continue
			}
			row, col := e.lines.Pair(h.line, int32(partner))
			made = append(made, answer.Pair[W]{Row: row, Col: col, Cost: e.problem.Cost(int(row), int(col))})
		}
	}
	return made
}

// loss is what some changes would add to the objective. Whole costs have no tolerance, and so no loss.
func (e *Engine[W]) loss(made []answer.Pair[W], broken []bool) float64 {
	if e.tolerance == 0 {
		return 0
	}
	var loss number.Sum
	fewerPairs := -len(made)
	for _, pair := range made {
		loss.Add(float64(pair.Cost))
	}
	for k, isBroken := range broken {
		if isBroken {
			loss.Add(-float64(e.answer.Pairs[k].Cost))
			fewerPairs++
		}
	}
	if fewerPairs != 0 {
		loss.Add(float64(fewerPairs) * float64(e.problem.Exit))
	}
	return loss.Total()
}

func (e *Engine[W]) apply(made []answer.Pair[W], broken []bool) {
	pairs := e.answer.Pairs[:0]
	for k, pair := range e.answer.Pairs {
		if broken[k] {
			e.makeFeasible(pair)
		} else {
			pairs = append(pairs, pair)
		}
	}
	pairs = append(pairs, made...)
	e.answer.Pairs = pairs
}

// makeFeasible is for a broken pair, whose reduced cost may be negative beyond its own rounding. It lowers the dual
// of the end that has the least room, as each unused place multiplies that error.
func (e *Engine[W]) makeFeasible(pair answer.Pair[W]) {
	if float64(e.reducedCost(pair)) >= -number.Rounding*e.termsOf(pair) {
		return
	}
	ends := [2]int32{pair.Row, pair.Col}
	side, least := 0, int64(math.MaxInt64)
	for k, end := range ends {
		if room := e.problem.MaxOf(k, end) - int64(e.network.load(e.nodeOf(k, end))); room < least {
			side, least = k, room
		}
	}
	duals := e.answer.Duals
	duals[side][ends[side]] = pair.Cost - duals[1-side][ends[1-side]]
}
