package solve

import (
	"fmt"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/murty"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
	"github.com/kmd-solver/kmd/shard"
)

// solveWithoutGoal solves a copy of the problem from which a goal has been taken. It also learns the range of the
// costs, which every goal needs, and which that solve has usually found.
func (s *stage[W]) solveWithoutGoal(plain costs.Problem[W]) (*answer.Answer[W], answer.Outcome) {
	inner, outcome := s.solveInner(plain)
	if solved := &s.inner.problem; solved.Surveyed && !s.problem.Surveyed {
		s.problem.Range = solved.Range
		s.problem.Surveyed = true
	}
	if outcome != answer.UnexpectedCost && !s.survey() {
		outcome = answer.UnexpectedCost
	}
	return inner, outcome
}

// best finds the best matching, and lists the next best ones by Murty's method.
func (s *stage[W]) best(plan.Budget) answer.Outcome {
	p := &s.problem
	p.WantsDuals = true
	plain := *p
	plain.Best = 0
	inner, outcome := s.solveWithoutGoal(plain)
	reduce.Relabelled(p, answer.Part{}, outcome, inner, &s.answer)
	if rows, cols := p.Shape(); outcome != answer.Solved || rows*cols == 0 {
		return outcome
	}
	moderateExit := reduce.ModerateExit(p)
	if moderateExit == p.Exit {
		s.listAlternatives()
		return answer.Solved
	}

	// A moderate exit ranks the matchings in the same order, and does not round their differences away. The duals
	// of the true exit stay, as they prove any optimum.
	moderate := *p
	moderate.Exit = moderateExit
	inner, outcome = s.solveInner(moderate)
	s.answer.Pairs = s.answer.Pairs[:0]
	s.answer.Absorb(inner, answer.Part{}, false)
	return outcome
}

// listAlternatives runs Murty's method on a sparse copy of the pairs whose reduced cost is within a reach. It widens
// the reach until no pair beyond it can be in a matching that is listed.
func (s *stage[W]) listAlternatives() {
	p := &s.problem
	m := s.machine
	out := &s.answer
	reach := murty.NewReach(p, out)
	for {
		near, outcome := s.thinner.WithinReducedCost(p, m, out.Duals, reach.Limit(), reach.MostEntries(m.SpareBytes))
		if outcome == answer.Solved {
			lastExcess := s.solver.engines.murty.List(&near, m, reach, out)
			if reach.Covers(lastExcess) {
				return
			}
		} else if !reach.Narrow() {
			shard.Abort(fmt.Errorf("`best`: so many pairs tie that they take more than the %d MiB that may be used",
				m.SpareBytes>>20))
		}
	}
}
