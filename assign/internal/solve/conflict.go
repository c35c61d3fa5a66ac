package solve

// This file finds out why a problem with limits has no solution. The reason is always a Hall violator: a set of
// rows, or of columns, that needs more pairs than it can get. A maximum matching shows the worst one.

import (
	"fmt"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
	"github.com/kmd-solver/kmd/shard"
)

// hasImpossibleMinimum reports whether a minimum is more than the other side's size, to which its maximum was cut.
func hasImpossibleMinimum(limits costs.Limits) bool {
	for k, least := range limits.Min {
		if least > limits.Max[k] {
			return true
		}
	}
	return false
}

// onePairEach stands for the needs of the rows of a one-to-one problem, which has no limits to give them.
var onePairEach = []int32{1}

// needs gives the pairs that each row and each column must have, if the problem is to be solved in full.
func (s *stage[W]) needs() [2][]int32 {
	rows := s.problem.Limits[costs.RowSide]
	cols := s.problem.Limits[costs.ColSide]
	if s.problem.HasExit() {
		return [2][]int32{rows.Min, cols.Min}
	}
	rowNeeds := rows.Max
	if s.problem.OneToOne() {
		rowNeeds = onePairEach
	}
	if hasImpossibleMinimum(rows) {
		rowNeeds = slices.Clone(rows.Max)
		for k, least := range rows.Min {
			rowNeeds[k] = max(rowNeeds[k], least)
		}
	}
	return [2][]int32{rowNeeds, cols.Min}
}

// counting finds a conflict that the limits alone show, by the test of Gale and Ryser. Otherwise it declines.
func (s *stage[W]) counting(plan.Budget) answer.Outcome {
	p := &s.problem
	for side, need := range s.needs() {
		otherMaxima := p.Limits[1-side].Max
		needy, shortBy := costs.GaleRyserShortfall(need, otherMaxima)
		if shortBy == 0 {
			continue
		}
		// A bad cost is an error even in a problem with no solution.
		if !s.survey() {
			return answer.UnexpectedCost
		}
		// Forbidden pairs may make the shortfall greater, and a partial problem needs the matching itself.
		if p.Matrix.IsSparse() || p.HasThreshold || p.MayForbid() || p.Partial {
			return s.findUnmetNeed(side, need)
		}

		rows, cols := p.Shape()
		s.answer.Begin(rows, cols, shortBy)
		s.answer.NeedySide = side
		for _, k := range needy {
			s.answer.Marked[side][k] = true
		}
		for k, most := range otherMaxima {
			s.answer.Marked[1-side][k] = int(most) < len(needy)
		}
		return answer.Infeasible
	}
	s.limitsAreCounted = true
	return answer.Declined
}

// feasibility finds a conflict, or declines if there is none. It looks at each side alone: if each side's needs can
// be met, both can be together, by the theorem of Mendelsohn and Dulmage.
func (s *stage[W]) feasibility(plan.Budget) answer.Outcome {
	p := &s.problem
	// If every pair is allowed, counting has settled it. Until the costs are surveyed, the sample speaks for them.
	costRange := p.Range
	if !p.Surveyed {
		costRange = s.findFacts().Range
	}
	mayLackPairs := p.Matrix.IsSparse() || p.HasThreshold || costRange.HasInf || costRange.HasNaN
	if p.KnownFeasible || !mayLackPairs {
		return answer.Declined
	}
	outcome := s.findUnmetNeeds(s.needs())
	p.KnownFeasible = outcome == answer.Declined
	return outcome
}

func (s *stage[W]) minima() [2][]int32 {
	return [2][]int32{s.problem.Limits[costs.RowSide].Min, s.problem.Limits[costs.ColSide].Min}
}

// findUnmetNeeds is findUnmetNeed for the rows, and then for the columns.
func (s *stage[W]) findUnmetNeeds(needs [2][]int32) answer.Outcome {
	for side, need := range needs {
		if outcome := s.findUnmetNeed(side, need); outcome != answer.Declined {
			return outcome
		}
	}
	return answer.Declined
}

// findUnmetNeed makes the answer a conflict, with a maximum matching, if one side cannot have the pairs that it
// needs. Otherwise it declines.
func (s *stage[W]) findUnmetNeed(side int, need []int32) answer.Outcome {
	if !s.survey() {
		return answer.UnexpectedCost
	}
	if costs.Total(need) == 0 {
		return answer.Declined
	}
	needyAsRows := s.problem
	if side == costs.ColSide {
		needyAsRows = needyAsRows.Flip()
	}
	if s.problem.OneToOne() {
		need = nil
	}
	trace := s.solver.Trace
	inner, outcome := s.solveInner(reduce.Unweighted(&needyAsRows, need))
	if outcome != answer.Infeasible {
		s.solver.Trace = trace
		return answer.Declined
	}
	s.answer.Reset()
	reduce.Relabelled(&s.problem, answer.Part{Flipped: side == costs.ColSide}, outcome, inner, &s.answer)
	return outcome
}

// explain finds the conflict of a problem that is known not to meet these needs.
func (s *stage[W]) explain(needs [2][]int32) answer.Outcome {
	outcome := s.findUnmetNeeds(needs)
	if outcome == answer.Declined {
		shard.Abort(fmt.Errorf("%w: no method solved the problem, though it has a solution", shard.ErrInternal))
	}
	return outcome
}

// findUnmetCount finds why there is no matching of exactly that many pairs. It declines if there is one.
func (s *stage[W]) findUnmetCount(pairs int) answer.Outcome {
	if outcome := s.findUnmetNeeds(s.minima()); outcome != answer.Declined {
		return outcome
	}
	rows := s.problem.Limits[costs.RowSide]
	cols := s.problem.Limits[costs.ColSide]
	if most := s.findMaximumWithin(rows.Max, cols.Max); most < pairs {
		s.answer.ShortBy = pairs - most
		s.answer.Kind = answer.TooMany
		return answer.Infeasible
	}
	minima := costs.Total(rows.Min) + costs.Total(cols.Min)
	if minima <= pairs {
		return answer.Declined
	}
	// Each pair that counts towards two minima at once is one pair fewer.
	if fewest := minima - s.findMaximumWithin(rows.Min, cols.Min); fewest > pairs {
		s.answer.ShortBy = fewest - pairs
		s.answer.Kind = answer.TooFew
		return answer.Infeasible
	}
	return answer.Declined
}

// findMaximumWithin makes the answer a maximum matching within other maxima, with its marks, and returns its size.
func (s *stage[W]) findMaximumWithin(rowMax, colMax []int32) int {
	p := s.problem
	p.Limits[costs.ColSide].Max = colMax
	inner, _ := s.solveInner(reduce.Unweighted(&p, rowMax))
	s.answer.Reset()
	reduce.Relabelled(&p, answer.Part{}, answer.Infeasible, inner, &s.answer)
	if s.answer.ShortBy == 0 {
		rows, cols := p.Shape()
		s.answer.Begin(rows, cols, 0)
	}
	return len(inner.Pairs)
}
