package dinic

// This file finds the bottleneck: the lowest threshold under which some number of pairs can be made.
//
// It is the threshold method of Garfinkel ("An improved algorithm for the bottleneck assignment problem", 1971), with
// bisection, on one flow that is kept throughout. A higher threshold lets the flow grow on, and a lower one takes out
// only the pairs above it. Each trial moves its end of the interval to a cost that matters: a flow that is large
// enough shows its worst pair, and one that is not shows the cheapest pair that would let it go on.

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// Demand is a number of pairs to be made within some maxima. A side whose maxima are nil takes one pair each.
type Demand struct {
	Maxima [2][]int32
	Pairs  int
}

// Shortfall returns how many pairs of a demand cannot be made. It makes no more pairs than are asked for. If some are
// missing, cut gets a minimum cut.
func (e *Engine[W]) Shortfall(p *costs.Problem[W], m *machine.Machine, demand Demand, cut *answer.Conflict) int {
	e.begin(p, m, demand.Maxima)
	defer e.lines.Close()
	if !e.grow(demand.Pairs) {
		e.writeCut(demand.Pairs, cut)
	}
	return demand.Pairs - e.size
}

// LowestThreshold returns the lowest threshold that meets a demand for some pairs, or Inf if none does. If floor is
// enough, it returns that. Otherwise cut gets the minimum cut that any lower threshold leaves. The problem must be
// surveyed.
func (e *Engine[W]) LowestThreshold(
	p *costs.Problem[W], m *machine.Machine, demand Demand, floor W, cut *answer.Conflict,
) W {
	e.begin(p, m, demand.Maxima)
	defer e.lines.Close()

	// Every threshold under low is too low, and high is enough.
	low, high := -number.Inf[W](), number.Inf[W]()
	e.threshold = floor
	for trials := 0; low < high; trials++ {
		if e.grow(demand.Pairs) {
			high = e.worstUsed()
			if trials == 0 {
				return floor
			}
			e.dropArcsAbove(high)
		} else {
			low = max(e.sampler.cheapest, e.threshold)
			e.writeCut(demand.Pairs, cut)
		}
		if trials > mostTrials {
			return high
		}
		e.setThreshold(nextThreshold(low, high, W(p.Range.MostFinite), trials))
	}
	return high
}

// mostTrials is more than it takes to close in on any float64, so a search that passes it is reading costs that change.
const mostTrials = 10_000

// nextThreshold picks one in [low, high). While none is known to be enough, it goes a growing part of the way to the
// greatest cost, as bottlenecks are mostly low, and a flow that is found far above has most of its pairs taken out
// again.
func nextThreshold[W number.Number](low, high, greatest W, trials int) W {
	if high != number.Inf[W]() {
		return min(low+(high-low)/2, number.JustUnder(high))
	}
	const firstShare = 64
	parts := firstShare >> min(2*trials, 8)
	if parts <= 1 || low >= greatest {
		return number.JustUnder(high)
	}
	return low + (greatest-low)/W(parts)
}

func (e *Engine[W]) worstUsed() W {
	worst := -number.Inf[W]()
	for k, pair := range e.arcs {
		if e.state[k] == used && pair.Cost > worst {
			worst = pair.Cost
		}
	}
	return worst
}

// dropArcsAbove forgets the arcs that no later trial could use, if they are enough to repay a new index.
func (e *Engine[W]) dropArcsAbove(high W) {
	const worthwhileShare = 8
	above := 0
	for _, pair := range e.arcs {
		above += number.Bit(pair.Cost > high)
	}
	if above*worthwhileShare < len(e.arcs) {
		return
	}
	kept := 0
	for k, pair := range e.arcs {
		if pair.Cost <= high {
			e.arcs[kept] = pair
			e.flow[kept] = e.flow[k]
			e.state[kept] = e.state[k]
			kept++
		}
	}
	e.arcs = e.arcs[:kept]
	e.flow = e.flow[:kept]
	e.state = e.state[:kept]
	e.indexArcs()
}

// setThreshold bars the arcs above it, and so takes those out of the flow.
func (e *Engine[W]) setThreshold(threshold W) {
	e.threshold = threshold
	for k, pair := range e.arcs {
		if pair.Cost <= threshold {
			if e.state[k] == barred {
				e.state[k] = open
			}
			continue
		}
		if e.state[k] == used {
			e.room[costs.RowSide][pair.Row]++
			e.room[costs.ColSide][pair.Col]++
			e.size--
			e.flow[k] = 0
		}
		e.state[k] = barred
	}
}
