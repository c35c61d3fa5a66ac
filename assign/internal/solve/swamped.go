package solve

import (
	"github.com/kmd-solver/kmd/assign/internal/answer"
	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/number"
)

// swampRatio is how many times the mean chosen cost an exit may be before its rounding shows in the total.
const swampRatio = 0x1p32

// swamped reports whether the exit is so dear that the pairs may be the best only up to its rounding.
// One-to-one prices stay clear of an exit that no row takes.
func (s *stage[W]) swamped() bool {
	p, pairs := &s.problem, len(s.answer.Pairs)
	if !p.HasExit() || p.Whole || p.Best > 0 || p.OneToOne() && pairs == p.Places(costs.RowSide) {
		return false
	}
	chosen := s.answer.CostMagnitude()
	return chosen > 0 && float64(p.Exit) > swampRatio*chosen/float64(pairs)
}

// unswamp takes the cheapest of the largest matchings, if it has no more pairs than the answer.
// The duals stay: they prove any optimum, up to the rounding of the exit.
func (s *stage[W]) unswamp() answer.Outcome {
	inner, outcome := s.solveWithout(func(plain *costs.Problem[W]) {
		plain.Exit, plain.Partial, plain.WantsDuals = number.Inf[W](), true, false
	})
	if outcome == answer.UnexpectedCost {
		return outcome
	}
	if outcome == answer.Solved && len(inner.Pairs) == len(s.answer.Pairs) {
		copy(s.answer.Pairs, inner.Pairs)
	}
	return answer.Solved
}
