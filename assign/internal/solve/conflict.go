package solve

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
	"github.com/kmd-solver/kmd/shard"
)

// need is the pairs that each row must have, if the problem is to be solved in full.
func (s *stage[W]) need() []int32 {
	rows := s.problem.Limits[costs.RowSide]
	if s.problem.HasExit() {
		return rows.Min
	}
	for k, least := range rows.Min {
		if least > rows.Max[k] { // it is more than the other side's size
			need := slices.Clone(rows.Max)
			for k, least := range rows.Min {
				need[k] = max(need[k], least)
			}
			return need
		}
	}
	return rows.Max
}

// count finds a conflict in the limits that counting alone shows, or declines.
func (s *stage[W]) count() answer.Outcome {
	p := &s.problem
	if p.OneToOne() || p.Sign == 0 {
		return answer.Declined
	}
	for side, need := range [2][]int32{s.need(), p.Limits[costs.ColSide].Min} {
		most := p.Limits[1-side].Max
		needy, short := costs.GaleRyserShortfall(need, most)
		switch {
		case short == 0:
			continue
		case !s.surveyor.Survey(p, s.machine):
			return answer.UnexpectedCost
		case p.Matrix.IsSparse() || p.HasThreshold || p.MayForbid() || p.Partial:
			// Forbidden pairs may make the lack greater, and a matching measures it.
			return s.unmet(side, need)
		}
		rows, cols := p.Shape()
		s.answer.Begin(rows, cols, short)
		s.answer.NeedySide = side
		for _, k := range needy {
			s.answer.Marked[side][k] = true
		}
		for k, places := range most {
			s.answer.Marked[1-side][k] = int(places) < len(needy)
		}
		return answer.Infeasible
	}
	return answer.Declined
}

// unmet finds the conflict, and a maximum matching, if one side cannot have need. Otherwise it declines.
func (s *stage[W]) unmet(side int, need []int32) answer.Outcome {
	if !s.surveyor.Survey(&s.problem, s.machine) {
		return answer.UnexpectedCost
	}
	p, part, ran := s.problem, answer.Part{Flipped: side == costs.ColSide}, s.Ran
	if part.Flipped {
		p = p.Flip()
	}
	if costs.Total(need) == 0 {
		return answer.Declined
	}
	inner, outcome := s.solveInner(reduce.Unweighted(&p, need))
	if outcome != answer.Infeasible {
		s.Ran = ran
		return answer.Declined
	}
	s.answer.Reset()
	reduce.Relabelled(&s.problem, part, outcome, inner, &s.answer)
	return outcome
}

// feasibility looks at each side alone. If each side's needs can be met, both can be together
// (Mendelsohn and Dulmage).
func (s *stage[W]) feasibility() answer.Outcome {
	return cmp.Or(s.unmet(costs.RowSide, s.need()), s.unmet(costs.ColSide, s.problem.Limits[costs.ColSide].Min))
}

// unmetMinima explains a problem that is known to have no solution, however many pairs are made.
func (s *stage[W]) unmetMinima() answer.Outcome {
	for side, limits := range s.problem.Limits {
		if outcome := s.unmet(side, limits.Min); outcome != answer.Declined {
			s.problem.Partial = false
			return outcome
		}
	}
	shard.Abort(fmt.Errorf("%w: no method solved the problem, though it has a solution", shard.ErrInternal))
	return answer.Declined
}

// asManyAsCanBe solves a Partial problem whose rows are stuck. The conflict stays, as the proof that
// no more pairs can be made.
func (s *stage[W]) asManyAsCanBe() answer.Outcome {
	rows := s.problem.Limits[costs.RowSide]
	possible := s.answer.NeedySide == costs.RowSide
	for k, least := range rows.Min {
		possible = possible && least <= rows.Max[k]
	}
	if s.Ran.Add(plan.Parts); possible && s.inParts(&s.answer) == answer.Solved {
		return answer.Solved
	}
	return s.unmetMinima()
}

// unmetCount finds why there is no matching of exactly that many pairs, or declines.
func (s *stage[W]) unmetCount(pairs int) answer.Outcome {
	p := &s.problem
	for side, limits := range p.Limits {
		if outcome := s.unmet(side, limits.Min); outcome != answer.Declined {
			return outcome
		}
	}
	if most := s.maximumWithin(p.Limits[costs.RowSide].Max, p.Limits[costs.ColSide].Max); most < pairs {
		s.answer.ShortBy, s.answer.Kind = pairs-most, answer.TooMany
		return answer.Infeasible
	}
	// Each pair that serves two minima at once is one fewer.
	rows, cols := p.Limits[costs.RowSide].Min, p.Limits[costs.ColSide].Min
	if minima := costs.Total(rows) + costs.Total(cols); minima > pairs {
		if fewest := minima - s.maximumWithin(rows, cols); fewest > pairs {
			s.answer.ShortBy, s.answer.Kind = fewest-pairs, answer.TooFew
			return answer.Infeasible
		}
	}
	return answer.Declined
}

// maximumWithin makes the answer a maximum matching within other maxima, with its marks, and returns its size.
func (s *stage[W]) maximumWithin(rows, cols []int32) int {
	p := s.problem
	p.Limits[costs.ColSide].Max = cols
	inner, _ := s.solveInner(reduce.Unweighted(&p, rows))
	s.answer.Reset()
	if reduce.Relabelled(&p, answer.Part{}, answer.Infeasible, inner, &s.answer); s.answer.ShortBy == 0 {
		height, width := p.Shape()
		s.answer.Begin(height, width, 0)
	}
	return len(inner.Pairs)
}
