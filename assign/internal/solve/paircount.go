package solve

// This file finds the best matching of exactly PairCount pairs. The network simplex takes that as it stands. On
// problems that the other engines solve far faster, Lagrangian relaxation turns it into a few that they can take.
//
// The best total is a convex function of the number of pairs, so some exit makes the wanted number optimal: a slope
// of that function there. The search keeps two optimal matchings, one with too few pairs and one with too many, and
// tries exits between theirs. If several numbers of pairs tie at one exit, it blends the two matchings.

import (
	"cmp"
	"math"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/simplex"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
	"github.com/kmd-solver/kmd/shard"
)

// pairCount solves by the network simplex, once flows have shown that there is a solution.
func (s *stage[W]) pairCount(plan.Budget) answer.Outcome {
	p := &s.problem
	if !s.survey() {
		return answer.UnexpectedCost
	}
	for _, r := range requirements(p, p.PairCount) {
		if s.solver.engines.dinic.Shortfall(p, s.machine, r.Demand, &s.answer.Conflict) > 0 {
			return s.findUnmetCount(p.PairCount)
		}
	}
	if s.accepts(plan.Start) {
		s.try(&plan.Step{Method: plan.Start})
		s.answer.Reset()
	}
	return s.solveBySimplex(simplex.Start[W]{Prices: s.startingPrices()})
}

// optimum is a matching that is optimal at some exit, with its duals. An infinite exit has no duals.
type optimum[W number.Number] struct {
	exit  W
	pairs []answer.Pair[W]
	duals [2][]W
}

func (s *stage[W]) pairCountByExits(plan.Budget) answer.Outcome {
	p, out := &s.problem, &s.answer
	largest := *p
	largest.HasPairCount = false
	largest.Partial = true
	inner, outcome := s.solveWithoutGoal(largest)
	if outcome != answer.Solved || len(inner.Pairs) == p.PairCount {
		reduce.Relabelled(p, answer.Part{}, outcome, inner, out)
		return outcome
	}

	trace := s.solver.Trace
	minima := costs.Total(p.Limits[costs.RowSide].Min) + costs.Total(p.Limits[costs.ColSide].Min)
	search := exitSearch[W]{
		stage:     s,
		tooFew:    optimum[W]{exit: -number.Inf[W]()},
		tooMany:   optimum[W]{exit: number.Inf[W](), pairs: slices.Clone(inner.Pairs)},
		hasMinima: minima > 0,
		thinned:   *p,
		reach:     -number.Inf[W](),
	}
	if len(inner.Pairs) < p.PairCount || minima > p.PairCount {
		if outcome := s.findUnmetCount(p.PairCount); outcome != answer.Declined {
			return outcome
		}
	}
	found := search.run()
	s.solver.Trace = trace
	out.Reset()
	out.Pairs = append(out.Pairs, found.pairs...)
	out.Duals = found.duals
	return answer.Solved
}

// exitSearch closes in on an exit at which the wanted number of pairs is optimal.
type exitSearch[W number.Number] struct {
	stage           *stage[W]
	tooFew, tooMany optimum[W]
	// Without minima, the empty matching is the first that has too few pairs.
	hasMinima bool
	// thinned has all the pairs that are of use at an exit of up to reach.
	thinned costs.Problem[W]
	reach   W
	// fall is the last step down in the search for a matching with too few pairs.
	fall W
}

const (
	// Every chordEvery-th exit is the slope of the chord between the two ends, which is sure to make progress.
	chordEvery = 3
	// bisectionSteps is more than it takes to close in on any float64. Each other step gains at least a pair.
	bisectionSteps = 4096
)

func (e *exitSearch[W]) run() optimum[W] {
	p, m := &e.stage.problem, e.stage.machine
	exit := firstExit(e.tooMany.pairs, p.PairCount)
	isChord := false
	for step := range bisectionSteps + 2*p.PairCount {
		m.Team.Check()
		found := e.solveAt(exit)
		if len(found.pairs) == p.PairCount {
			return e.withSmallDuals(found)
		}
		stalled := len(found.pairs) <= len(e.tooFew.pairs) || len(found.pairs) >= len(e.tooMany.pairs)
		if len(found.pairs) > p.PairCount {
			e.tooMany = found
		} else {
			e.tooFew = found
		}

		switch {
		case e.hasMinima && !number.Finite(e.tooFew.exit):
			exit -= e.nextFall(exit)
		case !p.Whole && isChord && stalled:
			// Nothing lies under the chord, so every number of pairs between the ends ties at this exit.
			found.pairs, _ = reduce.Blend(e.tooFew.pairs, e.tooMany.pairs, p.PairCount, m)
			return found
		case p.Whole && e.tooFew.exit+1 == e.tooMany.exit:
			return e.blendNeighbours()
		default:
			exit, isChord = e.nextExit(stalled || (step+1)%chordEvery == 0)
		}
	}
	shard.Abort(machine.ErrCostsChanged)
	return optimum[W]{}
}

