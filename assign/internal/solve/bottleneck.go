package solve

// This file makes the worst pair as good as it can be, and then the total. It finds the lowest threshold under which
// the problem still has a solution with as many pairs, and solves under that.

import (
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/dinic"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
)

func (s *stage[W]) bottleneck(plan.Budget) answer.Outcome {
	p, out := &s.problem, &s.answer
	if !s.survey() {
		return answer.UnexpectedCost
	}
	plain := *p
	plain.Bottleneck = false
	trace := s.solver.Trace
	pairs, allowed := s.countPairs(plain)
	threshold := number.Inf[W]()
	if pairs > 0 {
		threshold = s.lowestThreshold(&allowed, pairs)
	}
	s.solver.Trace = trace

	if threshold == number.Inf[W]() {
		// There is no worst pair, as there is no pair or no solution, and a plain solve says which.
		out.Reset()
		return s.solveEquivalent(plain, answer.Part{})
	}
	allowed.HasThreshold = true
	allowed.Threshold = threshold
	allowed.KnownFeasible = !p.Partial && !p.HasPairCount
	inner, outcome := s.solveInner(allowed)
	// A partial problem keeps the conflict that it has: that shows that no more pairs can be made under any threshold.
	out.Pairs = out.Pairs[:0]
	if p.WantsDuals {
		out.ZeroDuals(p.Shape())
	}
	out.Absorb(inner, answer.Part{}, p.WantsDuals)
	return outcome
}

// countPairs returns how many pairs a solution has, or 0 if it finds that there is none. If the problem is partial, the
// answer gets the conflict which shows that. allowed is the problem in a form that package dinic can read.
func (s *stage[W]) countPairs(plain costs.Problem[W]) (pairs int, allowed costs.Problem[W]) {
	rows, cols := plain.Shape()
	switch {
	case rows == 0 || cols == 0:
		return 0, plain
	case plain.HasMissingCost:
		// A plain solve gives a threshold that is enough, and usually leaves the missing pairs out.
		inner, outcome := s.solveInner(plain)
		if outcome != answer.Solved || len(inner.Pairs) == 0 {
			return 0, plain
		}
		reduce.Relabelled(&s.problem, answer.Part{}, outcome, inner, &s.answer)
		plain.HasThreshold = true
		plain.Threshold = answer.Worst(inner.Pairs)
		allowed, _ = s.storeAllowed(&plain)
		return len(s.answer.Pairs), allowed
	case plain.HasPairCount:
		return plain.PairCount, plain
	case plain.Partial:
		return s.findMaximumWithin(plain.Limits[costs.RowSide].Max, plain.Limits[costs.ColSide].Max), plain
	}
	return plain.Places(costs.RowSide), plain
}

// lowestThreshold is the lowest under which there is a solution with that many pairs, or Inf if there is none. The
// answer gets the conflict of any lower one.
func (s *stage[W]) lowestThreshold(p *costs.Problem[W], pairs int) W {
	threshold := -number.Inf[W]()
	var cut answer.Conflict
	for _, r := range requirements(p, pairs) {
		needed := s.solver.engines.dinic.LowestThreshold(p, s.machine, r.Demand, threshold, &cut)
		if needed == number.Inf[W]() {
			return needed
		}
		if needed > threshold {
			threshold = needed
			r.interpret(&cut)
			s.answer.NoBetter, cut = cut, s.answer.NoBetter
		}
	}
	return threshold
}

// requirement is a number of pairs that must be possible within some maxima, for a problem to have a solution.
type requirement struct {
	dinic.Demand
	// kind and needySide say what it shows if it is not met.
	kind      answer.Kind
	needySide int
}

// requirements lists those that together make a solution with exactly that many pairs possible. The one that most often
// decides comes first, as the others then only need checking.
func requirements[W number.Number](p *costs.Problem[W], pairs int) (needed []requirement) {
	rows := p.Limits[costs.RowSide]
	cols := p.Limits[costs.ColSide]
	rowMinima := costs.Total(rows.Min)
	colMinima := costs.Total(cols.Min)
	within := func(rowMaxima, colMaxima []int32, pairs int) dinic.Demand {
		return dinic.Demand{Maxima: [2][]int32{rowMaxima, colMaxima}, Pairs: pairs}
	}
	for _, r := range []requirement{
		{Demand: within(rows.Max, cols.Max, pairs), kind: answer.TooMany},
		{Demand: within(rows.Min, cols.Max, rowMinima), needySide: costs.RowSide},
		{Demand: within(rows.Max, cols.Min, colMinima), needySide: costs.ColSide},
		// Each pair that counts towards two minima at once is one pair fewer.
		{Demand: within(rows.Min, cols.Min, rowMinima+colMinima-pairs), kind: answer.TooFew},
	} {
		isImplied := len(needed) > 0 && r.Pairs == pairs && slices.Equal(r.Maxima[costs.RowSide], rows.Max) &&
			slices.Equal(r.Maxima[costs.ColSide], cols.Max)
		if r.Pairs > 0 && !isImplied {
			needed = append(needed, r)
		}
	}
	return needed
}

// interpret turns a minimum cut, which marks what the short rows reach, into the conflict of this requirement.
func (r *requirement) interpret(cut *answer.Conflict) {
	cut.Kind = r.kind
	if r.needySide == costs.ColSide {
		cut.BlameColumns(cut.ShortBy)
	}
}
