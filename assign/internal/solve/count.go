package solve

import (
	"cmp"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
	"github.com/kmd-solver/kmd/shard"
)

// end is a matching that is optimal at some exit, with its duals. An infinite exit has no duals.
type end[W number.Number] struct {
	exit  W
	pairs []answer.Pair[W]
	duals [2][]W
}

// counted finds the best matching of exactly Count pairs. The best total is convex in their number, so
// some exit makes that number optimal. It is closed in on from both sides; if several numbers tie there,
// the matchings at the two ends are blended.
func (s *stage[W]) counted() answer.Outcome {
	p, out := &s.problem, &s.answer
	inner, outcome := s.solveWithout(func(plain *costs.Problem[W]) { plain.HasPairCount, plain.Partial = false, true })
	if outcome != answer.Solved || len(inner.Pairs) == p.PairCount {
		reduce.Relabelled(p, answer.Part{}, outcome, inner, out)
		return outcome
	}
	ran, minima := s.Ran, costs.Total(p.Limits[costs.RowSide].Min)+costs.Total(p.Limits[costs.ColSide].Min)
	ends := [2]end[W]{{exit: -number.Inf[W]()}, {exit: number.Inf[W](), pairs: slices.Clone(inner.Pairs)}}
	if len(inner.Pairs) < p.PairCount || minima > p.PairCount {
		if outcome := s.unmetCount(p.PairCount); outcome != answer.Declined {
			return outcome
		}
	}
	pairs, duals := s.closeIn(ends, minima > 0)
	out.Reset()
	s.Ran, out.Pairs, out.Duals = ran, append(out.Pairs, pairs...), duals
	return answer.Solved
}

func (s *stage[W]) closeIn(ends [2]end[W], hasMinima bool) ([]answer.Pair[W], [2][]W) {
	p, low, high := &s.problem, &ends[0], &ends[1]
	thinned, reach := s.problem, -number.Inf[W]()
	exit, chord := firstExit(high.pairs, p.PairCount), false
	for step, fall := 0, W(0); ; step++ {
		if s.machine.Team.Check(); step > 4096+2*p.PairCount {
			shard.Abort(machine.ErrCostsChanged)
		}
		if exit > reach && p.OneToOne() {
			thinned, reach = s.thinPast(exit, high.exit)
		}
		found := s.solveAt(thinned, exit)
		if len(found.pairs) == p.PairCount {
			found = s.lowered(thinned, found)
			return found.pairs, found.duals
		}
		stalled := len(found.pairs) <= len(low.pairs) || len(found.pairs) >= len(high.pairs)
		ends[number.Bit(len(found.pairs) > p.PairCount)] = found
		switch {
		case hasMinima && !number.Finite(low.exit):
			// No matching is known to be too small yet.
			fall = cmp.Or(4*fall, number.Abs(exit), number.Abs(answer.Worst(high.pairs)), W(p.Range.MostFinite-p.Range.Least), 1)
			exit -= fall
			continue
		case !p.Whole && chord && stalled:
			pairs, _ := reduce.Blend(low.pairs, high.pairs, p.PairCount, s.machine)
			return pairs, found.duals
		case p.Whole && low.exit+1 == high.exit:
			pairs, dearest := reduce.Blend(low.pairs, high.pairs, p.PairCount, s.machine)
			return pairs, ends[number.Bit(dearest > low.exit)].duals
		}
		exit, chord = nextExit(low, high, p.PairCount, stalled || step%3 == 2, p.Whole)
	}
}

// lowered solves again while the exit is so far above the chosen costs that it may have swamped them.
func (s *stage[W]) lowered(p costs.Problem[W], found end[W]) end[W] {
	const enough, tooMuch = 2, 8
	for !p.Whole {
		size := (&answer.Answer[W]{Pairs: found.pairs}).CostMagnitude()
		if float64(found.exit) <= tooMuch*size {
			break
		}
		again := s.solveAt(p, W(enough*size))
		if len(again.pairs) != len(found.pairs) {
			break
		}
		found = again
	}
	return found
}

// firstExit is the count-th cost of a larger matching, which is of the right size.
func firstExit[W number.Number](pairs []answer.Pair[W], count int) W {
	paid := make([]W, len(pairs))
	for k, pair := range pairs {
		paid[k] = pair.Cost
	}
	return number.Select(paid, count)
}

// nextExit is the slope of the chord between the ends, at which a number between theirs is optimal
// unless all tie. Unless that is asked for, it takes the number to grow evenly with the exit.
func nextExit[W number.Number](low, high *end[W], count int, chord, whole bool) (exit W, isChord bool) {
	var rise number.Sum
	for _, pair := range high.pairs {
		rise.Add(float64(pair.Cost))
	}
	for _, pair := range low.pairs {
		rise.Add(-float64(pair.Cost))
	}
	more, wanted := float64(len(high.pairs)-len(low.pairs)), float64(count-len(low.pairs))
	slope := rise.Total() / more
	// The exit is about the chord's slope halfway between the ends.
	switch isChord = chord; {
	case !chord && wanted < more/2 && number.Finite(low.exit):
		slope = float64(low.exit) + (slope-float64(low.exit))*2*wanted/more
	case !chord && wanted > more/2 && number.Finite(high.exit):
		slope = float64(high.exit) - (float64(high.exit)-slope)*2*(more-wanted)/more
	default:
		isChord = true
	}
	if whole {
		return min(max(W(math.Floor(slope)), low.exit+1), high.exit-1), isChord
	}
	return W(slope), isChord
}

// thinPast drops the pairs that cost more than a reach past exit, if few are left, so that the solves
// up to that reach read no others.
func (s *stage[W]) thinPast(exit, most W) (costs.Problem[W], W) {
	p := &s.problem
	rows, _ := p.Shape()
	reach := min(most, exit+max(0, exit-W(p.Range.Least)))
	if thinned, outcome := s.thinner.Thin(p, s.machine, reach, plan.ThinnedEntries*rows); outcome == answer.Solved {
		return thinned, reach
	}
	return *p, number.Inf[W]()
}

func (s *stage[W]) solveAt(p costs.Problem[W], exit W) end[W] {
	p.HasPairCount, p.Exit = false, exit
	inner, outcome := s.solveInner(p)
	if outcome != answer.Solved {
		shard.Abort(machine.ErrCostsChanged)
	}
	return end[W]{exit, slices.Clone(inner.Pairs), [2][]W{slices.Clone(inner.Duals[costs.RowSide]), slices.Clone(inner.Duals[costs.ColSide])}}
}