// firstExit is the count-th least cost of a larger matching, which is about the slope that is wanted.
func firstExit[W number.Number](pairs []answer.Pair[W], count int) W {
	paid := make([]W, len(pairs))
	for k, pair := range pairs {
		paid[k] = pair.Cost
	}
	return number.Select(paid, count)
}

// nextFall gives steps that grow fourfold, from the first size in the problem that is not 0.
func (e *exitSearch[W]) nextFall(exit W) W {
	costRange := e.stage.problem.Range
	worst := answer.Worst(e.tooMany.pairs)
	e.fall = cmp.Or(4*e.fall, number.Abs(exit), number.Abs(worst), W(costRange.MostFinite-costRange.Least), 1)
	return e.fall
}

// blendNeighbours is for whole costs, when the ends' exits differ by 1. Each path between the ends then costs
// one of the two.
func (e *exitSearch[W]) blendNeighbours() optimum[W] {
	pairs, lastPath := reduce.Blend(e.tooFew.pairs, e.tooMany.pairs, e.stage.problem.PairCount, e.stage.machine)
	blend := e.tooFew
	if lastPath > e.tooFew.exit {
		blend = e.tooMany
	}
	blend.pairs = pairs
	return blend
}

// nextExit picks an exit between those of the two ends. At the slope of the chord between them, a number of pairs
// between theirs is optimal, unless all tie. Unless the chord is asked for, it interpolates: it takes that slope to
// belong halfway between the ends, and the number of pairs to grow evenly with the exit.
func (e *exitSearch[W]) nextExit(wantChord bool) (exit W, isChord bool) {
	var rise number.Sum
	for _, pair := range e.tooMany.pairs {
		rise.Add(float64(pair.Cost))
	}
	for _, pair := range e.tooFew.pairs {
		rise.Add(-float64(pair.Cost))
	}
	span := float64(len(e.tooMany.pairs) - len(e.tooFew.pairs))
	wanted := float64(e.stage.problem.PairCount - len(e.tooFew.pairs))
	slope := rise.Total() / span

	low, high := e.tooFew.exit, e.tooMany.exit
	switch {
	case !wantChord && wanted < span/2 && number.Finite(low):
		slope = float64(low) + (slope-float64(low))*2*wanted/span
	case !wantChord && wanted > span/2 && number.Finite(high):
		slope = float64(high) - (float64(high)-slope)*2*(span-wanted)/span
	default:
		isChord = true
	}
	if e.stage.problem.Whole {
		return min(max(W(math.Floor(slope)), low+1), high-1), isChord
	}
	return W(slope), isChord
}

// The result has no exit, so its proof may be rounded only at the scale of its pairs. An exit of over tooLargeExit
// times their total magnitude is tried again at smallExit times that.
const (
	tooLargeExit = 8
	smallExit    = 2
)

// withSmallDuals returns an optimum with as many pairs, at an exit that is as small as it can find.
func (e *exitSearch[W]) withSmallDuals(found optimum[W]) optimum[W] {
	if e.stage.problem.Whole {
		return found
	}
	for {
		magnitude := (&answer.Answer[W]{Pairs: found.pairs}).CostMagnitude()
		if float64(found.exit) <= tooLargeExit*magnitude {
			return found
		}
		lower := e.solveAt(W(smallExit * magnitude))
		if len(lower.pairs) != len(found.pairs) {
			return found
		}
		found = lower
	}
}

// solveAt solves the problem with that exit in place of its count.
func (e *exitSearch[W]) solveAt(exit W) optimum[W] {
	if exit > e.reach && e.stage.problem.OneToOne() {
		e.thinFor(exit)
	}
	relaxed := e.thinned
	relaxed.HasPairCount = false
	relaxed.Exit = exit
	inner, outcome := e.stage.solveInner(relaxed)
	if outcome != answer.Solved {
		shard.Abort(machine.ErrCostsChanged)
	}
	duals := [2][]W{slices.Clone(inner.Duals[costs.RowSide]), slices.Clone(inner.Duals[costs.ColSide])}
	return optimum[W]{exit: exit, pairs: slices.Clone(inner.Pairs), duals: duals}
}

// thinFor copies the pairs that cost up to twice as far above the least cost as the exit does, if they are few. The
// solves at the next exits then read no others.
func (e *exitSearch[W]) thinFor(exit W) {
	s := e.stage
	rows, _ := s.problem.Shape()
	reach := min(e.tooMany.exit, exit+max(0, exit-W(s.problem.Range.Least)))
	thinned, outcome := s.thinner.Thin(&s.problem, s.machine, reach, plan.ThinnedEntries*rows)
	if outcome != answer.Solved {
		thinned = s.problem
		reach = number.Inf[W]()
	}
	e.thinned = thinned
	e.reach = reach
}
