package solve

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
	"github.com/kmd-solver/kmd/matrix"
)

// bottleneck finds the lowest ceiling under which as many pairs can be made, by bisection with
// maximum matchings, and then solves under it. A plain solve gives the first ceiling, so most of
// the pairs are dropped at once.
func (s *stage[W]) bottleneck() answer.Outcome {
	p, out := &s.problem, &s.answer
	inner, outcome := s.solveWithout(func(plain *costs.Problem[W]) { plain.Bottleneck = false })
	if reduce.Relabelled(p, answer.Part{}, outcome, inner, out); outcome != answer.Solved || len(out.Pairs) == 0 {
		return outcome
	}
	ran, pairs, first := s.Ran, len(out.Pairs), answer.Worst(out.Pairs)
	left, low, high := *p, W(p.Range.Least), first
	left.Goals = costs.Goals{}
	// A step to just under the ceiling either lowers it, or ends the search with the proof.
	for failures := 2; ; {
		trial, maker := left, &stage[W]{Solver: s.Solver}
		trial.HasThreshold, trial.Threshold = true, number.JustUnder(high)
		if middle := low + (high-low)/2; failures < 2 && middle < trial.Threshold {
			trial.Threshold = middle
		}
		stored, _ := maker.store(&trial, true)
		if worst, ok := maker.canMake(stored, pairs); ok {
			left, high, failures = stored, worst, 0
		} else if trial.Threshold == number.JustUnder(high) {
			out.NoBetter = maker.answer.Conflict
			break
		} else {
			low, failures = trial.Threshold, (failures+1)%3
		}
	}
	if s.Ran = ran; high < first {
		left.Goals, left.Bottleneck = p.Goals, false
		left.HasThreshold, left.Threshold = true, high
		inner, outcome = s.solveInner(left)
		// The first solve's conflict stays: it shows that no more pairs can be made under any ceiling.
		out.Pairs = out.Pairs[:0]
		out.Absorb(inner, answer.Part{}, p.WantsDuals)
	}
	return outcome
}

// canMake reports whether a problem has a matching of that many pairs, and a cost that none of them
// need pass. Otherwise the stage's answer has the conflict.
func (s *stage[W]) canMake(p costs.Problem[W], pairs int) (worst W, ok bool) {
	s.problem = p
	if outcome := s.unmetCount(pairs); outcome != answer.Declined {
		return 0, false
	}
	if !p.OneToOne() {
		return s.dearest(), true
	}
	for k, pair := range s.answer.Pairs {
		s.answer.Pairs[k].Cost = p.Cost(int(pair.Row), int(pair.Col))
	}
	return answer.Worst(s.answer.Pairs), true
}

// dearest is the greatest cost of a problem that store has made.
func (s *stage[W]) dearest() W {
	worst := -number.Inf[W]()
	for _, cost := range matrix.SliceOf[W](s.problem.Matrix.Values) {
		if cost > worst && number.Finite(cost) {
			worst = cost
		}
	}
	return worst
}
