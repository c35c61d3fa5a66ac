// Package even turns an optimal matching into the optimal one with the most even loads.
//
// Problem: among the matchings with the best objective, minimize the sum of the squared loads of the rows and
// columns. A load is a number of pairs. The duals say which matchings those are. Only a tight pair, whose reduced
// cost is 0, may be made or broken, and only a row or column whose dual is at its side's level may change its load.
// So the duals prove them all.
//
// Source: the decomposition algorithm for a separable convex function on a base polyhedron (Fujishige,
// "Lexicographically optimal base of a polymatroid", 1980). Fakcharoenphol, Laekhanukit and Nanongkai apply it to
// semi-matchings (2010).
//
// Invariant: the matching stays optimal. Each row and column has a height, and flipping an alternating path lowers
// that of its first node by 1, and raises that of its last. That lowers the sum of squares just if the first was 2 or
// more higher. So the loads are even when no path leads that far down.
//
// Cost: one pass over the costs, unless the loads are plainly even, and a maximum flow on the tight pairs for each
// level of the recursion. There are O(log of the greatest load) levels, and usually two or three.
package even

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/pricing"
	"github.com/kmd-solver/kmd/shard"
)

// Engine evens one answer at a time. The zero value is ready to use.
type Engine[W number.Number] struct {
	problem *costs.Problem[W]
	answer  *answer.Answer[W]
	lines   pricing.Lines[W]
	// tolerance is how far from 0 a tight pair's reduced cost may be, and from its level a dual that is at it.
	tolerance W
	network   network
	// found has each worker's memory for the tight pairs.
	found [][]pricing.Block
}

// Even changes the pairs of an optimal answer, which must have its duals. The costs are a matrix or points.
func (e *Engine[W]) Even(p *costs.Problem[W], m *machine.Machine, a *answer.Answer[W]) {
	if len(a.Pairs) == 0 {
		return
	}
	e.problem = p
	e.answer = a
	e.lines.Open(p, m)
	defer e.lines.Close()

	usualRounding := e.usualRounding()
	e.tolerance = W(looseRoundings * max(usualRounding, e.largestRounding()))
	made, broken := e.findChanges(m)
	if e.loss(made, broken) > tiedRoundings*usualRounding*float64(len(a.Pairs)) {
		e.tolerance = W(tiedRoundings * usualRounding)
		made, broken = e.findChanges(m)
	}
	e.apply(made, broken)
}

// The duals of float costs carry the rounding of many sums, which may hide a tie. So pairs first count as tight within
// looseRoundings of the largest dual. If some then turn out not to tie, and the objective suffers by more than
// tiedRoundings of the usual terms for each pair, that becomes the tolerance. A pair that moves may add three times it
// to the duality gap, which still leaves the engines their share of what the verifier allows.
const (
	looseRoundings = 1 << 12
	tiedRoundings  = 8
)

// findChanges returns the pairs to make, and marks those of the answer's that are to be broken.
func (e *Engine[W]) findChanges(m *machine.Machine) (made []answer.Pair[W], broken []bool) {
	p, n := e.problem, &e.network
	pairs := len(e.answer.Pairs)
	n.reset(m, e.lines.Count, e.lines.Partners, pairs)
	e.setNodes()
	if !p.HasExit() {
		n.setReward(n.largestReward())
	}
	if _, mayImprove := n.middleHeight(n.order, 0); !mayImprove && !p.HasPairCount {
		return nil, make([]bool, pairs)
	}

	m.Team.Enter(shard.Reading)
	broken = e.findTightPairs()
	m.Team.Enter(shard.Search)
	if p.HasPairCount {
		n.evenAtCount(p.PairCount)
	} else {
		n.even(n.order, 0)
	}
	return e.readPairs(broken), broken
}

