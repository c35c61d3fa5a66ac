package incremental

// This file chooses which pairs of a dense problem are arcs. They are called the core.
//
// Each line has a ceiling, which its dual is not above. Every pair that costs less than the sum of its two ceilings
// is an arc. So no other pair can have a negative reduced cost, and a search need not think of them until it would
// take a dual past its ceiling. It then reads that line, adds the best of its other pairs, and raises the ceiling to
// the next.

import (
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/number"
)

const (
	// A read of a line adds an arc for every partnersPerArc partners, from fewNewArcs up to manyNewArcs. A line that has
	// more unused arcs than that doubles them. More make reads rarer, and searches slower. The live benchmark sets these.
	partnersPerArc = 32
	fewNewArcs     = 2
	manyNewArcs    = 12
	// noCeiling is the ceiling of a line that has not been read.
	noCeiling = -tooFar
	// The core is pruned when it has grown to pruneGrowth times its size.
	pruneGrowth = 2
	// tiedBonuses is the reduced cost, in bonuses, up to which a pair may well be tied with those that are used.
	tiedBonuses = 64
)

// core is the state of the choice.
type core struct {
	// margin is the usual distance from a dual to its ceiling.
	margin int64
	// pruneAt is the number of arcs at which the core is next pruned.
	pruneAt int
	// isArc marks the partners that the line which is being read has arcs to.
	isArc []bool
}

// widen adds arcs to a line, and raises its ceiling.
func (e *Engine) widen(x line) {
	s := &e.sides[x.side]
	lineCosts := e.table.line(x)
	e.machine.Work.RowsRead++
	e.spend(len(lineCosts) / 2)

	wanted := max(e.newArcs(x.side), len(s.unused[x.slot]))
	e.markArcs(x, true)
	e.findCandidates(x, lineCosts, wanted+1)
	e.markArcs(x, false)

	s.isComplete[x.slot] = len(e.candidates) <= wanted
	ceiling := int64(tooFar)
	if !s.isComplete[x.slot] {
		ceiling = min(ceiling, -e.candidates.Pop().Key)
	}
	s.ceiling[x.slot] = max(s.ceiling[x.slot], ceiling)
	s.unused[x.slot] = slices.Grow(s.unused[x.slot], len(e.candidates))
	for _, candidate := range e.candidates {
		e.link(x, arc{partner: candidate.ID, cost: lineCosts[candidate.ID]}, false)
	}
}

// forgetCeiling has a line read again, unless the problem is sparse, and so has no other pairs to read.
func (e *Engine) forgetCeiling(x line) {
	e.sides[x.side].ceiling[x.slot] = noCeiling
	e.sides[x.side].isComplete[x.slot] = e.table == nil
}

// newArcs is the fewest arcs that a read adds to one of a side's lines.
func (e *Engine) newArcs(side int) int {
	return min(max(e.Slots(1-side)/partnersPerArc, fewNewArcs), manyNewArcs)
}

func (e *Engine) markArcs(x line, mark bool) {
	for len(e.core.isArc) < len(e.sides[1-x.side].dual) {
		e.core.isArc = append(e.core.isArc, false)
	}
	for _, used := range [2]bool{true, false} {
		for _, a := range *e.list(x, used) {
			e.core.isArc[a.partner] = mark
		}
	}
}

// findCandidates finds that many allowed pairs that are not arcs, with the least cost − the partner's ceiling. Their
// keys are negated, so the heap has the worst on top.
func (e *Engine) findCandidates(x line, lineCosts []float64, count int) {
	e.candidates = e.candidates[:0]
	// Each line starts somewhere else, so that lines that tie everywhere choose different partners.
	start := number.PseudoRandom(int(x.slot), len(lineCosts))
	e.offerCandidates(x, lineCosts, start, len(lineCosts), count)
	e.offerCandidates(x, lineCosts, 0, start, count)
}

func (e *Engine) offerCandidates(x line, lineCosts []float64, from, to, count int) {
	ceilings := e.sides[1-x.side].ceiling[:to]
	lineCosts = lineCosts[:to]
	factor := e.scale.factor
	worst := int64(math.MaxInt64)
	if len(e.candidates) == count {
		worst = -e.candidates[0].Key
	}

	for partner := from; partner < to; partner++ {
		value := number.FixedPoint(lineCosts[partner], factor) - ceilings[partner]
		if value >= worst || e.core.isArc[partner] || lineCosts[partner] == inf {
			continue
		}
		if len(e.candidates) == count {
			e.candidates.Pop()
		}
		e.candidates.Push(-value, int32(partner))
		if len(e.candidates) == count {
			worst = -e.candidates[0].Key
		}
	}
}

// pruneCore lowers the ceilings that the duals have fallen far under, and drops the arcs that are then not needed.
func (e *Engine) pruneCore() {
	if e.table == nil || e.arcs < e.core.pruneAt {
		return
	}
	margin := min(e.core.margin+tiedBonuses*max(1, e.scale.bonus), tooFar)
	for k := range e.sides {
		s := &e.sides[k]
		for slot, dual := range s.dual {
			if s.isComplete[slot] || s.ceiling[slot] > dual+margin {
				s.ceiling[slot] = min(dual+margin, tooFar)
			}
		}
	}

	// The test is the same at both ends of an arc, so both drop it.
	dropped := 0
	for k := range e.sides {
		s, partnerCeilings := &e.sides[k], e.sides[1-k].ceiling
		for slot, arcs := range s.unused {
			s.unused[slot] = slices.DeleteFunc(arcs, func(a arc) bool {
				return !a.wasUsed && e.scale.of(a.cost) > s.ceiling[slot]+partnerCeilings[a.partner]
			})
			if len(s.unused[slot]) < len(arcs) {
				dropped += len(arcs) - len(s.unused[slot])
				s.isComplete[slot] = false
			}
		}
	}
	e.arcs -= dropped / 2
	e.planPruning()
}

// planPruning lets each line read itself once more at least, which keeps a small core from being pruned all the time.
func (e *Engine) planPruning() {
	e.core.pruneAt = pruneGrowth*e.arcs + fewNewArcs*e.slots()
}
