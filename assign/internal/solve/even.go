package solve

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/plan"
)

// even solves without that goal, and then evens the loads within what the duals allow.
func (s *stage[W]) even(plan.Budget) answer.Outcome {
	p := &s.problem
	p.Even = false
	p.WantsDuals = true
	outcome := s.solveEquivalent(*p, answer.Part{})
	if outcome == answer.Solved {
		s.solver.engines.even.Even(p, s.machine, &s.answer)
	}
	return outcome
}
