package solve

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
	"github.com/kmd-solver/kmd/shard"
)

// reduce applies a method that is not an engine, solves what it gives, and maps the answer back.
func (s *stage[W]) reduce(method plan.Method) answer.Outcome {
	p, m := &s.problem, s.machine
	switch method {
	case plan.Copy:
		if !p.Contiguous() {
			m.Team.Enter(shard.Reading)
			p.View = s.copier.Copy(p.View, m)
		}
	case plan.Thin:
		thinned, outcome := s.thinner.Thin(p, m, justUnder[W](s.facts.UselessCost()), s.plan.ThinEntries)
		if outcome != answer.Solved {
			return outcome
		}
		return s.relabelled(thinned, answer.Part{})
	case plan.Band:
		return s.relabelled(reduce.Band(p, &s.transposer, m))
	case plan.Order:
		return s.relabelled(reduce.Order(p, m))
	case plan.Matrix:
		return s.restate(method)
	case plan.Fillers:
		thinned, outcome := s.thinner.Thin(p, m, justUnder[W](s.facts.Range.MostFinite), s.plan.ThinEntries)
		if outcome != answer.Solved {
			return outcome
		}
		return s.capped(&thinned, W(s.facts.Range.MostFinite))
	case plan.Cap:
		if !s.surveyor.Survey(p, m) {
			return answer.UnexpectedCost
		}
		if stored := p.StoredPairsOnly(); p.HasMissingCost && p.Exit <= p.MissingCost {
			return s.relabelled(stored, answer.Part{})
		} else if p.HasMissingCost {
			return s.capped(&stored, p.MissingCost)
		}
		return s.capped(p, W(s.facts.Range.MostFinite))
	case plan.Repeats:
		if merged, ok := s.merger.Merge(p, m, s.plan.RepeatedSide, s.plan.MostGroups); ok {
			return s.through(merged, func(inner *answer.Answer[W]) { s.merger.Unmerge(p, inner, &s.answer) })
		}
	case plan.Flip:
		flipped := reduce.Flip(p)
		return s.through(flipped, func(inner *answer.Answer[W]) { reduce.Unflip(p, &flipped, inner, &s.answer) })
	case plan.Sample:
		outcome := s.through(s.sampler.Sample(p, m), func(inner *answer.Answer[W]) { s.sampler.Extend(p, m, inner, &s.answer) })
		if outcome == answer.Solved {
			return answer.Priced
		}
		return outcome
	case plan.Parts:
		maximum, _ := s.solveInner(reduce.Unweighted(p, p.Limits[costs.RowSide].Max))
		return s.inParts(maximum)
	case plan.Feasibility:
		return s.feasibility()
	}
	return answer.Declined
}

func justUnder[W number.Number](limit float64) W { return number.JustUnder(W(limit)) }

// capped solves a problem, or its pairs that cost less than filler, with that as an exit.
func (s *stage[W]) capped(p *costs.Problem[W], filler W) (outcome answer.Outcome) {
	refilled := false
	if inner, ok := s.filler.Cap(&s.problem, p, filler); ok {
		outcome = s.through(inner, func(inner *answer.Answer[W]) { refilled = s.filler.Refill(&s.problem, s.machine, inner, &s.answer) })
	}
	if outcome == answer.Solved && !refilled {
		return answer.Declined
	}
	return outcome
}

// relabelled solves a problem that is the same but for its numbers.
func (s *stage[W]) relabelled(p costs.Problem[W], part answer.Part) answer.Outcome {
	inner, outcome := s.solveInner(p)
	reduce.Relabelled(&s.problem, part, outcome, inner, &s.answer)
	s.problem.Partial = false // the inner one has seen to that
	return outcome
}

// through solves a smaller problem, and applies the inverse. A conflict in it is left for a later
// method to explain.
func (s *stage[W]) through(p costs.Problem[W], inverse func(inner *answer.Answer[W])) answer.Outcome {
	switch inner, outcome := s.solveInner(p); outcome {
	case answer.Solved:
		inverse(inner)
		return outcome
	case answer.UnexpectedCost:
		return outcome
	}
	return answer.Declined
}

// inParts solves the two parts that a maximum matching shows. It declines if their minima cannot
// be met, or if an exit is not as far as it seemed.
func (s *stage[W]) inParts(maximum *answer.Answer[W]) answer.Outcome {
	p, out := &s.problem, &s.answer
	parts := reduce.Split(p, maximum)
	if out.Pairs = out.Pairs[:0]; parts.Problems[0].WantsDuals {
		out.ZeroDuals(p.Shape())
	}
	for k, part := range parts.Problems {
		if rows, cols := part.Shape(); rows+cols == 0 {
			continue
		}
		inner, outcome := s.solveInner(part)
		if outcome != answer.Solved {
			return answer.Declined
		}
		out.Absorb(inner, parts.Placement[k], part.WantsDuals)
	}
	if !parts.Join(p, out) {
		return answer.Declined
	}
	return answer.Solved
}
