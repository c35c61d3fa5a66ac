package solve

import (
	"fmt"

	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/engine/murty"
	"github.com/kmd-solver/kmd/assign/internal/number"
	"github.com/kmd-solver/kmd/assign/internal/plan"
	"github.com/kmd-solver/kmd/assign/internal/reduce"
	"github.com/kmd-solver/kmd/shard"
)

// restate solves a problem by way of others that have one rule or goal less. It never declines.
func (s *stage[W]) restate(method plan.Method) answer.Outcome {
	switch p := &s.problem; method {
	case plan.Shuffle:
		return s.relabelled(reduce.Shuffle(p))
	case plan.Bottleneck:
		return s.bottleneck()
	case plan.Count:
		return s.counted()
	case plan.Next:
		return s.withOthers()
	}
	stored, ok := s.store(&s.problem, method == plan.Cut)
	if !ok {
		return answer.UnexpectedCost
	}
	return s.relabelled(stored, answer.Part{})
}

// store gives a problem's allowed pairs as a matrix, which lasts until the next call: a sparse one
// if thin is set and they are few. It reports whether the costs were admitted.
func (s *stage[W]) store(p *costs.Problem[W], thin bool) (costs.Problem[W], bool) {
	m := s.machine
	if thin || !number.IsFloat[W]() {
		if thinned, outcome := s.thinner.Thin(p, m, number.Inf[W](), plan.CutEntries(p, m.SpareBytes)); outcome != answer.Declined {
			return thinned, outcome == answer.Solved
		}
	}
	if rows, cols := p.Shape(); !plan.MayWrite(rows*cols, m.SpareBytes) || !number.IsFloat[W]() {
		shard.Abort(fmt.Errorf("with these options the allowed pairs must be written out, and those of %d x %d take more than the %d MiB that may be used; a tighter `threshold` leaves fewer",
			p.Matrix.Rows, p.Matrix.Cols, m.SpareBytes>>20))
	}
	if !s.surveyor.Survey(p, m) {
		return *p, false
	}
	return s.writer.Write(p, m), true
}

// solveWithout solves the problem once change has taken a goal from it, and learns its range.
func (s *stage[W]) solveWithout(change func(*costs.Problem[W])) (*answer.Answer[W], answer.Outcome) {
	p, plain := &s.problem, s.problem
	change(&plain)
	inner, outcome := s.solveInner(plain)
	if learnt := &s.inner.problem; learnt.Surveyed && !p.Surveyed {
		p.Range, p.Surveyed = learnt.Range, true
	}
	if outcome != answer.UnexpectedCost && !s.surveyor.Survey(p, s.machine) {
		outcome = answer.UnexpectedCost
	}
	return inner, outcome
}

// withOthers solves the problem, and lists the next best matchings among the pairs that are nearly tight.
func (s *stage[W]) withOthers() answer.Outcome {
	p, m, out := &s.problem, s.machine, &s.answer
	inner, outcome := s.solveWithout(func(plain *costs.Problem[W]) { plain.Best, plain.WantsDuals = 0, true })
	p.WantsDuals = true
	reduce.Relabelled(p, answer.Part{}, outcome, inner, out)
	if rows, cols := p.Shape(); outcome != answer.Solved || rows*cols == 0 {
		return outcome
	}
	reach := murty.NewReach(p, out)
	for {
		near, outcome := s.thinner.WithinReducedCost(p, m, out.Duals, reach.Limit(), reach.MostEntries(m.SpareBytes))
		if outcome == answer.Declined && !reach.Narrow() {
			shard.Abort(fmt.Errorf("`best`: so many pairs tie that they take more than the %d MiB that may be used", m.SpareBytes>>20))
		}
		if outcome == answer.Solved && reach.Covers(s.next.List(&near, m, reach, out)) {
			return outcome
		}
	}
}
