package solve

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
	"github.com/kmd-solver/kmd/matrix"
)

// bottleneck makes the worst pair as good as it can be, and then the total. It is the threshold method of Garfinkel
// (An improved algorithm for the bottleneck assignment problem, 1971), with bisection: it finds the lowest threshold
// under which as many pairs can be made, and solves under that. A plain solve gives the first threshold, so most of
// the pairs are dropped at once.
func (s *stage[W]) bottleneck(plan.Budget) answer.Outcome {
	p, out := &s.problem, &s.answer
	plain := *p
	plain.Bottleneck = false
	inner, outcome := s.solveWithoutGoal(plain)
	reduce.Relabelled(p, answer.Part{}, outcome, inner, out)
	if outcome != answer.Solved || len(out.Pairs) == 0 {
		return outcome
	}

	trace := s.solver.Trace
	firstWorst := answer.Worst(out.Pairs)
	allowed, threshold := s.findLowestThreshold(len(out.Pairs), firstWorst)
	s.solver.Trace = trace
	if threshold == firstWorst {
		return outcome
	}

	allowed.Goals = plain.Goals
	allowed.HasThreshold = true
	allowed.Threshold = threshold
	inner, outcome = s.solveInner(allowed)
	// The first solve's conflict stays: it shows that no more pairs can be made under any threshold.
	out.Pairs = out.Pairs[:0]
	out.Absorb(inner, answer.Part{}, p.WantsDuals)
	return outcome
}

// failuresBeforeProbe is how many bisection steps may fail in a row before one tries just under the best threshold
// so far. That step either lowers it, or ends the search with the proof.
const failuresBeforeProbe = 2

// findLowestThreshold starts from a threshold that allows a matching of that many pairs. It returns the lowest such,
// and a problem that has at least the pairs under it. The answer gets the conflict of any lower threshold.
func (s *stage[W]) findLowestThreshold(pairs int, enough W) (allowed costs.Problem[W], lowest W) {
	allowed = s.problem
	allowed.Goals = costs.Goals{}
	tooLow := W(s.problem.Range.Least)
	failures := failuresBeforeProbe
	for {
		probe := number.JustUnder(enough)
		trial := allowed
		trial.HasThreshold = true
		trial.Threshold = probe
		if failures < failuresBeforeProbe {
			trial.Threshold = min(probe, tooLow+(enough-tooLow)/2)
		}

		// Each trial has a stage of its own, as the next one reads the copy that it makes.
		tester := &stage[W]{solver: s.solver, machine: s.machine}
		tester.problem, _ = tester.storeAllowed(&trial)
		switch {
		case tester.findUnmetCount(pairs) == answer.Declined:
			allowed = tester.problem
			enough = tester.boundWorstPair()
			failures = 0
		case trial.Threshold == probe:
			s.answer.NoBetter = tester.answer.Conflict
			return allowed, enough
		default:
			tooLow = trial.Threshold
			failures = (failures + 1) % (failuresBeforeProbe + 1)
		}
	}
}

// boundWorstPair follows a findUnmetCount that found a matching. It returns a cost that none of its pairs need pass.
func (s *stage[W]) boundWorstPair() W {
	worst := -number.Inf[W]()
	if s.problem.OneToOne() {
		for _, pair := range s.answer.Pairs {
			worst = max(worst, s.problem.Cost(int(pair.Row), int(pair.Col)))
		}
		return worst
	}
	// With limits the matching may not meet the minima, so only the greatest allowed cost is sure.
	for _, cost := range matrix.SliceOf[W](s.problem.Matrix.Values) {
		if cost > worst && number.Finite(cost) {
			worst = cost
		}
	}
	return worst
}
