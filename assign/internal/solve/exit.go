package solve

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
)

// hugeExit restates a problem whose exit is far outside the range of its costs, so that no engine has to add the
// two. reduce/exit.go says why the answer is the same.
func (s *stage[W]) hugeExit(plan.Budget) answer.Outcome {
	// If this method declines, the problems that the next ones make have the same exit, and need not try again.
	s.problem.ExitIsModerate = true
	isReward := float64(s.problem.Exit) < s.guessRange().Least
	switch {
	case s.problem.HasMasses() && (isReward || s.problem.Masses.ColsMustFill):
		// Nothing is moved then, or the amount is fixed, so the exit decides nothing.
		return answer.Declined
	case isReward:
		return s.fewestPairs()
	}
	return s.mostPairs()
}

// mostPairs finds the cheapest of the largest matchings. It declines if the duals show that a pair would be worth
// giving up for the exit after all.
func (s *stage[W]) mostPairs() answer.Outcome {
	p := &s.problem
	partial := *p
	partial.Exit = number.Inf[W]()
	partial.Partial = true
	partial.KnownFeasible = false
	partial.WantsDuals = true
	inner, outcome := s.solveInner(partial)
	if outcome == answer.Solved && !s.exitMover.RaiseExit(p, inner) {
		return answer.Declined
	}
	reduce.Relabelled(p, answer.Part{}, outcome, inner, &s.answer)
	return outcome
}

// fewestPairs is for a huge reward. It finds the cheapest of the smallest matchings that meet the minima.
func (s *stage[W]) fewestPairs() answer.Outcome {
	p := &s.problem
	if !s.survey() {
		return answer.UnexpectedCost
	}
	moderate := *p
	moderate.Exit = reduce.ModerateExit(p)
	if moderate.Exit == p.Exit {
		return answer.Declined
	}
	// The matching within the minima is found first, as the next solve reuses its memory.
	var withinMinima answer.Conflict
	if p.WantsDuals && !p.OneToOne() {
		s.findMaximumWithin(p.Limits[costs.RowSide].Min, p.Limits[costs.ColSide].Min)
		withinMinima, s.answer.Conflict = s.answer.Conflict, withinMinima
		s.answer.Reset()
	}
	outcome := s.solveEquivalent(moderate, answer.Part{})
	if outcome == answer.Solved && p.WantsDuals {
		reduce.LowerExit(&s.answer, &withinMinima, p.Exit-moderate.Exit, p.Whole)
	}
	return outcome
}