// even makes a group of nodes even. No path that leaves the group may come back to it.
//
// It takes a height in the middle, and sends a maximum flow from the nodes above it to those below. The nodes that are
// still above then reach none that is below, so what they reach is one problem, and the rest is another.
func (n *network) even(group []int32, level int) {
	middle, mayImprove := n.middleHeight(group, level)
	if !mayImprove {
		return
	}
	reached := n.flow(group, demand{downTo: middle, upTo: middle, from: either, to: either, most: unlimited})
	n.even(group[:reached], level+1)
	n.even(group[reached:], level+1)
}

// meanLevels is how many levels of the recursion split at the mean height, which ends it at once if all the loads can
// be equal. Later levels halve the range of the heights, which bounds their number.
const meanLevels = 3

// middleHeight returns a height strictly between the highest node that may fall and the lowest that may rise. It
// reports false if there is none, so that no path can improve the group.
func (n *network) middleHeight(group []int32, level int) (middle int, found bool) {
	highest, lowest := -unlimited, unlimited
	var sum, count int
	for _, x := range group {
		node := &n.nodes[x]
		if node.height > node.least {
			highest = max(highest, node.height)
		}
		if node.height < node.most {
			lowest = min(lowest, node.height)
		}
		if node.least < node.most {
			sum += node.height
			count++
		}
	}
	switch {
	case highest-lowest < 2:
		return 0, false
	case level < meanLevels:
		return min(max(sum/count, lowest+1), highest-1), true
	}
	return lowest + (highest-lowest)/2, true
}

// evenAtCount is even for a fixed number of pairs, where one may be made in one place and broken in another. The
// least sum of squares is convex in the number of pairs, so it finds by bisection a reward at which that number is
// the best.
func (n *network) evenAtCount(count int) {
	for low, high := 0, n.largestReward(); low <= high; {
		reward := (low + high) / 2
		n.setReward(reward)
		n.even(n.order, 0)
		n.breakTiesTowards(count)
		switch {
		case n.pairs < count:
			low = reward + 1
		case n.pairs > count:
			high = reward - 1
		default:
			return
		}
	}
}

// breakTiesTowards flips the paths that lead down by 1, and so change nothing but the number of pairs, until there
// are that many pairs or no such path is left.
func (n *network) breakTiesTowards(count int) {
	from, to := lines, partners
	if n.pairs > count {
		from, to = to, from
	}
	var heights []int
	for x, node := range n.nodes {
		if n.kindOf(int32(x)) == from && node.height > node.least {
			heights = append(heights, node.height)
		}
	}
	slices.Sort(heights)
	for _, height := range slices.Compact(heights) {
		if missing := max(count-n.pairs, n.pairs-count); missing > 0 {
			n.flow(n.order, demand{downTo: height - 1, upTo: height, from: from, to: to, most: missing})
		}
	}
}

// setNodes gives each row and column its load, and the loads that it may have in an optimal matching.
func (e *Engine[W]) setNodes() {
	for side, duals := range e.answer.Duals {
		loads := e.answer.Loads(side, nil)
		level := e.level(side, loads)
		for k, load := range loads {
			least, most := load, load
			if number.Finite(level) && number.Abs(duals[k]-level) <= e.tolerance {
				least = e.problem.MinOf(side, int32(k))
				most = e.problem.MaxOf(side, int32(k))
			}
			e.network.setNode(e.nodeOf(side, int32(k)), int(load), int(least), int(most))
		}
	}
}

// level is the dual at which one of a side's rows or columns is indifferent to its load. It is Inf if the side must
// stay full.
func (e *Engine[W]) level(side int, loads []int64) W {
	if p := e.problem; p.HasExit() {
		return [2]W{costs.RowSide: p.Exit, costs.ColSide: 0}[side]
	}
	level := number.Inf[W]()
	for k, load := range loads {
		if load < e.problem.MaxOf(side, int32(k)) {
			level = min(level, e.answer.Duals[side][k])
		}
	}
	return level
}

func (e *Engine[W]) nodeOf(side int, k int32) int32 {
	if side == e.lines.Side {
		return k
	}
	return e.network.firstPartner + k
}
